// node compileBlocks.mjs FOLDER: compiles FOLDER/*.ts strictly against the package installed above it, and prints the problems as JSON.
// A block may leave out the imports of Babylon's and our names; they are added on its first line.
import path from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const folder = process.argv[2];
const modules = fileURLToPath(new URL("../../node_modules", import.meta.url));
const options = {
  strict: true,
  noEmit: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  moduleDetection: ts.ModuleDetectionKind.Force,
  types: ["node"],
  typeRoots: [path.join(modules, "@types")],
};
const files = ts.sys.readDirectory(folder, [".ts"]);
const host = ts.createCompilerHost(options, true);
const [parse, parsed] = [host.getSourceFile, new Map()];
host.getSourceFile = (name, ...rest) => parsed.get(name) ?? parsed.set(name, parse(name, ...rest)).get(name);

const first = ts.createProgram(files, options, host);
const exportsOf = (name) => {
  const source = first.getSourceFile(
    ts.resolveModuleName(name, files[0], options, host, undefined, undefined, ts.ModuleKind.ESNext).resolvedModule
      .resolvedFileName,
  );
  return first
    .getTypeChecker()
    .getExportsOfModule(first.getTypeChecker().getSymbolAtLocation(source))
    .map((symbol) => [symbol.name, name]);
};
const homes = new Map([...exportsOf("@babylonjs/core"), ...exportsOf("babylon-terrain")]);
for (const file of files.filter((name) => !name.endsWith(".whole.ts") && !name.endsWith(".d.ts"))) {
  const { text, locals } = parsed.get(file);
  const names = [...new Set(text.match(/\w+/g))].filter((name) => homes.has(name) && !locals.has(name));
  const imports = names.map((name) => `import { ${name} } from "${homes.get(name)}";`).join("");
  parsed.set(
    file,
    ts.createSourceFile(
      file,
      imports + text,
      {
        languageVersion: options.target,
        impliedNodeFormat: ts.ModuleKind.ESNext,
        setExternalModuleIndicator: (source) => (source.externalModuleIndicator = true),
      },
      true,
    ),
  );
}

const program = ts.createProgram(files, options, host);
const checker = program.getTypeChecker();
// Our declarations are checked too, as for a user without skipLibCheck.
const ours = (source) => source.fileName.includes("/babylon-terrain/dist/");
const problems = program
  .getSourceFiles()
  .filter((source) => files.includes(source.fileName) || ours(source))
  .flatMap((source) => [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)])
  .map(
    ({ file, messageText }) =>
      `${path.basename(file.fileName)}: ${ts.flattenDiagnosticMessageText(messageText, " ").slice(0, 300)}`,
  );

/** What an editor shows on hovering over each setting, to any depth. */
const helps = {};
function listHelp(name, type) {
  if (type.isUnion()) return type.types.forEach((each) => listHelp(name, each));
  if (checker.isArrayLikeType(type)) return checker.getTypeArguments(type).forEach((each) => listHelp(name, each));
  if (!(type.flags & ts.TypeFlags.Object) || type.isClassOrInterface()) return undefined;
  return type.getProperties().forEach((property) => {
    helps[`${name}.${property.name}`] = ts.displayPartsToString(property.getDocumentationComment(checker));
    listHelp(`${name}.${property.name}`, checker.getTypeOfSymbol(property));
  });
}
for (const name of ["preset", "strokeFromPlayer"])
  listHelp(name, checker.getTypeOfSymbol(checker.resolveName(name, undefined, ts.SymbolFlags.Value, false)));
console.log(JSON.stringify({ problems, helps }));
