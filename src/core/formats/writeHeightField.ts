import type { HeightField } from "../field/heightField.js";
import type { WriteFormat } from "./writers.js";

/**
 * Encodes a field as a file. "tif", "asc" and "r32" keep every height exactly. "png", "r16" and "ter" have 16 bits, over
 * the field's own range, and "r16" does not record that range.
 */
export async function writeHeightField(field: HeightField, format: WriteFormat): Promise<Uint8Array> {
  return (await import("./writers.js")).writeAsync(field, format);
}
