import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const root = path.join(__dirname, "..", "..");

const sourcesIn = (folder) =>
  fs
    .readdirSync(path.join(root, folder), { recursive: true })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => `${folder}/${name.replaceAll(path.sep, "/")}`)
    .map((file) => [file, fs.readFileSync(path.join(root, file), "utf8")]);

/** Each cycle as a list of files. */
function cyclesIn(graph) {
  const [cycles, trail, done] = [[], [], new Set()];
  const visit = (file) => {
    if (trail.includes(file)) cycles.push(trail.slice(trail.indexOf(file)));
    if (trail.includes(file) || done.has(file)) return;
    trail.push(file);
    graph[file]?.forEach(visit);
    done.add(trail.pop());
  };
  Object.keys(graph).forEach(visit);
  return cycles;
}

test("no module of the library or the playground imports itself, however indirectly, and if only for a type", () => {
  expect(cyclesIn({ a: ["b"], b: ["c"], c: ["b"] })).toEqual([["b", "c"]]);
  const stem = (file) => file.replace(/\.(tsx?|js)$/, "");
  const graph = Object.fromEntries(
    ["src", "playground"]
      .flatMap(sourcesIn)
      .map(([file, text]) => [
        stem(file),
        Array.from(text.matchAll(/(?:from |import\(?\s*)"(\.[^"]*)"/g), ([, to]) =>
          stem(path.posix.join(path.posix.dirname(file), to)),
        ),
      ]),
  );
  expect(graph["src/index"]).toContain("src/component/terrainComponent");
  expect(graph["src/features/feature"]).toContain("src/model/terrainModel");
  expect(cyclesIn(graph)).toEqual([]);
});

test("no two types of the library have one name", () => {
  const names = sourcesIn("src").flatMap(([, text]) =>
    Array.from(text.matchAll(/^(?:export )?(?:abstract )?(?:class|interface|type|enum) (\w+)/gm), ([, name]) => name),
  );
  expect(names).toContain("TerrainModel");
  expect(names.filter((name, at) => names.indexOf(name) !== at)).toEqual([]);
});

test("ESLint refuses an import that goes up, a private member outside its folder, and a guess at a grid's kind", () => {
  const refused = [
    ["gpu/a.ts", 'import type { A } from "../model/a.js"; export type B = A;'],
    ["gpu/babylonInternals/a.ts", 'export * from "../../render/a.js";'],
    ["model/a.ts", 'export { a } from "../render/a.js";'],
    ["model/a.ts", 'export { a } from "../gpu/a.js";'],
    ["render/views/a.ts", 'export type A = import("../../features/a.js").A;'],
    ["features/sky/a.ts", 'await import("../../component/a.js");'],
    ["component/a.ts", 'import "../index.js";'],
    ["cli/a.ts", 'import "../model/a.js";'],
    ["core/a.ts", 'import "../gpu/a.js";'],
    ["core/lod/a.ts", 'import "../stream/a.js";'],
    ["core/source/a.ts", 'await import("@babylonjs/core/scene.js");'],
    ["render/a.ts", "export const a = scene._depthRenderer;"],
    ["gpu/a.ts", 'export const a = scene["_depthRenderer"];'],
    ["component/a.ts", "export const { _waitingParentId } = node;"],
    ["core/edit/a.ts", 'export const a = "heights" in source.grid;'],
  ];
  const allowed = [
    ["features/sky/a.ts", 'import "../../render/a.js"; import "../feature.js";'],
    ["core/stream/a.ts", 'import "../lod/a.js";'],
    ["gpu/babylonInternals/a.ts", "export const a = scene._depthRenderer;"],
  ];
  const script = `const eslint = new (require("eslint").ESLint)();
    Promise.all(${JSON.stringify([...refused, ...allowed])}.map(([file, text]) => eslint.lintText(text, { filePath: "src/" + file })))
      .then((all) => console.log(JSON.stringify(all.map(([{ messages }]) => [...new Set(messages.map(({ ruleId }) => ruleId))]))));`;
  const rules = JSON.parse(execFileSync(process.execPath, ["-e", script], { cwd: root, encoding: "utf8" }));
  expect(rules).toEqual([...refused.map(() => ["no-restricted-syntax"]), ...allowed.map(() => [])]);
});
