import { ImageryWindows } from "../../../src/core/stream/imageryWindows.js";
import { seeded } from "../../support/seeded.js";
import { open } from "../../support/streams.js";
import { pngOf } from "../../support/tileServer.cjs";

const SIZE = 128;
/** Each pixel names its place and its zoom. */
const pictureAt = (z, x, y) => pngOf(16, (i, j) => [(16 * x + i) & 255, (16 * y + j) & 255, z]);

async function start() {
  const { stream } = await open({
    tile: () => new Float32Array(256),
    maxZoom: 0,
    cellSize: 64,
    imagery: { tile: pictureAt, maxZoom: 6 },
  });
  const gpu = { texels: [], shares: [], bytes: 0 };
  const windows = new ImageryWindows(stream.imagery.pyramid, stream.imagery.density, SIZE, {
    writeBlock(level, x, y, bytes) {
      gpu.bytes += bytes.length;
      for (let row = 0; row < 16; row++)
        (gpu.texels[level] ??= new Uint8Array(4 * SIZE * SIZE)).set(
          bytes.subarray(64 * row, 64 * row + 64),
          4 * ((y + row) * SIZE + x),
        );
    },
    writeShares: (level, bytes) => (gpu.shares[level] = bytes.slice()),
  });
  const loadAt = (x, y) => {
    const viewpoint = { column: x / 64 - 0.5, row: y / 64 - 0.5, altitude: 0 };
    windows.aim(viewpoint);
    stream.wantImagery(windows.wanted);
    stream.follow(viewpoint, true);
    return stream.loader.whenIdleAsync();
  };
  return { windows, gpu, loadAt };
}

test("wherever the camera has wandered, every pixel within reach is in its window, at its place modulo the size", async () => {
  const { windows, gpu, loadAt } = await start();
  const random = seeded(11);
  let [x, y, wrong, checked] = [500, 500, 0, 0];
  for (let step = 0; step < (SOAK ? 200 : 8); step++) {
    [x, y] = [x, y].map((at) =>
      step % 4 === 3 ? 1023 * random() : Math.max(0, Math.min(1023, at + 120 * (random() - 0.5))),
    );
    await loadAt(x, y);
    windows.update(Infinity, 1);
    for (let probe = 0; probe < 2000; probe++) {
      const level = probe % 4;
      const [i, j] = [x, y].map((at) => Math.floor(at / 2 ** level + (2 * random() - 1) * windows.reach));
      if (Math.min(i, j) < 0 || Math.max(i, j) >= 1024 >> level) continue;
      const texel = gpu.texels[level].subarray(4 * ((j % SIZE) * SIZE + (i % SIZE))).subarray(0, 3);
      checked++;
      if (
        String(texel) !== String([i & 255, j & 255, 6 - level]) ||
        gpu.shares[level][4 * (((j >> 4) & 7) * 8 + ((i >> 4) & 7))] !== 255
      )
        wrong++;
    }
  }
  expect(wrong).toBe(0);
  expect(checked).toBeGreaterThan(10_000);
});

test("a step writes only the strip that enters, within the budget, and it blends in", async () => {
  const { windows, gpu, loadAt } = await start();
  await loadAt(512, 512);
  windows.update(Infinity, 1);
  await loadAt(512 + 12, 512);
  const written = [4096, 4096, 4096].map((budget) => ((gpu.bytes = 0), windows.update(budget, 0.25), gpu.bytes));
  expect(written).toEqual([4096, 4096, 0]);
  expect([...new Set(gpu.shares[0].filter((_, at) => at % 4 === 0))].sort()).toEqual([226, 240, 255]);
  for (let frame = 0; frame < 2; frame++) windows.update(4096, 0.25);
  expect(windows.busy).toBe(false);
});
