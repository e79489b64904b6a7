// What can be told of the manual's code blocks without installing the package. docs.test.js has the rest.
import fs from "node:fs";
import path from "node:path";
import manifest from "../../package.json";
import { parsePreset } from "../../src/core/index.js";
import { parseTileSetManifest } from "../../src/core/stream/tileSetFormat.js";
import { blocksIn, codeBlocks, commandsOf } from "./codeBlocks.js";

test("no block is of a kind that no test reads", () => {
  const read = [...blocksIn("ts", "js", "json", "jsonc", "sh", "mermaid"), blocksIn("html")[0]];
  expect(codeBlocks.filter((block) => !read.includes(block)).map(({ place }) => place)).toEqual([]);
  expect(read.length).toBeGreaterThan(50);
});

test.each(blocksIn("json", "jsonc"))("the JSON at $place is read by the product", ({ code }) => {
  const json = JSON.parse(code.replace(/("(?:[^"\\]|\\.)*")|\/\/.*/g, "$1"));
  if (json.tilejson) expect(parseTileSetManifest(json, "tiles.json")).toMatchObject({ maxzoom: json.maxzoom });
  else if (Array.isArray(json)) expect(parsePreset({ material: { layers: json } }).material.layers).toMatchObject(json);
  else expect({ $schema: json.$schema, ...parsePreset(json) }).toMatchObject(json);
});

test("diagrams name only types that the source has", () => {
  const folder = path.join(__dirname, "..", "..", "src");
  const files = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".ts"));
  const source = files.map((name) => fs.readFileSync(path.join(folder, name), "utf8")).join("");
  const names = blocksIn("mermaid").flatMap(({ code }) => code.match(/\b[A-Z][a-z]\w+/g));
  expect(names).toContain("TerrainModel");
  expect(names.filter((name) => !new RegExp(`(class|interface|type) ${name}\\b`).test(source))).toEqual([]);
});

test("npm commands name scripts and packages that exist, and all others are ours", () => {
  const scripts = [".", "examples/vite", "examples/game-server"].flatMap((folder) =>
    Object.keys(require(`../../${folder}/package.json`).scripts),
  );
  const packages = [manifest.name, ...Object.keys(manifest.peerDependencies)];
  const isSound = (line) => {
    const [program, verb, ...words] = line.split(/\s+/);
    if (program !== "npm") return line.includes("npx babylon-terrain ");
    if (verb === "install") return words.every((word) => word.startsWith("-") || packages.includes(word));
    return scripts.includes(verb === "run" ? words[0] : verb);
  };
  expect(
    blocksIn("sh")
      .flatMap(({ code }) => commandsOf(code))
      .filter((line) => !isSound(line)),
  ).toEqual([]);
});
