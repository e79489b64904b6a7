import type { HeightField } from "../core/field/heightField.js";
import { encodeGreyPng } from "../core/formats/pngWriter.js";
import { hillshade } from "../core/shading/hillshade.js";

/** Shaded relief as an 8-bit PNG. As in gdaldem, land is 1 to 255, and 0 is no data. */
export function hillshadeAsync(field: HeightField): Promise<Uint8Array> {
  const samples = new Uint8Array(field.heights.length);
  hillshade(field, (index, light) => (samples[index] = Math.round(1 + 254 * light)));
  return encodeGreyPng({ columns: field.columns, rows: field.rows, samples, transparent: [0] });
}
