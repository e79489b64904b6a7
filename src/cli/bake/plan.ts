// Everything that is settled before the first tile is made. It is plain JSON, and a tile depends on nothing else.
import type { Georeference } from "../../core/field/georeference.js";
import type { ColourFactors } from "../../core/formats/colourEncoding.js";
import type { RawLayout } from "../../core/formats/rawLayout.js";
import type { ReadSettings } from "../../core/formats/readFields.js";
import type { GeneratorSettings } from "../../core/generate/generatorFields.js";
import type { OwnGrid, TileEncoding, TileRange } from "../../core/stream/tileSetFormat.js";

export const TILE_SIZE = 256;

/** Where samples are read from. A file's name is absolute, or else relative to the work folder. */
export type Storage =
  | { kind: "flat"; file: string; bands: RawLayout[] }
  | { kind: "tiff"; file: string; bands: number[]; ofMask?: boolean }
  | { kind: "noise"; settings: GeneratorSettings; first: number };

export interface HeightPicture extends ColourFactors {
  encoding?: ReadSettings["encoding"];
  fullScale: number;
  palette?: number[];
  transparent?: number[];
}

/** One input file, which can be read a window at a time. */
export interface Source extends OwnGrid {
  name: string;
  storage: Storage;
  /** The stored samples run from the east, or from the south. */
  flipX?: boolean;
  flipY?: boolean;
  /** A pixel has no data where all its bands hold one of these. */
  markers: number[];
  /** The last stored band is opacity. */
  alpha?: boolean;
  /** A band in which 0 is no data. */
  mask?: Storage;
  /** The stored bands are a picture's channels, which hold heights in this way. */
  picture?: HeightPicture;
  /** Value = sample × scale + offset. */
  scale?: number;
  offset?: number;
  /** All the reds, then the greens, then the blues, from 0 to 255. */
  palette?: number[];
  ycbcr?: boolean;
  /** Imagery whose values are not yet from 0 to 255. */
  needsStretch?: boolean;
}

/** Left, top, right and bottom, as parts of the side of tile 0/0/0. */
export type FrameBounds = [number, number, number, number];

/** Straight lines through the points (from[i], to[i]). */
export interface ToneCurve {
  from: number[];
  to: number[];
}

/** Sources that adjoin on one lattice, and so are read as one raster without seams. */
export interface SourceMosaic extends Georeference {
  name: string;
  columns: number;
  rows: number;
  members: { source: Source; column: number; row: number }[];
  boxes: FrameBounds[];
  /** Its cells' size as a part of the side of tile 0/0/0, and the zoom that does them justice. */
  cell: number;
  zoom: number;
  /** Width in cells of the band in which it fades in over what lies beneath. */
  feather: number;
  /** It replaces only the brightness of what lies beneath. */
  pan?: boolean;
  /** One for each channel. */
  curves?: ToneCurve[];
}

/** The square of tile 0/0/0 on a map. */
export interface Frame {
  crs?: string;
  west: number;
  north: number;
  width: number;
  height: number;
  /** Absent on the Web Mercator grid. */
  grid?: OwnGrid;
}

export type PyramidName = "heights" | "imagery";

export interface Pyramid {
  /** From the bottom up. */
  layers: SourceMosaic[];
  /** What is computed. Tiles below `maxzoom` are only averaged into their parents. */
  coverage: TileRange[];
  maxzoom: number;
}

export interface HillshadeSettings {
  strength: number;
  azimuth: number;
  altitude: number;
}

/** How tiles are stored. */
export interface TileSettings {
  tileEncoding: TileEncoding;
  precision: number;
  imageryFormat: "jpeg" | "png";
  quality: number;
  relief?: HillshadeSettings;
  attribution?: string;
}

export interface BakePlan extends TileSettings {
  frame: Frame;
  land: FrameBounds;
  heights: Pyramid;
  imagery?: Pyramid;
}

export interface TileIndex {
  z: number;
  x: number;
  y: number;
}

/** A square of pixels at one zoom. */
export interface PixelSquare {
  zoom: number;
  left: number;
  top: number;
  size: number;
}

/** One array for heights or three for colours, with NaN for no data. */
export type Planes = Float32Array[];

export const areaOf = ({ z, x, y }: TileIndex): PixelSquare => ({
  zoom: z,
  left: x * TILE_SIZE,
  top: y * TILE_SIZE,
  size: TILE_SIZE,
});
export const pixelsAcross = (zoom: number): number => TILE_SIZE * 2 ** zoom;

/** North-west, north-east, south-west, south-east. */
export function childrenOf({ z, x, y }: TileIndex): TileIndex[] {
  return [0, 1, 2, 3].map((quarter) => ({ z: z + 1, x: 2 * x + (quarter & 1), y: 2 * y + (quarter >> 1) }));
}
