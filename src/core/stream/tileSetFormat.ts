// The format of a baked tile set, shared by the baker and the reader. docs/baking.md describes it in full.
import type { Georeference } from "../field/georeference.js";
import type { LatticeWindow } from "../geo/lattice.js";
import { choice, group, integer, list, number, optional, text, type Field } from "../schema/fields.js";
import { isPlainObject, parseField } from "../schema/parse.js";
import { messageOf, TerrainError } from "../terrainError.js";

/** Raised only by a change that older readers would misread. They ignore keys that they do not know. */
export const TILE_SET_VERSION = 1;
/** Our one key in the TileJSON manifest. */
export const TILE_SET_KEY = "babylon-terrain";
export const MANIFEST_NAME = "tiles.json";
/** The keyword of the PNG text chunk that holds a `TileFacts`, as JSON. */
export const TILE_KEYWORD = "babylon-terrain-tile";
export const MAX_ZOOM = 26;

/** As TileJSON spells them: "mapbox" is Terrain-RGB. */
export type TileEncoding = "terrarium" | "mapbox";

/** A rectangle of tiles at one zoom, both ends included. */
export interface TileRange extends LatticeWindow {
  zoom: number;
}

/** A pyramid off the Web Mercator grid. Sample (column, row) is pixel (column, row) of `maxzoom`, counted from tile 0/0 there. */
export interface OwnGrid {
  columns: number;
  rows: number;
  /** Metres between samples. */
  cellSizeX: number;
  cellSizeZ: number;
  /** Absent for land that has no place on Earth. */
  georeference?: Georeference;
}

/** Tile z/x/y of the imagery covers the same square as tile z/x/y of the heights. */
export interface ImageryPyramid {
  /** In a folder: a URL template, relative to the manifest. */
  tiles?: string[];
  /** In a .pmtiles file: the bytes at which a second, complete PMTiles archive lies inside it. */
  archive?: { offset: number; length: number };
  /** A tile with transparent pixels is a PNG even in a "jpeg" pyramid, so go by its first bytes. */
  format: "jpeg" | "png";
  tileSize: number;
  maxzoom: number;
  /** Exactly these tiles and their ancestors exist. */
  coverage: TileRange[];
}

export interface TileSetFacts {
  version: number;
  minHeight: number;
  maxHeight: number;
  /** Some pixel within the land's bounds has no data. */
  holes: boolean;
  /** No height tiles exist but these and their ancestors. Those without any data are left out: see `TileFacts.children`. */
  coverage: TileRange[];
  /** Absent on the Web Mercator grid. */
  grid?: OwnGrid;
  imagery?: ImageryPyramid;
}

/** TileJSON 3.0.0. As the metadata of a .pmtiles file it has no `tiles`. */
export interface TileSetManifest {
  tiles?: string[];
  attribution?: string;
  minzoom: number;
  maxzoom: number;
  /** West, south, east and north in degrees. Only on the Web Mercator grid. */
  bounds?: number[];
  encoding: TileEncoding;
  tileSize: number;
  [TILE_SET_KEY]: TileSetFacts;
}

/** What a height tile says of itself and of all the tiles beneath it. */
export interface TileFacts {
  min: number;
  max: number;
  /** Metres by which the finest data may lie above or below this tile's surface. 0 for a tile without children. */
  error: number;
  /** Which children exist: 1 north-west, 2 north-east, 4 south-west, 8 south-east. */
  children: number;
}

/** Metres = offset + step × the 24 bits of red, green and blue. */
export const ENCODINGS: Record<TileEncoding, { offset: number; step: number }> = {
  terrarium: { offset: -32768, step: 1 / 256 },
  mapbox: { offset: -10000, step: 0.1 },
};

/** The 24 bits nearest to a height. Outside 0 to 2²⁴ − 1 where the encoding cannot hold it. */
export function encodeHeight(height: number, encoding: TileEncoding): number {
  const { offset, step } = ENCODINGS[encoding];
  return Math.round((height - offset) / step);
}

/** Interleaved RGB or RGBA to metres. Alpha 0 is no data, and gives NaN. */
export function decodeHeights(
  pixels: ArrayLike<number>,
  channels: number,
  encoding: TileEncoding,
  heights: Float32Array = new Float32Array(pixels.length / channels),
): Float32Array {
  const { offset, step } = ENCODINGS[encoding];
  for (let i = 0, at = 0; i < heights.length; i++, at += channels) {
    heights[i] =
      channels === 4 && pixels[at + 3] === 0
        ? NaN
        : offset + step * ((pixels[at] << 16) | (pixels[at + 1] << 8) | pixels[at + 2]);
  }
  return heights;
}

/** Whether tile z/x/y is in one of the ranges, or an ancestor of a tile that is. */
export function covers(coverage: readonly TileRange[], z: number, x: number, y: number): boolean {
  for (const { zoom, left, top, right, bottom } of coverage) {
    const up = zoom - z;
    if (up >= 0 && x >= left >> up && x <= right >> up && y >= top >> up && y <= bottom >> up) return true;
  }
  return false;
}

/** Where the text chunk starts: straight after the signature and the header chunk. */
const FACTS_AT = 33;

/** Undefined for a tile that some other program made, or whose text is damaged. */
export function readTileFacts(png: Uint8Array): TileFacts | undefined {
  const lead = `tEXt${TILE_KEYWORD}\0`;
  const letters = (from: number, to: number): string => new TextDecoder().decode(png.subarray(from, to));
  if (letters(FACTS_AT + 4, FACTS_AT + 4 + lead.length) !== lead) return undefined;
  try {
    const length = new DataView(png.buffer, png.byteOffset).getUint32(FACTS_AT);
    const { min, max, error, children } = JSON.parse(
      letters(FACTS_AT + 4 + lead.length, FACTS_AT + 8 + length),
    ) as TileFacts;
    return [min, max, error, children].every(Number.isFinite) ? { min, max, error, children } : undefined;
  } catch {
    return undefined;
  }
}

function declareManifest(): Field {
  const help = "";
  const whole = (min: number, max: number): Field => integer({ min, max, help });
  const [zoom, index, count, bytes, tileSize] = [
    whole(0, MAX_ZOOM),
    whole(0, 2 ** MAX_ZOOM - 1),
    whole(2, 2 ** 31),
    whole(0, 2 ** 53),
    whole(16, 4096),
  ];
  const [any, positive] = [number({ min: -1e12, max: 1e12, help }), number({ min: 1e-12, max: 1e12, help })];
  const tiles = optional(list(text({ help }), { minLength: 1, maxLength: 64, help }));
  const coverage = list(group({ zoom, left: index, top: index, right: index, bottom: index }, { help }), {
    minLength: 1,
    maxLength: 1e5,
    help,
  });
  const georeference = optional(
    group({ crs: optional(text({ help })), west: any, north: any, stepX: positive, stepY: positive }, { help }),
  );
  const grid = optional(
    group({ columns: count, rows: count, cellSizeX: positive, cellSizeZ: positive, georeference }, { help }),
  );
  const archive = optional(group({ offset: bytes, length: bytes }, { help }));
  const imagery = optional(
    group({ tiles, archive, format: choice(["jpeg", "png"], { help }), tileSize, maxzoom: zoom, coverage }, { help }),
  );
  const version = whole(1, TILE_SET_VERSION);
  return group(
    {
      tiles,
      attribution: optional(text({ help })),
      minzoom: zoom,
      maxzoom: zoom,
      tileSize,
      bounds: optional(list(number({ min: -180, max: 180, help }), { minLength: 4, maxLength: 4, help })),
      encoding: choice(Object.keys(ENCODINGS), { help }),
      [TILE_SET_KEY]: group(
        { version, minHeight: any, maxHeight: any, holes: { kind: "boolean", help }, coverage, grid, imagery },
        { help },
      ),
    },
    { help },
  );
}

/** Drops the keys that `field` does not declare, which in a preset would be mistakes. */
function known(field: Field, value: unknown): unknown {
  if (field.kind === "list" && Array.isArray(value)) return value.map((item) => known(field.item, item));
  if (field.kind !== "group" || !isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(field.fields).map(([key, child]) => [key, known(child, value[key])]));
}

/** Tells our sets from other people's TileJSON. */
export function isBakedManifest(json: unknown): boolean {
  return isPlainObject(json) && json[TILE_SET_KEY] !== undefined;
}

function contradictionIn({
  minzoom,
  maxzoom,
  bounds,
  tileSize,
  [TILE_SET_KEY]: facts,
}: TileSetManifest): string | undefined {
  const { grid, imagery } = facts;
  if (minzoom > maxzoom) return "minzoom is above maxzoom";
  if (facts.minHeight > facts.maxHeight) return "minHeight is above maxHeight";
  if (!grid && !(bounds && bounds[0] < bounds[2] && bounds[1] < bounds[3]))
    return "bounds must be west, south, east and north";
  if (grid && Math.max(grid.columns, grid.rows) > tileSize * 2 ** maxzoom)
    return `a grid of ${grid.columns} × ${grid.rows} does not fit zoom ${maxzoom}`;
  return imagery && !imagery.tiles && !imagery.archive ? "imagery has neither tiles nor an archive" : undefined;
}

/** Validates parsed JSON. `name` is the file or URL, for messages. */
export function parseTileSetManifest(json: unknown, name: string): TileSetManifest {
  const invalid = (problem: string): TerrainError => new TerrainError("invalid-file", `"${name}" ${problem}.`);
  if (!isBakedManifest(json)) throw invalid(`is not a baked tile set: it has no "${TILE_SET_KEY}" key`);
  const version: unknown = (json as TileSetManifest)[TILE_SET_KEY]?.version;
  if (typeof version === "number" && version > TILE_SET_VERSION) {
    throw invalid(
      `is a tile set of version ${version}, but this release reads up to version ${TILE_SET_VERSION}. Update babylon-terrain`,
    );
  }
  let manifest: TileSetManifest;
  try {
    const field = declareManifest();
    manifest = parseField(field, known(field, json), "") as TileSetManifest;
  } catch (error) {
    throw invalid(`is a damaged tile set: ${messageOf(error).replace(/\.$/, "")}`);
  }
  const contradiction = contradictionIn(manifest);
  if (contradiction) throw invalid(`is a damaged tile set: ${contradiction}`);
  return manifest;
}
