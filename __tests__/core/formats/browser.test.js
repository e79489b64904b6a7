import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import esbuild from "esbuild";
import { zipSync } from "fflate";
import { launchBrowser, serve, watchConsole } from "../../../scripts/browser.cjs";
import { esbuildInline } from "../../../scripts/inline.cjs";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { expectSameSamples, roughGrid, testWithGdal, translate } from "../../support/gdal.js";

const formats = path.join(__dirname, "..", "..", "..", "src", "core", "formats");

async function buildChunks() {
  const { outputFiles } = await esbuild.build({
    entryPoints: ["readHeightField.ts", "writeHeightField.ts"].map((name) => path.join(formats, name)),
    bundle: true,
    splitting: true,
    format: "esm",
    write: false,
    outdir: "/",
    plugins: [esbuildInline()],
  });
  return Object.fromEntries(outputFiles.map((file) => [`/${path.basename(file.path)}`, file.text]));
}

testWithGdal(
  "in a browser each format gives Node's heights, in a worker that loads when the format is met",
  async () => {
    const [holed, whole] = [roughGrid(), roughGrid({ holes: false })];
    const make = (source, name, flags) => fs.readFileSync(translate(source, name, flags));
    const png = make(holed, "a.png", "-of PNG -ot UInt16 -a_nodata 0");
    const cases = [
      [png, ["png"]],
      [make(holed, "a.asc", "-of AAIGrid"), ["textGrids"]],
      [zipSync({ "a.png": png }), ["archive"]],
      [gzipSync(png), []],
      [make(holed, "a.tif", "-co COMPRESS=DEFLATE -co PREDICTOR=3"), ["tiff"]],
      [make(holed, "a.tif", "-co COMPRESS=LERC_ZSTD"), []],
      [make(whole, "a.jpg", "-of JPEG -ot Byte -scale"), ["jpeg"]],
      [make(whole, "a.webp", "-of WEBP -b 1 -b 1 -b 1 -ot Byte -scale"), ["webp"]],
      [fs.readFileSync(path.join(__dirname, "exr", "float-zip.exr")), ["exr"]],
    ];
    const [server, browser] = await Promise.all([
      buildChunks().then((chunks) => serve({ "/index.html": "<!doctype html>", ...chunks })),
      launchBrowser(),
    ]);
    try {
      const page = await browser.newPage();
      const problems = watchConsole(page);
      const loaded = [];
      page.on("request", (request) => loaded.push(new URL(request.url()).pathname));
      await page.goto(server.url);
      // As text, since Jest would rewrite the imports.
      await page.addScriptTag({
        type: "module",
        content:
          'import * as r from "/readHeightField.js"; import * as w from "/writeHeightField.js"; window.api = { ...r, ...w };',
      });
      await page.waitForFunction("window.api");
      const read = (bytes) =>
        page.evaluate(
          async (given) => {
            const own = Uint8Array.from(given);
            const field = await window.api.readHeightField(own).catch((error) => ({ message: error.message }));
            return (
              field.message ?? {
                columns: field.columns,
                rows: field.rows,
                heights: [...field.heights],
                kept: own.length,
                tif: [...(await window.api.writeHeightField(field, "tif"))],
              }
            );
          },
          [...bytes],
        );

      for (const [bytes, workers] of cases) {
        const [field, expected] = [await read(bytes), await readHeightField(bytes)];
        expectSameSamples(field, expected);
        expectSameSamples(await readHeightField(Uint8Array.from(field.tif)), expected);
        expect(field.kept).toBe(bytes.length);
        // A decoder's own chunk, without ".worker", would mean that it ran on the main thread.
        const decoders = loaded
          .splice(0)
          .flatMap(
            (name) =>
              /^\/((png|textGrids|binaryGrids|archive|tiff|jpeg|webp|exr)(\.worker)?|proj4Projection)-/.exec(
                name,
              )?.[1] ?? [],
          );
        expect(decoders).toEqual(workers.map((name) => `${name}.worker`));
      }
      expect(await read(gzipSync(png).subarray(0, 900))).toContain("is cut short");
      expect(await read(Buffer.from(png).fill(7, 300, 400))).toContain("damaged");
      expect(problems).toEqual([]);
    } finally {
      await Promise.all([browser.close(), server.close()]);
    }
  },
);
