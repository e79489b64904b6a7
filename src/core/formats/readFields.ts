import { boolean, choice, either, integer, number, optional, text } from "../schema/fields.js";
import { invalidSetting, pathTo } from "../schema/parse.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { COLOUR_ENCODINGS, type ColourFactors } from "./colourEncoding.js";
import { checkColourFactors, colourFactorFields } from "./colourFields.js";

const FORMATS = ["tif", "asc", "xyz", "hgt", "bil", "raw", "ter", "bt", "hf2", "exr", "png", "jpg", "webp"] as const;
const SAMPLE_TYPES = ["uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64"] as const;
export type Format = (typeof FORMATS)[number];
export type SampleType = (typeof SAMPLE_TYPES)[number];

/** What a file does not say. */
export interface ReadSettings extends ColourFactors {
  /** Metres between samples. Overrides the file. */
  cellSize?: number;
  /** Metres between rows, where that differs from `cellSize`. */
  cellSizeZ?: number;
  /** The heights of black and white: of sample 0, and of 255, 65535 or 1.0. Other files have their own range stretched to these. */
  minHeight?: number;
  /** The height of white; see `minHeight`. */
  maxHeight?: number;
  /** Multiplies the heights: 0.3048 for feet. */
  heightScale?: number;
  /** The sample value that stands for no data. */
  noDataValue?: number;
  /** An EPSG code, or a PROJ or WKT definition, for a file that names none or one that is not known. */
  crs?: string;
  /** How a picture's colours hold heights. Detected by default. */
  encoding?: "grey" | "terrain-rgb" | "terrarium" | "gsi" | "custom";
  /** Which band of a GeoTIFF or BIL file, from 1. */
  band?: number;
  /** The size of a RAW file that is not square; one of the two is enough. */
  columns?: number;
  /** The height of a RAW file that is not square; see `columns`. */
  rows?: number;
  /** The samples of a RAW file. Detected by default. */
  sampleType?: SampleType;
  /** The byte order of a RAW file. Detected by default. */
  byteOrder?: "little" | "big";
  /** Turns the rows over, for a file that starts in the south. */
  flipRows?: boolean;
  /** The decimal mark of a text file. Detected by default. */
  decimalMark?: "point" | "comma";
  /** The order of the columns of an XYZ file. */
  columnOrder?: "xyz" | "yxz";
  /** The column of an XYZ or CSV file that holds the heights: its name, or its number from 1. Detected by default. */
  heightColumn?: string | number;
  /** Which files of an archive or a list hold the heights: a name or a part of one, in which `*` stands for anything. */
  heightFile?: string;
  /** Where y grows in the names of a tiled export, such as `land_x0_y1.png`. Detected by default. */
  tileYAxis?: "south" | "north";
  /** Whether the neighbours of a tiled export repeat each other's outer samples. Detected by default. */
  tileEdges?: "shared" | "abutting";
  /** Skips recognition. */
  format?: Format;
}

/** The options of `readHeightField`. */
export interface ReadOptions extends ReadSettings, WorkOptions {
  /** The file's name or URL. Errors quote it, and it places SRTM and web map tiles. */
  name?: string;
  /** Files that belong to it, by name: .hdr, .prj, .aux.xml and world files. */
  sideFiles?: Record<string, Uint8Array>;
}

const cell = { min: 1e-4, max: 1e6, unit: "m", slider: [0.5, 100], default: 1 } as const;
const height = { min: -1e6, max: 1e6, unit: "m", slider: [-500, 9000] } as const;
const count = { min: 2, max: 2 ** 27, slider: [2, 8193], default: 1025 } as const;

export const readFields = {
  cellSize: optional(number({ ...cell, main: true, help: "Distance between samples. Overrides the file." })),
  cellSizeZ: optional(number({ ...cell, help: "Distance between rows, where it differs from cellSize." })),
  minHeight: optional(number({ ...height, default: 0, main: true, help: "Height of black, or of the lowest sample." })),
  maxHeight: optional(
    number({ ...height, default: 600, main: true, help: "Height of white, or of the highest sample." }),
  ),
  heightScale: optional(
    number({
      min: -1e6,
      max: 1e6,
      slider: [0.1, 4],
      default: 1,
      main: true,
      help: "Multiplies the heights: 0.3048 for feet.",
    }),
  ),
  noDataValue: optional(
    number({
      min: -Number.MAX_VALUE,
      max: Number.MAX_VALUE,
      slider: [-9999, 0],
      default: 0,
      help: "Sample value that stands for no data.",
    }),
  ),
  crs: optional(
    text({
      default: "EPSG:4326",
      help: "EPSG code, PROJ or WKT definition, for a file that names none or an unknown one.",
    }),
  ),
  encoding: optional(
    choice(["grey", ...COLOUR_ENCODINGS], {
      default: "grey",
      help: "How a picture's colours hold heights. Detected if left out, except gsi and custom.",
    }),
  ),
  ...colourFactorFields,
  band: optional(integer({ min: 1, max: 65535, slider: [1, 8], default: 1, help: "Band of a GeoTIFF or BIL file." })),
  columns: optional(integer({ ...count, help: "Width of a RAW file that is not square." })),
  rows: optional(integer({ ...count, help: "Height of a RAW file that is not square." })),
  sampleType: optional(
    choice(SAMPLE_TYPES, { default: "uint16", help: "Samples of a RAW file. Detected if left out." }),
  ),
  byteOrder: optional(
    choice(["little", "big"], { default: "little", help: "Byte order of a RAW file. Detected if left out." }),
  ),
  flipRows: optional(boolean({ default: true, help: "Turns the rows over, for a file that starts in the south." })),
  decimalMark: optional(
    choice(["point", "comma"], { default: "point", help: "Decimal mark of a text file. Detected if left out." }),
  ),
  columnOrder: optional(
    choice(["xyz", "yxz"], { default: "xyz", help: "Column order of an XYZ file without column names." }),
  ),
  heightColumn: optional(
    either(
      [
        text({ default: "z", help: "A column's name." }),
        integer({ min: 1, max: 1000, slider: [1, 12], default: 3, help: "A column's number, from 1." }),
      ],
      { help: "Name or number of the column of heights in an XYZ or CSV file. Detected if left out." },
    ),
  ),
  heightFile: optional(
    text({
      default: "*",
      help: "Name, or part of the name, of the files in an archive or list that hold the heights. Detected if left out.",
    }),
  ),
  tileYAxis: optional(
    choice(["south", "north"], {
      default: "south",
      help: "Where y grows in a tiled export, named like land_x0_y1. Detected if left out.",
    }),
  ),
  tileEdges: optional(
    choice(["shared", "abutting"], {
      default: "shared",
      help: "Whether the tiles of an export repeat their neighbours' outer samples. Detected if left out.",
    }),
  ),
  format: optional(choice(FORMATS, { default: "raw", help: "The file's format. Recognised if left out." })),
};

export function checkReadSettings(settings: ReadSettings, path: string): void {
  const { minHeight = 0, maxHeight = Infinity } = settings;
  checkColourFactors(settings, path);
  if (maxHeight <= minHeight)
    throw invalidSetting(pathTo(path, "maxHeight"), `must be above minHeight (${minHeight}), but is ${maxHeight}`);
}
