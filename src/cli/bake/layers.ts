// Joins sources that adjoin on one lattice, and finds where and how deep each layer lies in the pyramid.
import type { Georeference } from "../../core/field/georeference.js";
import { clamp } from "../../core/clamp.js";
import { reframed } from "../../core/geo/lattice.js";
import { MAX_ZOOM } from "../../core/stream/tileSetFormat.js";
import { boxOf, placementAsync, withinFrame } from "./frame.js";
import { TILE_SIZE, type Frame, type SourceMosaic, type Source } from "./plan.js";

export type PlacedSource = Source & { georeference: Georeference };
type Member = SourceMosaic["members"][number];

/** Sheets of one survey share up to this many rows. Scenes that share more are blended. */
const MAX_COLLAR = 16;
/** Pixels may be this many doublings larger than cells, before the next zoom with four times the tiles is taken. */
const ZOOM_SLACK = 0.2;
/** A layer fades in over this many cells of the coarsest one. */
const FEATHER_CELLS = 4;
const MAX_FEATHER = 254;

/** Undefined unless the source's samples lie on the lattice through `anchor`. */
function memberOn(anchor: Georeference, source: PlacedSource): Member | undefined {
  const { crs, west, north, stepX, stepY } = source.georeference;
  const [column, row] = [(west - anchor.west) / anchor.stepX, (anchor.north - north) / anchor.stepY];
  const drifts = [
    column - Math.round(column),
    row - Math.round(row),
    source.columns * (stepX / anchor.stepX - 1),
    source.rows * (stepY / anchor.stepY - 1),
  ];
  return crs === anchor.crs && drifts.every((cells) => Math.abs(cells) < 1e-3)
    ? { source, column: Math.round(column), row: Math.round(row) }
    : undefined;
}

function adjoin(a: Member, b: Member): boolean {
  const across = Math.min(a.column + a.source.columns, b.column + b.source.columns) - Math.max(a.column, b.column);
  const down = Math.min(a.row + a.source.rows, b.row + b.source.rows) - Math.max(a.row, b.row);
  const shared = Math.min(across, down);
  return shared >= 0 && shared <= MAX_COLLAR && shared <= Math.max(1, Math.min(a.source.columns, a.source.rows) / 8);
}

/** Each group's columns and rows count from the first sample of its first member. */
function groupsOf(sources: PlacedSource[]): Member[][] {
  const left = new Set(sources);
  const groups: Member[][] = [];
  for (const first of left) {
    const waiting = new Set(
      [...left].flatMap((source) => (source !== first && memberOn(first.georeference, source)) || []),
    );
    const group: Member[] = [{ source: first, column: 0, row: 0 }];
    for (const member of group) {
      left.delete(member.source as PlacedSource);
      for (const other of waiting) if (adjoin(member, other) && waiting.delete(other)) group.push(other);
    }
    groups.push(group);
  }
  return groups;
}

async function layerOfAsync(frame: Frame, group: Member[]): Promise<SourceMosaic> {
  const { name, georeference: anchor } = group[0].source as PlacedSource;
  const least = (of: (member: Member) => number): number =>
    group.reduce((found, member) => Math.min(found, of(member)), Infinity);
  const [left, top] = [least(({ column }) => column), least(({ row }) => row)];
  const [columns, rows] = [
    -least(({ column, source }) => -column - source.columns) - left,
    -least(({ row, source }) => -row - source.rows) - top,
  ];
  const lattice = reframed(anchor, left, top, columns, rows);
  const members = group.map(({ source, column, row }) => ({ source, column: column - left, row: row - top }));

  const placement = await placementAsync(frame, lattice, name);
  const boxes = members.flatMap(({ source, column, row }) => {
    const box = boxOf(placement, column, row, source.columns, source.rows);
    return box ? withinFrame(frame, box) : [];
  });
  // Off the very middle, which on a polar map is the pole.
  const [here, east, south] = [
    [0, 0],
    [1, 0],
    [0, 1],
  ].map(([i, j]) => placement.toFrame(0.45 * columns + i, 0.45 * rows + j));
  const cell = Math.sqrt(
    Math.abs((east[0] - here[0]) * (south[1] - here[1]) - (east[1] - here[1]) * (south[0] - here[0])),
  );
  const zoom = clamp(Math.ceil(-Math.log2(cell * TILE_SIZE) - ZOOM_SLACK), 0, MAX_ZOOM) + 0;
  return { ...lattice, name, members, boxes: cell > 0 ? boxes : [], cell, zoom, feather: 0 };
}

export async function layersOfAsync(frame: Frame, sources: PlacedSource[]): Promise<SourceMosaic[]> {
  const layers: SourceMosaic[] = [];
  for (const group of groupsOf(sources)) layers.push(await layerOfAsync(frame, group));
  return layers;
}

/** From the bottom up: coarse before fine, and else in the given order. `least` and `fixed` are feathers in cells. */
export function stacked(layers: SourceMosaic[], least: number, fixed?: number): SourceMosaic[] {
  const coarsest = layers.reduce((cell, layer) => Math.max(cell, layer.cell), 0);
  // Like scenes differ a little in size from one latitude to the next.
  const fineness = ({ cell }: SourceMosaic): number => Math.round(4 * Math.log2(coarsest / cell));
  return layers
    .toSorted((a, b) => fineness(a) - fineness(b))
    .map((layer) => {
      const wanted = Math.max(least, Math.round((FEATHER_CELLS * coarsest) / layer.cell));
      // A narrow layer keeps its middle to itself.
      return {
        ...layer,
        feather: fixed ?? Math.ceil(Math.min(MAX_FEATHER, wanted, Math.min(layer.columns, layer.rows) / 8)),
      };
    });
}
