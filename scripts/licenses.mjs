// The licences of the packages whose code ends up in dist/: in the UMD file, in the inlined workers or in the WebAssembly.
import fs from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import inline from "./inline.cjs";
import { NOT_ON_GLOBAL } from "./umd.mjs";

const ENTRIES = ["src/index.ts", "src/inspector/index.ts", "src/**/*.worker.ts"];
/** Its standard library is compiled into our WebAssembly, which no bundler sees. */
const COMPILER = "node_modules/assemblyscript";
const LICENSE_FILE = /^(licen[cs]e|copying|notice)/i;

async function bundledFolders() {
  const peers = Object.keys(JSON.parse(fs.readFileSync("package.json", "utf8")).peerDependencies);
  const outside = {
    name: "outside",
    setup: (plugin) =>
      plugin.onResolve({ filter: /./ }, ({ path: id, kind }) => {
        const isPeer = peers.some((name) => id === name || id.startsWith(`${name}/`)) && !NOT_ON_GLOBAL.test(id);
        return kind !== "entry-point" && (isPeer || inline.INLINED.test(id.split("?")[0]))
          ? { external: true }
          : undefined;
      }),
  };
  const options = { bundle: true, write: false, metafile: true, format: "esm", outdir: "dist", logLevel: "error" };
  const { metafile } = await build({ entryPoints: ENTRIES, ...options, plugins: [outside] });
  const used = Object.values(metafile.outputs).flatMap(({ inputs }) =>
    Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0),
  );
  return new Set([COMPILER, ...used.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [])]);
}

/** A package that ships no licence file has its text in scripts/licenses, with that of the C library inside it. */
export function noticeOf(folder) {
  const { name, version, license } = JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8"));
  const own = fs
    .readdirSync(folder)
    .filter((file) => LICENSE_FILE.test(file))
    .sort()
    .map((file) => path.join(folder, file));
  const kept = `scripts/licenses/${name.replace("@", "").replace("/", "-")}.txt`;
  const files = fs.existsSync(kept) ? [...own, kept] : own;
  if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file. Put its licence in ${kept}.`);
  return [
    `${name} ${version}${license ? ` (${license})` : ""}`,
    ...files.map((file) => fs.readFileSync(file, "utf8").trim()),
  ].join("\n\n");
}

/** Runs in the project's root. */
export async function thirdPartyLicenses() {
  const dataset = fs.readFileSync("scripts/licenses/epsg.txt", "utf8").trim();
  const notices = [...[...new Set([...(await bundledFolders())].map(noticeOf))].sort(), dataset];
  return `${["The files in this folder contain code or data from the following.", ...notices].join(`\n\n${"=".repeat(80)}\n`)}\n`;
}
