import { PATCH_CELLS } from "../../../src/core/lod/levels.js";
import { seeded } from "../../support/seeded.js";
import { open, until } from "../../support/streams.js";

const [SIZE, MAX_ZOOM] = [64, 3];

/** The zooms have nothing in common, so a range that misses one of them shows. Some tiles are absent, and one has a void. */
function tileOf(z, x, y) {
  if (z === MAX_ZOOM && (x + y) % 3 === 0) return undefined;
  const random = seeded(1 + z + 7 * x + 99 * y);
  return Float32Array.from({ length: SIZE * SIZE }, (_, at) =>
    z === 2 && x === 1 && y === 1 && at === 700 ? NaN : [900, 0, 300, 340][z] + 5 * x + 3 * random(),
  );
}

function rangesOf({ stream: { levels } }, level) {
  const across = ((SIZE << MAX_ZOOM) >> level) / PATCH_CELLS;
  return Array.from({ length: across * across }, (_, at) => {
    const range = {};
    levels.patchRange(level, PATCH_CELLS * (at % across), PATCH_CELLS * Math.floor(at / across), range);
    return range;
  });
}

/** The range of what a texture would get now of each patch, and of the level that it morphs to. */
function contentOf(land, level) {
  const across = ((SIZE << MAX_ZOOM) >> level) / PATCH_CELLS;
  return Array.from({ length: across * across }, (_, at) => {
    const range = { min: Infinity, max: -Infinity };
    for (const up of [0, 1]) {
      const cells = PATCH_CELLS >> up;
      const samples = new Float32Array((cells + 1) ** 2);
      land.stream.levels.read(
        level + up,
        { column: cells * (at % across), row: cells * Math.floor(at / across), columns: cells + 1, rows: cells + 1 },
        samples,
      );
      for (let i = 0; i < samples.length; i++) {
        range.min = Math.min(range.min, samples[i]);
        range.max = Math.max(range.max, samples[i]);
      }
    }
    return range;
  });
}

test("a patch's range holds all that may still be in a texture while tiles blend in, and is tight afterwards", async () => {
  const land = await open({ tile: tileOf, maxZoom: MAX_ZOOM, cellSize: 1, fade: 0.1 });
  const { levels, loader } = land.stream;
  const contents = () => [0, 1, 2].flatMap((level) => contentOf(land, level));
  const ranges = () => [0, 1, 2].flatMap((level) => rangesOf(land, level));
  let uploaded = contents();
  land.lookAt(256, 256, 512, 0);
  await until(() => loader.pending === 0);
  for (let frame = 1; frame <= 6; frame++) {
    land.lookAt(256, 256, 512, 25 * frame);
    const [now, read] = [ranges(), contents()];
    for (const content of [uploaded, read])
      expect(now.filter(({ min, max }, at) => content[at].min < min || content[at].max > max)).toEqual([]);
    uploaded = read;
    levels.arrived.length = 0;
  }
  const spans = rangesOf(land, 0).map(({ min, max }) => max - min);
  expect(spans.filter((span) => span < 80).length).toBeGreaterThan(0.95 * spans.length);
  expect(Math.max(...spans)).toBeGreaterThan(890);
});
