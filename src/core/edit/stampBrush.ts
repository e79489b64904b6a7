import { clamp } from "../clamp.js";
import { HeightField } from "../field/heightField.js";
import { cosDegrees, sinDegrees } from "../generate/exactMath.js";
import { bilinear } from "../lod/levels.js";
import type { StrokeCanvas } from "./canvas.js";
import { eachInDab, falloff, groundAt } from "./dab.js";
import type { StampImage, StrokeOf } from "./strokeFields.js";

const WHITE: Record<string, number> = { Uint8Array: 255, Uint8ClampedArray: 255, Uint16Array: 65_535 };

/** An image's size, and its pixels from 0 to 1. */
function greyOf(image: StampImage | HeightField): { width: number; height: number; at(index: number): number } {
  if (image instanceof HeightField) {
    const { columns, rows, heights, minHeight, maxHeight } = image;
    return { width: columns, height: rows, at: (index) => (heights[index] - minHeight) / (maxHeight - minHeight || 1) };
  }
  const { width, height, data } = image;
  const white = WHITE[(data as Uint8Array)[Symbol.toStringTag]] ?? 1;
  const grey = (value: number): number => clamp(value / white, 0, 1);
  if (data.length === width * height) return { width, height, at: (index) => grey(data[index]) };
  return { width, height, at: (index) => grey(data[4 * index]) * grey(data[4 * index + 3]) };
}

export function stamp(canvas: StrokeCanvas, stroke: StrokeOf<"stamp">): void {
  const { radius, hardness, amount, rotation, mode, height: floor = groundAt(canvas, stroke.x, stroke.z) } = stroke;
  const { width, height, at } = greyOf(stroke.image);
  // The outer pixels' centres lie on the stamp's edge, as a height map's do on a land's.
  const [spanU, spanV] = [Math.max(1, width - 1), Math.max(1, height - 1)];
  const [halfU, halfV] = [spanU, spanV].map((span) => (radius * span) / Math.max(spanU, spanV));
  const [east, north] = [sinDegrees(rotation), cosDegrees(rotation)];
  const reach = { x: stroke.x, z: stroke.z, radius: 1.001 * Math.sqrt(halfU * halfU + halfV * halfV) };
  eachInDab(canvas, reach, (column, row, _, x, z) => {
    const right = ((x - stroke.x) * north - (z - stroke.z) * east) / halfU;
    const up = ((x - stroke.x) * east + (z - stroke.z) * north) / halfV;
    const weight = falloff(Math.abs(right), hardness) * falloff(Math.abs(up), hardness);
    if (weight === 0) return;
    const u = ((1 + right) / 2) * (width - 1);
    const v = ((1 - up) / 2) * (height - 1);
    const [i, j] = [Math.floor(u), Math.floor(v)];
    const [next, below] = [Math.min(width - 1, i + 1), Math.min(height - 1, j + 1)];
    const rise =
      amount *
      bilinear(at(j * width + i), at(j * width + next), at(below * width + i), at(below * width + next), u - i, v - j);
    if (mode === "add") return canvas.lift(column, row, rise * weight);
    const gap = floor + rise - canvas.heightAt(column, row);
    if (mode === "replace" || (mode === "max" ? gap > 0 : gap < 0)) canvas.pull(column, row, floor + rise, weight);
  });
}
