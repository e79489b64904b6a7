// Writes to dist/types the declarations that the entries lead to, and none of the rest. `npm run lint` does the checking.
import ts from "typescript";
import { withFieldDocsAsync } from "./fieldDocs.mjs";

const ENTRIES = ["src/index.ts", "src/core/index.ts", "src/inspector/index.ts"];

const overrides = {
  noEmit: false,
  noCheck: true,
  declaration: true,
  emitDeclarationOnly: true,
  rootDir: ts.sys.resolvePath("src"),
  outDir: "dist/types",
};
const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd(), overrides);
const program = ts.createProgram([...ENTRIES, ...fileNames.filter((name) => name.endsWith(".d.ts"))], options);
const reached = new Set(ENTRIES.map((entry) => program.getSourceFile(entry)));
const writes = [];

for (const source of reached) {
  const { diagnostics } = program.emit(source, (name, text) => {
    writes.push(withFieldDocsAsync(text, source.fileName).then((documented) => ts.sys.writeFile(name, documented)));
    for (const { fileName } of ts.preProcessFile(text).importedFiles.filter((file) => file.fileName.startsWith("."))) {
      reached.add(
        program.getSourceFile(
          ts.resolveModuleName(fileName, source.fileName, options, ts.sys).resolvedModule.resolvedFileName,
        ),
      );
    }
  });
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
}
await Promise.all(writes);
