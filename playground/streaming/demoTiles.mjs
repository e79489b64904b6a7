// A Vite plugin that serves a country of generated land as Terrarium tiles, so that streaming can be tried with no other server.
import { createRequire } from "node:module";

const { PNG } = createRequire(import.meta.url)("pngjs");

/** 16,384 samples of 12.5 m: 42,000 km². */
const [SIZE, MAX_ZOOM, CELL_SIZE] = [256, 6, 12.5];

async function createLand() {
  // By a computed URL, or Vite would bundle that script into its configuration, where the script's `require` does not work.
  const { loadSource } = await import(new URL("../../scripts/loadSource.mjs", import.meta.url).href);
  const { createEndlessLandAsync } = await loadSource("src/core/generate/endlessLand.ts");
  const { parsePreset, presets } = await loadSource("src/core/index.ts");
  const source = { ...presets.endless.source, cellSize: CELL_SIZE, featureSize: 9000, octaves: 9, maxHeight: 3800 };
  return createEndlessLandAsync(parsePreset({ source }).source);
}

async function tileOf(land, z, x, y) {
  const stride = 2 ** (MAX_ZOOM - z);
  const heights = await land.readAsync({
    column: x * SIZE * stride + (stride >> 1),
    row: y * SIZE * stride + (stride >> 1),
    columns: SIZE,
    rows: SIZE,
    stride,
  });
  const data = Buffer.alloc(4 * heights.length);
  heights.forEach((height, at) => data.writeUInt32BE(Math.round((height + 32768) * 256) * 256 + 255, 4 * at));
  return PNG.sync.write({ width: SIZE, height: SIZE, data }, { filterType: 1, deflateLevel: 1 });
}

export function demoTiles() {
  let land;
  return {
    name: "demo-tiles",
    configureServer({ middlewares }) {
      middlewares.use("/demo", (request, response, next) => {
        const [z, x, y] = /^\/(\d+)\/(\d+)\/(\d+)\.png$/.exec(request.url)?.slice(1).map(Number) ?? [];
        if (!(z <= MAX_ZOOM && Math.max(x, y) < 2 ** z)) return void response.writeHead(404).end();
        (land ??= createLand())
          .then((ready) => tileOf(ready, z, x, y))
          .then((png) => response.writeHead(200, { "content-type": "image/png" }).end(png), next);
      });
    },
  };
}
