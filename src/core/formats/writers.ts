import { HeightField } from "../field/heightField.js";
import { invalidSetting } from "../schema/parse.js";
import { createPacer } from "../workers/pacer.js";
import { concat } from "./inflate.js";
import { encodeGreyPng } from "./pngWriter.js";
import { georeferenceToWrite, PNG_KEYWORD, rangeOf, TERRAGEN_SIGNATURE } from "./raster.js";
import { writeTiff } from "./tiffWriter.js";

/** 16-bit PNG, 16-bit or float RAW, Esri ASCII grid, GeoTIFF or Terragen. */
export type WriteFormat = "png" | "r16" | "r32" | "asc" | "tif" | "ter";

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);

function finiteRangeOf(heights: Float32Array): [number, number] {
  const [min, max] = rangeOf(heights);
  if (min > max) return [0, 0];
  if (!Number.isFinite(max - min)) throw invalidSetting("field", "has infinite heights, which this format cannot hold");
  return [min, max];
}

/** Spreads the heights over the samples from `lowest` to 65535. No data becomes 0. */
function quantise(heights: Float32Array, lowest: number): { samples: Uint16Array; scale: number; offset: number } {
  const [min, max] = finiteRangeOf(heights);
  const scale = (max - min) / (65535 - lowest) || 1;
  const samples = new Uint16Array(heights.length);
  for (let i = 0; i < heights.length; i++) samples[i] = lowest + Math.round((heights[i] - min) / scale);
  return { samples, scale, offset: min - lowest * scale };
}

function writePng({ columns, rows, heights, cellSizeX, cellSizeZ, georeference }: HeightField): Promise<Uint8Array> {
  const holes = heights.includes(NaN);
  const { samples, scale, offset } = quantise(heights, holes ? 1 : 0);
  const json = JSON.stringify({ scale, offset, cellSizeX, cellSizeZ, georeference });
  const note = json.replace(/[^ -~]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return encodeGreyPng({ columns, rows, samples, transparent: holes ? [0] : undefined }, [PNG_KEYWORD, note]);
}

/** Few digits, yet the same 32-bit float when read back. */
function shortText(height: number): string {
  for (let power = 1; power <= 1e9; power *= 10) {
    const rounded = Math.round(height * power) / power;
    if (Math.fround(rounded) === height && Math.abs(rounded) < 1e9) return String(rounded);
  }
  return height.toExponential(8);
}

async function writeAsc(field: HeightField): Promise<Uint8Array> {
  const { columns, rows, heights } = field;
  const { west, north, stepX, stepY } = georeferenceToWrite(field);
  const [min] = finiteRangeOf(heights);
  const marker = String([-9999, -99999, -9999999].find((value) => value < min) ?? "-3.4e+38");
  const header = {
    ncols: columns,
    nrows: rows,
    xllcorner: west - stepX / 2,
    yllcorner: north - (rows - 0.5) * stepY,
    ...(Math.abs(stepX / stepY - 1) < 1e-12 ? { cellsize: stepX } : { dx: stepX, dy: stepY }),
    NODATA_value: marker,
  };
  const lines = Object.entries(header).map(([key, value]) => encode(`${key.padEnd(13)}${value}\n`));
  const pace = createPacer();
  for (let row = 0; row < rows; row++) {
    const words = Array.from(heights.subarray(row * columns, (row + 1) * columns), (height) =>
      height === height ? shortText(height) : marker,
    );
    lines.push(encode(`${words.join(" ")}\n`));
    await pace();
  }
  return concat(lines);
}

/** Terragen has no value for no data, so holes lie at the lowest height. */
function writeTerragen({ columns, rows, heights, cellSizeX, cellSizeZ }: HeightField): Uint8Array {
  if (Math.max(columns, rows) > 65535)
    throw invalidSetting("field", `has ${columns} × ${rows} samples, but a Terragen file holds at most 65535 a side`);
  const [min, max] = finiteRangeOf(heights);
  // Heights count in point spacings, and both the base and the span are 16-bit numbers of those. GDAL takes the second spacing for the third.
  const unit = Math.fround(Math.max(cellSizeZ, Math.max(max, -min) / 16000));
  const base = Math.round((min + max) / 2 / unit);
  const span = Math.floor((Math.max(max / unit - base, base - min / unit) * 65536) / 32767) + 1;
  const chunk = (tag: string, values: ArrayBufferView): Uint8Array[] => [encode(tag), new Uint8Array(values.buffer)];
  const samples = new Int16Array(heights.length + (heights.length % 2));
  for (let row = 0, to = 0; row < rows; row++) {
    for (let from = (rows - 1 - row) * columns, end = from + columns; from < end; from++) {
      samples[to++] = Math.round(
        (((heights[from] === heights[from] ? heights[from] : min) / unit - base) * 65536) / span,
      );
    }
  }
  return concat([
    encode(TERRAGEN_SIGNATURE),
    ...chunk("SIZE", Uint16Array.of(Math.min(columns, rows) - 1, 0)),
    ...chunk("XPTS", Uint16Array.of(columns, 0)),
    ...chunk("YPTS", Uint16Array.of(rows, 0)),
    ...chunk("SCAL", Float32Array.of(cellSizeX, cellSizeZ, unit)),
    ...chunk("ALTW", Int16Array.of(span, base)),
    new Uint8Array(samples.buffer),
    encode("EOF "),
  ]);
}

const WRITERS: Record<WriteFormat, (field: HeightField) => Uint8Array | Promise<Uint8Array>> = {
  png: writePng,
  r16: ({ heights }) => new Uint8Array(quantise(heights, 0).samples.buffer),
  r32: ({ heights }) => new Uint8Array(heights.slice().buffer),
  asc: writeAsc,
  tif: writeTiff,
  ter: writeTerragen,
};

export async function writeAsync(field: HeightField, format: WriteFormat): Promise<Uint8Array> {
  if (!(field instanceof HeightField)) throw invalidSetting("field", "must be a HeightField");
  if (!Object.hasOwn(WRITERS, format))
    throw invalidSetting("format", `must be one of ${Object.keys(WRITERS).join(", ")}, but is "${String(format)}"`);
  return WRITERS[format](field);
}
