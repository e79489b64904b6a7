// The work of one thread: a tile and all beneath it, depth first, so that it holds only a few tiles at a time.
import { halveGrid } from "../../core/field/resample.js";
import type { TileRange } from "../../core/stream/tileSetFormat.js";
import { isWindow, rangesUnder } from "./coverage.js";
import { fs, path } from "./disk.js";
import { makeHeightTile } from "./heightTile.js";
import { makeImageryTile } from "./imageryTile.js";
import { spareMemory } from "./memory.js";
import { AreaPainter } from "./painter.js";
import { partFile, readSummary, writePartAsync, type StoredTile, type Summary } from "./parts.js";
import {
  areaOf,
  childrenOf,
  pixelsAcross,
  TILE_SIZE,
  type BakePlan,
  type Planes,
  type PyramidName,
  type TileIndex,
} from "./plan.js";
import { shadeAsync } from "./relief.js";
import { blankPlanes, SourceReader } from "./sourceReader.js";

export interface PartInput {
  folder: string;
  pyramid: PyramidName;
  tile: TileIndex;
  module?: WebAssembly.Module;
}

export const PLAN_NAME = "plan.json";
const HALF = TILE_SIZE / 2;

interface Bench {
  folder: string;
  plan: BakePlan;
  painter: AreaPainter;
}

let recent: Bench | undefined;

function benchOf({ folder, module }: PartInput): Bench {
  if (recent?.folder === folder) return recent;
  const plan = JSON.parse(fs.readFileSync(path.join(folder, PLAN_NAME), "utf8")) as BakePlan;
  return (recent = { folder, plan, painter: new AreaPainter(plan.frame, new SourceReader(folder, module)) });
}

/** Whether a pixel that lies well within the land's bounds has no data. */
function hasHoles({ land, heights }: BakePlan, tile: TileIndex, plane: Float32Array): boolean {
  const { zoom, left, top } = areaOf(tile);
  // Imagery that ends on the outer samples leaves half a cell bare.
  const inset = 0.5 + 2 ** (zoom - heights.maxzoom) / 2;
  const [fromX, fromY] = [land[0] * pixelsAcross(zoom) - left, land[1] * pixelsAcross(zoom) - top].map((edge) =>
    Math.max(0, Math.floor(edge + inset)),
  );
  const [toX, toY] = [land[2] * pixelsAcross(zoom) - left, land[3] * pixelsAcross(zoom) - top].map((edge) =>
    Math.min(TILE_SIZE, Math.ceil(edge - inset)),
  );
  for (let row = fromY; row < toY; row++)
    for (let at = row * TILE_SIZE + fromX; at < row * TILE_SIZE + toX; at++) if (plane[at] !== plane[at]) return true;
  return false;
}

async function paintAsync({ plan, painter }: Bench, pyramid: PyramidName, tile: TileIndex): Promise<Planes> {
  const { layers } = plan[pyramid]!;
  const planes = await painter.paintAsync(layers, areaOf(tile), pyramid === "heights" ? 1 : 3);
  if (pyramid === "imagery" && plan.relief)
    await shadeAsync(painter, plan.heights.layers, plan.relief, areaOf(tile), planes, layers.length === 0);
  return planes;
}

function shrinkInto(planes: Planes, child: Summary, quarter: number): void {
  const corner = (quarter >> 1) * HALF * TILE_SIZE + (quarter & 1) * HALF;
  child.planes.forEach((plane, channel) => {
    const small = halveGrid(plane, TILE_SIZE);
    for (let row = 0; row < HALF; row++)
      planes[channel].set(small.subarray(row * HALF, (row + 1) * HALF), corner + row * TILE_SIZE);
  });
}

/** Adds the tiles that it makes to `tiles`. Above the windows, the children are parts that other jobs have left. */
async function buildAsync(
  bench: Bench,
  pyramid: PyramidName,
  tile: TileIndex,
  under: TileRange[],
  tiles: StoredTile[],
): Promise<Summary> {
  const { plan, folder } = bench;
  const children: (Summary | undefined)[] = [];
  for (const child of childrenOf(tile)) {
    const ranges = rangesUnder(under, child);
    if (ranges.length === 0) children.push(undefined);
    else
      children.push(
        isWindow(under, tile)
          ? await buildAsync(bench, pyramid, child, ranges, tiles)
          : readSummary(partFile(folder, pyramid, child)),
      );
  }
  if (children.some(Boolean)) spareMemory();
  const planes = children.includes(undefined)
    ? await paintAsync(bench, pyramid, tile)
    : blankPlanes(children[0]!.planes.length, TILE_SIZE ** 2);
  children.forEach((child, quarter) => child && shrinkInto(planes, child, quarter));

  const tileCount = children.reduce((sum, child) => sum + (child?.tileCount ?? 0), 0);
  if (tile.z > plan[pyramid]!.maxzoom) return { planes, holes: false, tileCount };
  const ownHoles = hasHoles(plan, tile, planes[0]);
  const summary = { planes, holes: ownHoles || children.some((child) => child?.holes), tileCount };
  const made =
    pyramid === "heights"
      ? makeHeightTile(plan, tile, planes[0], children)
      : { bytes: makeImageryTile(plan, planes, ownHoles) };
  if (!made) return summary;
  const { bytes, ...facts } = made;
  tiles.push({ ...tile, bytes });
  return { ...summary, ...facts, tileCount: tileCount + 1 };
}

export const jobs = {
  async part(input: PartInput): Promise<void> {
    const { folder, pyramid, tile } = input;
    const bench = benchOf(input);
    const tiles: StoredTile[] = [];
    const summary = await buildAsync(bench, pyramid, tile, rangesUnder(bench.plan[pyramid]!.coverage, tile), tiles);
    await writePartAsync(partFile(folder, pyramid, tile), summary, tiles);
  },
};
