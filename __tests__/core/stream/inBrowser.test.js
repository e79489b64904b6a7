import fs from "node:fs";
import path from "node:path";
import { bundle, launchBrowser, serve } from "../../../scripts/browser.cjs";
import { gdalRead, largestDifference, scratch, testWithGdal, translate } from "../../support/gdal.js";
import { colourOfHeight, pngOf } from "../../support/tileServer.cjs";

const POLICIES = {
  noWorkers: "default-src 'self' 'wasm-unsafe-eval'; worker-src 'none'",
  noWasm: "default-src 'self'; worker-src blob:",
  neither: "default-src 'self'",
};
const heightAt = (column, row) => 700 + 3.25 * column - ((row * row) % 23) / 8;

testWithGdal(
  "JPEG imagery and WebP heights are GDAL's under policies that forbid workers, WebAssembly or both",
  async () => {
    const convert = (colour, name, flags) =>
      translate(scratch("a.png", pngOf(32, colour)), name, `-b 1 -b 2 -b 3 ${flags}`);
    const photo = convert((i, j) => [8 * i, 255 - 7 * j, (i * j) % 256], "a.jpg", "-of JPEG");
    const heights = convert((i, j) => colourOfHeight(heightAt(i, j)), "a.webp", "-of WEBP -co LOSSLESS=YES");
    const routes = {
      "/page.js": await bundle(path.join(__dirname, "page.js")),
      "/photo/0/0/0": (_, response) => response.end(fs.readFileSync(photo)),
      "/v2/heights/0/0/0": (_, response) => response.end(fs.readFileSync(heights)),
      "/v2/set.json": '{ "tiles": ["heights/{z}/{x}/{y}"], "maxzoom": 0 }',
      "/set.json": (_, response) => response.writeHead(302, { location: "/v2/set.json" }).end(),
    };
    for (const [name, policy] of Object.entries(POLICIES)) {
      routes[`/${name}`] = (_, response) =>
        response
          .writeHead(200, { "content-type": "text/html", "content-security-policy": policy })
          .end('<script type="module" src="/page.js"></script>');
    }
    const [server, browser] = await Promise.all([serve(routes), launchBrowser()]);
    try {
      const page = await browser.newPage();
      for (const name of Object.keys(POLICIES)) {
        await page.goto(`${server.url}/${name}`);
        // With a header of one's own, the redirect is followed because it stays on the page's origin.
        const source = {
          type: "tiles",
          url: "/set.json",
          headers: { "X-Key": "made-up" },
          imagery: { url: "/photo/{z}/{x}/{y}", maxZoom: 0 },
        };
        const root = await page.evaluate((given) => window.rootOf(given), source);
        expect(root.heights).toEqual(Array.from({ length: 1024 }, (_, at) => heightAt(at % 32, at >> 5)));
        const errors = [0, 1, 2].map((band) =>
          largestDifference(
            root.colours.filter((_, at) => at % 4 === band),
            gdalRead(photo, band + 1).heights,
          ),
        );
        expect([name, errors]).toEqual([name, [0, 0, 0]]);
      }
    } finally {
      await Promise.all([browser.close(), server.close()]);
    }
  },
);
