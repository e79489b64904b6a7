import fs from "node:fs";
import path from "node:path";

const root = path.join(__dirname, "..", "..");

const pages = [
  "README.md",
  "CONTRIBUTING.md",
  "examples/README.md",
  ...fs
    .readdirSync(path.join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** Every fenced block of the manual, as { place, language, code }, the README's first. */
export const codeBlocks = pages.flatMap((page) => {
  const text = fs.readFileSync(path.join(root, page), "utf8").replaceAll("\r\n", "\n");
  return Array.from(text.matchAll(/^ *```(.*)\n([^]*?)^ *```/gm), ({ 1: language, 2: code, index }) => ({
    place: `${page}:${text.slice(0, index).split("\n").length}`,
    language,
    code,
  }));
});

export const blocksIn = (...languages) => codeBlocks.filter(({ language }) => languages.includes(language));

export const commandsOf = (code) =>
  code
    .replaceAll("\\\n", "")
    .split("\n")
    .map((line) => line.replace(/#.*/, "").trim())
    .filter(Boolean);
