// Which tiles exist, and how they are shared out.
import { covers, type TileRange } from "../../core/stream/tileSetFormat.js";
import { childrenOf, TILE_SIZE, type FrameBounds, type TileIndex } from "./plan.js";

/** A window is a tile with up to this many zooms beneath it: 64 of the finest tiles, about a second's work. */
const WINDOW_DEPTH = 3;

/** The tiles of one zoom that a box touches by more than a rounding error. */
export function rangeOfBox(box: FrameBounds, zoom: number): TileRange {
  const slack = 1e-3 / TILE_SIZE;
  const [left, top] = [box[0], box[1]].map((edge) => Math.min(2 ** zoom - 1, Math.floor(edge * 2 ** zoom + slack)));
  const [right, bottom] = [box[2], box[3]].map((edge) => Math.floor(edge * 2 ** zoom - slack));
  return { zoom, left, top, right: Math.max(left, right), bottom: Math.max(top, bottom) };
}

export function cutAt(range: TileRange, zoom: number): TileRange {
  const up = Math.max(0, range.zoom - zoom);
  return {
    zoom: range.zoom - up,
    left: range.left >> up,
    top: range.top >> up,
    right: range.right >> up,
    bottom: range.bottom >> up,
  };
}

type Side = "left" | "top" | "right" | "bottom";

function joinedAlong(ranges: TileRange[], [from, to, first, last]: Side[]): TileRange[] {
  const order = (a: TileRange, b: TileRange): number => a.zoom - b.zoom || a[first] - b[first] || a[last] - b[last];
  const joined: TileRange[] = [];
  for (const range of ranges.toSorted((a, b) => order(a, b) || a[from] - b[from])) {
    const previous = joined.at(-1);
    if (previous && order(previous, range) === 0 && range[from] <= previous[to] + 1)
      previous[to] = Math.max(previous[to], range[to]);
    else joined.push({ ...range });
  }
  return joined;
}

/** The same tiles in fewer ranges, so that a thousand sheets do not swell the manifest. */
export function joined(ranges: TileRange[]): TileRange[] {
  return joinedAlong(joinedAlong(ranges, ["left", "right", "top", "bottom"]), ["top", "bottom", "left", "right"]);
}

/** The ranges that hold a tile or tiles beneath it. */
export function rangesUnder(coverage: TileRange[], { z, x, y }: TileIndex): TileRange[] {
  return coverage.filter((range) => covers([range], z, x, y));
}

export const deepestOf = (coverage: TileRange[]): number =>
  coverage.reduce((zoom, range) => Math.max(zoom, range.zoom), 0);

export const isWindow = (under: TileRange[], { z }: TileIndex): boolean => deepestOf(under) - z <= WINDOW_DEPTH;

/** `windows` depend on the inputs alone. `above` are the tiles over them, each made from its children. */
export function divide(coverage: TileRange[]): { windows: TileIndex[]; above: TileIndex[] } {
  const [windows, above]: TileIndex[][] = [[], []];
  const visit = (tile: TileIndex, ranges: TileRange[]): void => {
    const under = rangesUnder(ranges, tile);
    if (under.length === 0) return;
    if (isWindow(under, tile)) return void windows.push(tile);
    above.push(tile);
    for (const child of childrenOf(tile)) visit(child, under);
  };
  visit({ z: 0, x: 0, y: 0 }, coverage);
  return { windows, above };
}
