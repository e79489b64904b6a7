// What decoders take and give, and the limits that they share.
import type { Georeference } from "../field/georeference.js";
import type { HeightField } from "../field/heightField.js";
import type { CrsAmendments } from "../geo/chooseCrs.js";
import { messageOf, TerrainError } from "../terrainError.js";
import type { ReadSettings } from "./readFields.js";

export interface NamedBytes {
  name: string;
  bytes: Uint8Array;
}

/** As much of an array as a file that stays on disk can stand in for. */
export interface ByteSource {
  length: number;
  subarray(from: number, to: number): Uint8Array;
}

export type SideFacts = Pick<Raster, "georeference" | "noDataValue" | "scale" | "offset">;

export interface DecodeInput extends NamedBytes {
  settings: ReadSettings;
  /** The text of the .hdr file beside it. */
  header?: string;
  /** What its other side files say. The file's own word goes first. */
  side?: SideFacts;
  /** A side file names its coordinate system. */
  hasCrsBeside?: boolean;
  /** It is named as one of the tiles of an export, and so may be a part of a land. */
  isTile?: boolean;
}

/** Enough to tell a file's format and layout. */
export type LazyInput = Omit<DecodeInput, "bytes"> & { bytes: ByteSource };

/** A decoded file, as plain data. What the file does not say is absent. */
export interface Raster extends CrsAmendments {
  columns: number;
  rows: number;
  /** The samples as stored, row 0 north, until `calibrate` turns them into metres. */
  heights: Float32Array;
  noDataValue?: number;
  /** Metres = sample × scale + offset. */
  scale?: number;
  offset?: number;
  /** The sample value of white, for unsigned integers. */
  fullScale?: number;
  /** Set by formats in which every sample is a height, so that none is taken for an undeclared marker. */
  gapless?: boolean;
  /** Set by formats whose samples are not metres by convention. */
  unitless?: boolean;
  /** Set for a tile whose samples wait for the range of the whole land, which `minHeight` and `maxHeight` stretch. */
  unscaled?: boolean;
  cellSizeX?: number;
  cellSizeZ?: number;
  /** Its steps may be negative here, where the file runs from the south or east. */
  georeference?: Georeference;
}

/** Interleaved samples, row 0 at the top. */
export interface Picture {
  columns: number;
  rows: number;
  /** Grey, grey and alpha, RGB or RGBA. */
  channels: number;
  samples: Uint8Array | Uint16Array;
  fullScale: number;
  /** RGBA entries, where the samples are indices. */
  palette?: Uint8Array;
  /** The grey or RGB value that is transparent. */
  transparent?: number[];
}

/** Room for the largest grid in 32-bit samples. */
export const MAX_UNPACKED_BYTES = 1.2e9;
/** Deflate cannot pack tighter than this. */
export const MAX_DEFLATE_RATIO = 1032;

export const TERRAGEN_SIGNATURE = "TERRAGENTERRAIN ";
/** The keyword of the PNG text chunk that keeps scale, cell size and georeference, as JSON. */
export const PNG_KEYWORD = "babylon-terrain";

/** How the refusal of a picture that holds no heights starts. */
export const COLOUR_PICTURE = "is a colour picture";

/** `problem` continues a sentence that starts with the file's name, which `naming` puts before it. */
export function invalidFile(problem: string): TerrainError {
  return new TerrainError("invalid-file", problem);
}

export function cutShort(detail: string): TerrainError {
  return invalidFile(`is cut short: ${detail}`);
}

export function rotated(): TerrainError {
  return invalidFile("is rotated against its map, which is not supported. Straighten it with gdalwarp");
}

/** Runs another library's decoder, and blames what it throws on the file. */
export async function blamingFile<T>(format: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof TerrainError
      ? error
      : invalidFile(`is a damaged or unsupported ${format} file (${messageOf(error).replace(/\.$/, "")})`);
  }
}

/** Completes the messages of `invalidFile` and `checkGridSize`. */
export async function naming<T>(name: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const unnamed =
      error instanceof TerrainError &&
      (error.code === "invalid-file" || error.code === "too-large") &&
      /^[a-z]/.test(error.message);
    throw unnamed ? new TerrainError(error.code, `${name ? `"${name}"` : "The file"} ${error.message}.`) : error;
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** A few bytes as Latin-1, for signatures and chunk names. */
export function lettersAt(bytes: Uint8Array, start: number, length: number): string {
  return String.fromCharCode(...bytes.subarray(start, start + length));
}

/** The lowest and highest value that is not NaN; `[Infinity, -Infinity]` if there is none. */
export function rangeOf(values: Float32Array): [number, number] {
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max];
}

export function flipRows({ columns, rows, heights }: Pick<Raster, "columns" | "rows" | "heights">): void {
  const spare = new Float32Array(columns);
  for (let top = 0, bottom = (rows - 1) * columns; top < bottom; top += columns, bottom -= columns) {
    spare.set(heights.subarray(top, top + columns));
    heights.copyWithin(top, bottom, bottom + columns);
    heights.set(spare, bottom);
  }
}

/** A field that lies nowhere keeps its cell size, with its south-western corner at the origin. */
export function georeferenceToWrite({
  georeference,
  rows,
  cellSizeX,
  cellSizeZ,
}: Pick<HeightField, "georeference" | "rows" | "cellSizeX" | "cellSizeZ">): Georeference {
  return georeference ?? { west: cellSizeX / 2, north: (rows - 0.5) * cellSizeZ, stepX: cellSizeX, stepY: cellSizeZ };
}
