// Which part of a pyramid is the land, how large its cells are, and where it lies.
import { WEB_MERCATOR } from "../geo/crs.js";
import type { MapPlane } from "../geo/geoFrame.js";
import { centreOf } from "../geo/lattice.js";
import { requireProjectionAsync, findProjectionAsync, type Pair, type Projection } from "../geo/projection.js";
import { longitudeNear, metresPerDegree } from "../geo/wgs84.js";
import { clamp } from "../clamp.js";
import { type Rect } from "../lod/levels.js";
import { invalidSetting } from "../schema/parse.js";
import { eastward } from "./bounds.js";
import type { TileBounds } from "./roots.js";
import type { TileSource } from "./tileSource.js";
import type { TileSourceSettings } from "./tileSourceFields.js";

const RADIANS = Math.PI / 180;
/** Shaders count samples in 32-bit floats. */
const MAX_SAMPLES = 2 ** 24;
/** Metres of a worldwide set that are shown around an origin. One flat map is not true to scale much further. */
const WORLD_EXTENT = 400_000;

/** Web Mercator over tile 0/0/0: x from 0 to 1 eastward, and y from −1 to 0 northward. */
const UNIT_MERCATOR: Projection = {
  forward: (longitude, latitude) => [
    longitude / 360 + 0.5,
    Math.asinh(Math.tan(latitude * RADIANS)) / (2 * Math.PI) - 0.5,
  ],
  inverse: (x, y) => [(x - 0.5) * 360, Math.atan(Math.sinh((y + 0.5) * 2 * Math.PI)) / RADIANS],
};

/** Metres for a whole side of that square, at the scale of one latitude. */
function mercatorScale(latitude: number): Pair {
  const [east, north] = metresPerDegree(latitude);
  return [360 * east, 360 * north * Math.cos(latitude * RADIANS)];
}

function boxOfBounds([west, south, east, north]: number[]): TileBounds {
  const [[left, top], [right, bottom]] = [
    UNIT_MERCATOR.forward(west, Math.min(89, north)),
    UNIT_MERCATOR.forward(east, Math.max(-89, south)),
  ];
  return { west: left, east: right, north: -top, south: -bottom };
}

/** A set that is this wide goes round the Earth, and has no edge at the antimeridian. */
const ROUND = 0.999;

/** The part of `set` that is within `wanted`, with its west from 0 to 1. */
function overlap(set: TileBounds, wanted: TileBounds, path: string): TileBounds {
  const endless = set.east - set.west >= ROUND && (wanted.west < 0 || wanted.east > 1);
  const spans = [0, 1, -1].map((turns): Pair => [
    Math.max(set.west, wanted.west + turns),
    Math.min(set.east, wanted.east + turns),
  ]);
  const [west, east] =
    wanted.east - wanted.west >= 1
      ? [set.west, set.east]
      : endless
        ? [wanted.west, wanted.east]
        : spans.reduce((best, span) => (span[1] - span[0] > best[1] - best[0] ? span : best));
  const [north, south] = [Math.max(set.north, wanted.north), Math.min(set.south, wanted.south)];
  if (west >= east || north >= south) throw invalidSetting(path, "lies outside the tile set");
  return { west: west - Math.floor(west), east: east - Math.floor(west), north, south };
}

const WHOLE: TileBounds = { west: 0, north: 0, east: 1, south: 1 };

/** The part of tile 0/0/0 that is shown. */
export function boxOf(
  source: TileSource,
  { bounds, origin, cellSize }: TileSourceSettings,
  maxZoom: number,
): TileBounds {
  const { grid } = source;
  if (cellSize && (grid ?? source.bounds))
    throw invalidSetting("source.cellSize", `cannot be set, as "${source.name}" has a scale of its own`);
  if (grid) {
    if (bounds) throw invalidSetting("source.bounds", `needs a Web Mercator set, which "${source.name}" is not`);
    const side = grid.tileSize * 2 ** source.maxZoom!;
    return { west: 0, north: 0, east: grid.columns / side, south: grid.rows / side };
  }
  const box = source.bounds ? overlap(boxOfBounds(source.bounds), WHOLE, "source.url") : WHOLE;
  const tiles = 2 ** maxZoom;
  // An extract keeps whole tiles, however small the place that it was cut for.
  const tiny = !source.facts && Math.max(box.east - box.west, box.south - box.north) * tiles < 0.25;
  const [down, up] = [Math.floor, Math.ceil].map((round) => (value: number) => round(value * tiles) / tiles);
  const own = tiny ? { west: down(box.west), north: down(box.north), east: up(box.east), south: up(box.south) } : box;
  if (bounds) return overlap(own, boxOfBounds(eastward(bounds)!), "source.bounds");
  if (!origin || own.east - own.west < 0.95) return own;
  const [x, y] = UNIT_MERCATOR.forward(origin.longitude, origin.latitude);
  const half = WORLD_EXTENT / 2 / mercatorScale(origin.latitude)[0];
  return overlap(own, { west: x - half, east: x + half, north: -y - half, south: half - y }, "source.origin");
}

/** The pixels whose centres are in the box, where tile 0/0/0 is `side` pixels wide. At least two each way. */
export function areaOf(box: TileBounds, side: number): Rect {
  const span = (from: number, to: number): Pair => {
    const first = clamp(Math.ceil(from * side - 0.5 - 1e-4), 0, Math.ceil(to) * side - 2);
    return [first, Math.max(2, Math.floor(to * side - 0.5 + 1e-4) + 1 - first)];
  };
  const [[column, columns], [row, rows]] = [span(box.west, box.east), span(box.north, box.south)];
  return { column, row, columns, rows };
}

export interface TileLayout {
  cellSizeX: number;
  cellSizeZ: number;
  /** Of the land's centre from the node, in metres east and north. */
  offsetX: number;
  offsetZ: number;
  /** For land that has a place on Earth. */
  map?: { plane: MapPlane; projection: Projection };
}

function placed(cell: Pair, centre: Pair, plane: MapPlane, projection?: Projection): TileLayout {
  const [offsetX, offsetZ] = [0, 1].map((axis) => (centre[axis] - plane.origin[axis]) * plane.scale[axis]);
  return { cellSizeX: cell[0], cellSizeZ: cell[1], offsetX, offsetZ, map: projection && { plane, projection } };
}

/** `side` is the width of tile 0/0/0 in pixels of `maxZoom`. */
export async function layOutAsync(
  source: TileSource,
  { origin, cellSize }: TileSourceSettings,
  area: Rect,
  side: number,
  maxZoom: number,
): Promise<TileLayout> {
  if (Math.max(area.columns, area.rows) > MAX_SAMPLES) {
    const advice = "set its origin, its bounds, or a lower maxZoom";
    throw invalidSetting(
      "source",
      `is ${area.columns} × ${area.rows} samples, and the limit is ${MAX_SAMPLES} a side: ${advice}`,
    );
  }
  if (cellSize) return { cellSizeX: cellSize, cellSizeZ: cellSize, offsetX: 0, offsetZ: 0 };
  const { grid } = source;
  if (!grid) {
    const centre: Pair = [(area.column + area.columns / 2) / side, -(area.row + area.rows / 2) / side];
    const [middle] = UNIT_MERCATOR.inverse(...centre);
    const projection: Projection = {
      ...UNIT_MERCATOR,
      forward: (longitude, latitude) => UNIT_MERCATOR.forward(longitudeNear(longitude, middle), latitude),
    };
    const at = origin ? projection.forward(origin.longitude, origin.latitude) : centre;
    const scale = mercatorScale(UNIT_MERCATOR.inverse(...at)[1]);
    return placed([scale[0] / side, scale[1] / side], centre, { crs: WEB_MERCATOR, origin: at, scale }, projection);
  }
  const stride = 2 ** (source.maxZoom! - maxZoom);
  const { georeference: place = { west: 0, north: 0, stepX: 1, stepY: 1 } } = grid;
  const projection = await (origin
    ? requireProjectionAsync(place.crs, `source.origin is set, but "${source.name}"`)
    : findProjectionAsync(place.crs));
  const centre = centreOf({ ...place, columns: area.columns * stride, rows: area.rows * stride });
  const at = origin ? projection!.forward(origin.longitude, origin.latitude) : centre;
  if (Number.isNaN(at[0])) throw invalidSetting("source.origin", "lies outside the land's coordinate system");
  const plane: MapPlane = {
    crs: place.crs,
    origin: at,
    scale: [grid.cellSizeX / place.stepX, grid.cellSizeZ / place.stepY],
  };
  return placed([grid.cellSizeX * stride, grid.cellSizeZ * stride], centre, plane, projection);
}
