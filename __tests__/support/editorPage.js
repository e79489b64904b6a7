// What the tests of the playground and of the inspector do to a page.
import fs from "node:fs";
import { PNG } from "pngjs";

/** Small and plain, as the GPU is software. */
export const SMALL = {
  source: { resolution: 257, cellSize: 8, maxHeight: 500, featureSize: 900, octaves: 5, seed: 3 },
  material: {
    quality: "low",
    selfShadows: false,
    layers: [{ texture: "#4d7f33" }, { texture: "#8c8073", slope: [25, 90] }],
  },
  sky: { clouds: 0 },
};

export const POINTS = [
  [0, 0],
  [-700, 310],
  [420, -880],
  [13.5, 77.25],
  [900, 900],
];

export async function downloadFrom(page, action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  return { name: download.suggestedFilename(), bytes: fs.readFileSync(await download.path()) };
}

/** The share of pixels in which two PNGs differ visibly. */
export function difference(first, second) {
  const [a, b] = [first, second].map((bytes) => PNG.sync.read(bytes).data);
  if (a.length !== b.length) return 1;
  let count = 0;
  for (let at = 0; at < a.length; at += 4)
    count += [0, 1, 2].some((channel) => Math.abs(a[at + channel] - b[at + channel]) > 8);
  return (4 * count) / a.length;
}

/** An 8-bit PNG; `colourAt(column, row)` gives red, green and blue. */
export function picture(size, colourAt) {
  const png = new PNG({ width: size, height: size });
  for (let pixel = 0; pixel < size * size; pixel++)
    png.data.set([...colourAt(pixel % size, Math.floor(pixel / size)), 255], 4 * pixel);
  return PNG.sync.write(png, { colorType: 2 });
}

/** The share of a PNG's pixels for which `test(red, green, blue)` holds. */
export function shareOf(bytes, test) {
  const { data } = PNG.sync.read(bytes);
  let count = 0;
  for (let at = 0; at < data.length; at += 4) count += test(data[at], data[at + 1], data[at + 2]);
  return (4 * count) / data.length;
}
