// Streams without an engine: the test plays the camera.
import { surfaceHeight } from "../../src/core/field/surface.js";
import { parsePreset } from "../../src/core/preset/parsePreset.js";
import { loadSourceAsync } from "../../src/core/source/loadSource.js";
import { serveTiles } from "./tileServer.cjs";

const cleanUps = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});
// Tiles that were being decoded when their stream ended.
afterAll(() => sleep(200));

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function until(condition) {
  for (const start = Date.now(); !condition(); await sleep(5))
    if (Date.now() - start > 25_000) throw new Error(`Timed out: ${condition}`);
}

/** A server that closes after the test. */
export async function serve(fileAt, settings) {
  const server = Object.assign(await serveTiles(fileAt), settings);
  cleanUps.push(server.close);
  return server;
}

export async function open(settings, options = {}) {
  const source = await loadSourceAsync(parsePreset({ source: { type: "tiles", ...settings } }).source, options);
  const { stream, grid, geo, placement } = source;
  const errors = [];
  stream.loader.onError = (error) => errors.push(error);
  cleanUps.push(() => stream.levels.dispose());
  return {
    ...source,
    errors,
    /** Wants a square of `size` samples of every level around a position. */
    lookAt(column, row, size = 128, now = undefined) {
      const start = (position, level) => Math.round(position / 2 ** level) - size / 2;
      stream.levels.want(
        grid.pyramid.levels.map((_, level) => ({
          level,
          column: start(column, level),
          row: start(row, level),
          columns: size,
          rows: size,
        })),
      );
      stream.follow({ column, row, altitude: 0 }, true, now);
      stream.loader.start();
    },
    loadAll: () =>
      stream.whenDetailedAsync(
        grid.columns / 2,
        grid.rows / 2,
        Math.max(grid.columns * grid.cellSizeX, grid.rows * grid.cellSizeZ),
      ),
    /** Final heights, as queries see them. */
    read(level = 0, rect = { column: 0, row: 0, columns: grid.columns, rows: grid.rows }) {
      const heights = new Float32Array(rect.columns * rect.rows);
      grid.reader.read(level, rect, heights, false);
      return heights;
    },
    /** The sample nearest to a place, which is the pixel that holds it. */
    sampleAt(longitude, latitude) {
      const { x, z } = geo.toLocal(longitude, latitude, 0);
      return grid.sample(
        Math.round((grid.columns - 1) / 2 + (x - placement.offsetX) / grid.cellSizeX),
        Math.round((grid.rows - 1) / 2 - (z - placement.offsetZ) / grid.cellSizeZ),
      );
    },
    heightAt(longitude, latitude) {
      const { x, z } = geo.toLocal(longitude, latitude, 0);
      return surfaceHeight(grid, x - placement.offsetX, z - placement.offsetZ);
    },
  };
}
