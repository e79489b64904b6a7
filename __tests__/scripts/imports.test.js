import path from "node:path";
import esbuild from "esbuild";

const root = path.join(__dirname, "..", "..");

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

test("no module of the library or the playground imports itself, however indirectly", async () => {
  expect(cyclesIn({ a: ["b"], b: ["c"], c: ["b"] })).toEqual([["b", "c"]]);
  const { metafile } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: ["src/**/*.ts", "playground/**/*.ts"],
    outdir: "unwritten",
    write: false,
    metafile: true,
    bundle: true,
    splitting: true,
    format: "esm",
    packages: "external",
    external: ["*.glsl", "*.wgsl", "*.css", "*.as.ts", "*?text"],
    loader: { ".as.ts": "empty" },
    logLevel: "silent",
  });
  const graph = Object.fromEntries(
    Object.entries(metafile.inputs).map(([file, { imports }]) => [
      file,
      imports.filter(({ kind }) => kind === "import-statement").map((item) => item.path),
    ]),
  );
  expect(graph["src/index.ts"]).toContain("src/component/terrainComponent.ts");
  expect(cyclesIn(graph)).toEqual([]);
});
