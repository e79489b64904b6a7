// Reads, writes and compares pictures: `{ width, height, data }`, with four bytes a pixel.
import fs from "node:fs";
import path from "node:path";
import { PNG } from "pngjs";

const FAILURES = path.join(__dirname, "..", "..", "failed-pictures");

export const readPicture = (file) => PNG.sync.read(fs.readFileSync(file));

export function writePicture(file, picture) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, PNG.sync.write({ ...picture }, { colorType: 2 }));
}

/** For each pixel, the largest difference of a channel, in levels of 255. */
function differences(a, b) {
  if (a.width !== b.width || a.height !== b.height)
    throw new Error(`A picture of ${a.width} × ${a.height} cannot be compared with one of ${b.width} × ${b.height}.`);
  return Uint8Array.from({ length: a.width * a.height }, (_, at) =>
    Math.max(...[0, 1, 2, 3].map((channel) => Math.abs(a.data[4 * at + channel] - b.data[4 * at + channel]))),
  );
}

/** `mean` tells of a faint change over a large area. `outliers`, the pixels over 8 levels off, tell of a small one. */
export function comparePictures(a, b) {
  const levels = differences(a, b);
  return {
    mean: levels.reduce((sum, level) => sum + level, 0) / levels.length,
    outliers: levels.filter((level) => level > 8).length,
  };
}

export const isWithin = (reading, tolerance) =>
  reading.mean <= tolerance.mean && reading.outliers <= tolerance.outliers;

/** Where the pictures differ by more than `tolerance`, it saves both and their difference, 16 times enhanced. */
export function expectAlike(label, actual, expected, tolerance) {
  const reading = comparePictures(actual, expected);
  if (isWithin(reading, tolerance)) return;
  const greys = [...differences(actual, expected)].map((level) => Math.min(255, 16 * level));
  const difference = { ...actual, data: Buffer.from(greys.flatMap((grey) => [grey, grey, grey, 255])) };
  for (const [kind, { width, height, data }] of Object.entries({ actual, expected, difference }))
    writePicture(path.join(FAILURES, `${label}.${kind}.png`), { width, height, data });
  throw new Error(
    `${label}: the pictures differ by a mean of ${reading.mean.toFixed(3)} levels (at most ${tolerance.mean}), ` +
      `with ${reading.outliers} outliers (at most ${tolerance.outliers}). See ${path.join(FAILURES, label)}.*.png`,
  );
}
