// node bench/run.mjs [name…] [--write]: runs bench/<name>.bench.mjs, or all of them, and prints their tables.
// --write also puts each result between its markers in docs/performance.md.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { root } from "./measure.mjs";

const SUFFIX = ".bench.mjs";
const folder = path.join(root, "bench");
const page = path.join(root, "docs", "performance.md");

function write(name, markdown) {
  const text = fs.readFileSync(page, "utf8");
  const [open, close] = [`<!-- bench:${name} -->`, `<!-- /bench:${name} -->`];
  const [start, end] = [text.indexOf(open), text.indexOf(close)];
  if (start < 0 || end < start) throw new Error(`docs/performance.md lacks the markers ${open} and ${close}.`);
  fs.writeFileSync(page, `${text.slice(0, start)}${open}\n\n${markdown}\n\n${text.slice(end)}`);
}

const { values, positionals } = parseArgs({ options: { write: { type: "boolean" } }, allowPositionals: true });
const known = fs
  .readdirSync(folder)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". There are: ${known.join(", ")}.`);
  process.exit(2);
}

for (const name of positionals.length > 0 ? positionals : known) {
  console.log(`\n## ${name}\n`);
  try {
    const { default: run } = await import(pathToFileURL(path.join(folder, name + SUFFIX)).href);
    const markdown = (await run(values)).trim();
    console.log(markdown);
    if (values.write) write(name, markdown);
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
  }
}
