// The manual's code is compiled, and its commands are run. The README's first example and its page are also drawn, in apps.test.js.
import fs from "node:fs";
import path from "node:path";
import { zipSync } from "fflate";
import { gdal, testWithGdal } from "../support/gdal.js";
import { blocksIn, commandsOf } from "./codeBlocks.js";
import { app, modules, root, run, server, useInstalled } from "./installed.js";

useInstalled();

function emptyFolder(...parts) {
  const folder = path.join(...parts);
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  return folder;
}

describe("under strict TypeScript", () => {
  let result;

  beforeAll(async () => {
    const folder = emptyFolder(app, "blocks");
    const write = (name, code) => fs.writeFileSync(path.join(folder, name), code);
    for (const [index, { place, code }] of blocksIn("ts", "js").entries()) {
      // A block may show one part of a preset.
      write(
        `${place.replace(/\W/g, "-")}${index === 0 ? ".whole" : ""}.ts`,
        /^\w+: /.test(code) ? `terrain.updateAsync({ ${code} });` : code,
      );
    }
    write("misspelt.ts", 'new TerrainComponent("terrain", scene, { source: { sead: 1 } });');
    write("example.whole.ts", fs.readFileSync(path.join(app, "main.ts")));
    write("given.d.ts", fs.readFileSync(path.join(__dirname, "given.d.ts")));
    // The optional peers, for their types. Links would lead to a second Babylon.
    for (const name of ["@babylonjs/havok", "@babylonjs/inspector"]) {
      fs.cpSync(path.join(modules, name), path.join(app, "node_modules", name), {
        recursive: true,
        filter: (file) => !/\.(m?js|map|wasm)$/.test(file),
      });
    }
    result = JSON.parse(await run(root, process.execPath, path.join(__dirname, "compileBlocks.mjs"), folder));
  });

  test("the blocks and our declarations compile, and a misspelt preset field does not", () => {
    expect(result.problems).toEqual([expect.stringMatching(/^misspelt.ts: .*'sead'/)]);
  });

  test("an editor shows the help of every setting", () => {
    expect(result.helps["preset.source.hurst"]).toBe("Hurst exponent: lower is rougher. From 0 to 3. Default: `1`.");
    expect(Object.keys(result.helps).filter((name) => !result.helps[name])).toEqual([]);
  });
});

/** Small stand-ins for the files that the manual names. */
function writeInputs(folder) {
  const at = (name) => path.join(folder, name);
  const hgt = Buffer.alloc(2 * 61 * 61).map((_, index) => (index % 2 ? index % 200 : 2));
  for (const name of ["srtm", "lidar", "landsat"]) fs.mkdirSync(at(name));
  fs.writeFileSync(at("N42E001.hgt"), hgt);
  for (const name of ["N41E001.hgt.zip", "srtm/N41E001.hgt.zip"])
    fs.writeFileSync(at(name), zipSync({ "N41E001.hgt": hgt }));
  for (const [name, type, bands] of [
    ["dem.tif", "Float32", 1],
    ["landsat/a.tif", "Byte", 4],
    ["town.tif", "Byte", 3],
    ["spot.tif", "Byte", 1],
  ]) {
    gdal(
      "gdal_create",
      `-outsize 48 48 -ot ${type} -bands ${bands} -burn 90 -a_srs EPSG:4326 -a_ullr 1.5 42.6 1.6 42.5 -co PHOTOMETRIC=MINISBLACK`,
      [at(name)],
    );
  }
  fs.copyFileSync(at("dem.tif"), at("lidar/a.tif"));
}

testWithGdal("our commands run as they are written, at smaller sizes", async () => {
  const inputs = emptyFolder(server, "inputs");
  writeInputs(inputs);
  const blocks = blocksIn("sh").filter(({ code }) => code.includes("npx babylon-terrain "));
  await Promise.all(
    blocks.map(async ({ code }, index) => {
      const folder = emptyFolder(server, `commands-${index}`);
      fs.cpSync(inputs, folder, { recursive: true });
      const script = commandsOf(code)
        .join("\n")
        .replaceAll("npx ", "../node_modules/.bin/")
        .replace(/(--resolution|--size) \d{4,}(?= )/g, "$1 257");
      await run(folder, "sh", "-ec", script);
      expect(
        [...code.matchAll(/ -o (\S+)/g)]
          .map(([, name]) => name)
          .filter((name) => !fs.existsSync(path.join(folder, name))),
      ).toEqual([]);
    }),
  );
  expect(blocks.length).toBeGreaterThan(2);
});
