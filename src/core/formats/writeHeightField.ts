import type { HeightField } from "../field/heightField.js";

/** 16-bit PNG, 16-bit or float RAW, Esri ASCII grid, GeoTIFF or Terragen. */
export type WriteFormat = "png" | "r16" | "r32" | "asc" | "tif" | "ter";

/**
 * Encodes a field as a file. "tif", "asc" and "r32" keep every height exactly. "png", "r16" and "ter" have 16 bits, over
 * the field's own range, and "r16" does not record that range.
 */
export async function writeHeightField(field: HeightField, format: WriteFormat): Promise<Uint8Array> {
  return (await import("./writers.js")).writeAsync(field, format);
}
