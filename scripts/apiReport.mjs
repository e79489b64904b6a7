// node scripts/apiReport.mjs PACKAGE [FILE]: lists all that users can depend on in a built package. `npm run api` writes the
// committed report, and a test compares. What lacks TSDoc is marked.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { groupsOf } from "./fieldDocs.mjs";
import { loadSource } from "./loadSource.mjs";

const folder = fs.realpathSync(process.argv[2]);
const manifest = JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8"));
const entries = ["./core", ".", "./inspector"].map((entry) => [
  path.posix.join(manifest.name, entry),
  path.join(folder, manifest.exports[entry].types),
]);

function exportLines() {
  // Babylon's types are left out: they are only named.
  const own = ts.sys.readDirectory(path.join(folder, "dist", "types"));
  const program = ts.createProgram(own, {
    noResolve: true,
    strict: true,
    types: [],
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
  });
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const print = (node) =>
    printer
      .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
      .replace(/^export (declare )?|;$/g, "")
      .replace(/\s+/g, " ");
  const mark = (symbol) => (symbol.getDocumentationComment(checker).length > 0 ? "" : "  // UNDOCUMENTED");
  const isPublic = (node) =>
    !program.isSourceFileDefaultLibrary(node.getSourceFile()) &&
    !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) &&
    node.name?.text !== "#private";

  function linesOf(symbol) {
    const [node] = symbol.declarations;
    if (ts.isVariableDeclaration(node)) {
      return [
        `const ${print(node)}${mark(symbol)}`,
        `    ${checker
          .getTypeOfSymbol(symbol)
          .getProperties()
          .map(({ name }) => name)
          .sort()
          .join(", ")}`,
      ];
    }
    if (!node.members) return [print(node) + mark(symbol)];
    const head = [
      ts.isClassDeclaration(node) ? "class" : "interface",
      symbol.name,
      ...(node.heritageClauses ?? []).map((clause) => print(clause).trim()),
    ].join(" ");
    const members = checker
      .getDeclaredTypeOfSymbol(symbol)
      .getProperties()
      .filter((member) => member.declarations.every(isPublic))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    const lines = members.flatMap((member) =>
      member.declarations.map((declaration) => print(declaration) + mark(member)),
    );
    return [
      head + mark(symbol),
      ...[...node.members.filter(ts.isConstructorDeclaration).map(print), ...lines].map((line) => `    ${line}`),
    ];
  }

  const seen = new Set();
  return entries.flatMap(([name, file]) => {
    const symbols = checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    const again = symbols.filter((symbol) => seen.has(symbol)).map((symbol) => symbol.name);
    const lines = symbols.filter((symbol) => !seen.has(symbol) && seen.add(symbol)).flatMap(linesOf);
    return ["", `== ${name}`, ...(again.length > 0 ? [`as above: ${again.join(", ")}`] : []), ...lines];
  });
}

function valuesOf(field) {
  switch (field.kind) {
    case "number":
    case "range":
      return `${field.integer ? "integer" : field.kind} ${field.min}..${field.max}${field.unit ? ` ${field.unit}` : ""}`;
    case "choice":
      return field.options.map((option) => JSON.stringify(option)).join(" | ");
    case "list":
      return `list ${field.minLength ?? 0}..${field.maxLength} of (${valuesOf(field.item)})`;
    case "either":
      return field.alternatives.map(valuesOf).join(" | ");
    case "instance":
      return field.expected;
    default:
      return field.kind;
  }
}

function fieldLines(name, field) {
  const value = field.switchable === "off" ? false : (field.alternatives?.[0] ?? field).default;
  const tail = field.optional ? ", optional" : value === undefined ? "" : ` = ${JSON.stringify(value)}`;
  const children = groupsOf(field).flatMap(({ type, group }) =>
    Object.entries(group.fields).flatMap(([key, child]) =>
      fieldLines(`${name}${type ? `<${type}>` : ""}.${key}`, child),
    ),
  );
  return [`${name}: ${valuesOf(field)}${field.switchable ? " | false" : ""}${tail}`, ...children];
}

function flagLines() {
  const help = (...words) =>
    execFileSync(process.execPath, [path.join(folder, manifest.bin[manifest.name]), ...words, "--help"], {
      encoding: "utf8",
    });
  const commands = Array.from(help().matchAll(/^ {2}(\w+) .*/gm));
  return commands.flatMap(([usage, command]) => [
    usage.trim(),
    ...Array.from(help(command).matchAll(/^ {2}((?:-\w, )?--\S+(?: [^\sa-z]\S*)?)/gm), ([, flag]) => `    ${flag}`),
  ]);
}

const { presetField } = await loadSource("src/core/preset/presetFields.ts");
const { strokeField } = await loadSource("src/core/edit/strokeFields.ts");
const report = [
  "The public surface of babylon-terrain. Written by `npm run api`; a line that changes or goes may break users.",
  ...exportLines(),
  "",
  "== preset fields",
  ...fieldLines("preset", presetField),
  "",
  "== stroke fields",
  ...fieldLines("stroke", strokeField),
  "",
  "== command line",
  ...flagLines(),
  "",
].join("\n");
if (process.argv[3]) fs.writeFileSync(process.argv[3], report);
else process.stdout.write(report);
