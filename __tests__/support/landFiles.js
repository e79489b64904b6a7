// Small lands, and the plainest files that hold them.
import { zipSync } from "fflate";
import { PNG } from "pngjs";
import { readHeightField } from "../../src/core/formats/readHeightField.js";

export const gridOf = (columns, rows, valueAt) =>
  Float32Array.from({ length: columns * rows }, (_, i) => valueAt(i % columns, Math.floor(i / columns)));

/** Whole metres between about 400 and 1600, in hills of several sizes. */
export function hillsAt(column, row) {
  let height = 1000;
  for (let octave = 0; octave < 5; octave++) {
    const [size, turn] = [23 / 1.9 ** octave, 0.7 + 2.4 * octave];
    const [u, v] = [column * Math.cos(turn) + row * Math.sin(turn), row * Math.cos(turn) - column * Math.sin(turn)];
    height += 13 * size * Math.sin(u / size + octave) * Math.cos(v / size / 1.3 + 2 * octave);
  }
  return Math.round(height);
}

export const bytesOf = (Type, values) => Buffer.from(Type.from(values).buffer);

export function greyPng(width, height, valueAt) {
  const data = bytesOf(Uint16Array, gridOf(width, height, valueAt));
  return PNG.sync.write(
    { width, height, data },
    { colorType: 0, inputColorType: 0, bitDepth: 16, inputHasAlpha: false },
  );
}

/** `colourAt` gives red, green and blue, or their 24 bits. */
export function colourPng(size, colourAt) {
  const pixels = Array.from({ length: size * size }, (_, i) => colourAt(i % size, Math.floor(i / size)));
  const data = Buffer.from(pixels.flatMap((c) => [...(Array.isArray(c) ? c : [c >> 16, c >> 8, c]), 255]));
  return PNG.sync.write({ width: size, height: size, data });
}

export const readZip = (files, options) => readHeightField(zipSync(files, { level: 0 }), { name: "a.zip", ...options });
