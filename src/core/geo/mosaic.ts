// Several georeferenced fields as one: the finest wins, feathered at its rim.
import type { Georeference } from "../field/georeference.js";
import { HeightField } from "../field/heightField.js";
import { TerrainError } from "../terrainError.js";
import { WorkerPool, type WorkOptions } from "../workers/workerPool.js";
import {
  centreOf,
  coverAsync,
  createControlGridAsync,
  latticeOf,
  reframed,
  type Lattice,
  type LatticeWindow,
} from "./lattice.js";
import { checkGridSize } from "./limits.js";
import type { Pair } from "./proj4Projection.js";
import { groundScaleAsync, requireProjectionAsync } from "./projection.js";
import type { WarpInput } from "./warp.js";

export interface NamedField {
  name: string;
  field: HeightField;
}

const pool = new WorkerPool(
  () => import("./warp.worker.ts?text"),
  () => import("./warp.js"),
);

/** A sample stands for the cell around it. */
const OWN_CELL = 0.5;
/** The feather spans this many cells of the coarsest field. */
const FEATHER_CELLS = 4;

const cellOf = ({ field }: NamedField): number => Math.sqrt(field.cellSizeX * field.cellSizeZ);

export function finestOf(parts: NamedField[]): NamedField {
  // Equal grids in degrees differ a little in metres from one latitude to the next.
  return parts.reduce((best, part) => (cellOf(part) < 0.98 * cellOf(best) ? part : best));
}

export function requireLattice({ name, field }: NamedField): Lattice {
  const lattice = latticeOf(field);
  if (!lattice) {
    throw new TerrainError(
      "invalid-file",
      `"${name}" does not say where on Earth it lies. It needs a world file beside it, or a format such as GeoTIFF.`,
    );
  }
  return lattice;
}

/** The part of the endless lattice through `anchor` that covers all the fields. */
export async function unionAsync(parts: NamedField[], anchor: Georeference, reach = OWN_CELL): Promise<Lattice> {
  const covers: LatticeWindow[] = [];
  for (const part of parts) {
    const lattice = requireLattice(part);
    if (lattice.crs !== anchor.crs) await requireProjectionAsync(lattice.crs, `"${part.name}"`);
    // Longitudes are unwrapped about the middle of the lattice, which for a field of the whole globe is far from its corner.
    const own = lattice.crs === anchor.crs && lattice.west === anchor.west;
    covers.push(
      await coverAsync(
        lattice,
        { ...anchor, columns: own ? lattice.columns : 1, rows: 1 },
        reach,
        `"${finestOf(parts).name}"`,
      ),
    );
  }
  const [left, top] = [Math.min(...covers.map((cover) => cover.left)), Math.min(...covers.map((cover) => cover.top))];
  const [columns, rows] = [
    Math.max(...covers.map((cover) => cover.right)) - left + 1,
    Math.max(...covers.map((cover) => cover.bottom)) - top + 1,
  ];
  return reframed(anchor, left, top, columns, rows);
}

/** The fields' heights at the samples of `target`. `scale` is its metres per unit. */
export async function resampleAsync(
  parts: NamedField[],
  target: Lattice,
  scale: Pair,
  options: WorkOptions,
  reach = OWN_CELL,
): Promise<HeightField> {
  const { columns, rows, ...georeference } = target;
  checkGridSize(
    columns,
    rows,
    `The land of "${parts[0].name}"${parts.length > 1 ? ` and ${parts.length - 1} more, at the finest cell size,` : ""}`,
  );
  const coarseFirst = parts.toSorted((a, b) => cellOf(b) - cellOf(a));
  const layers: WarpInput[] = [];
  for (const part of coarseFirst) {
    const source = requireLattice(part);
    const cover = await coverAsync(source, target, reach, `"${part.name}"`);
    const window = {
      left: Math.max(0, cover.left),
      top: Math.max(0, cover.top),
      right: Math.min(columns - 1, cover.right),
      bottom: Math.min(rows - 1, cover.bottom),
    };
    if (!(window.left <= window.right && window.top <= window.bottom)) continue;
    // A narrow field keeps its middle to itself.
    const feather = Math.ceil(
      Math.min(254, (FEATHER_CELLS * cellOf(coarseFirst[0])) / cellOf(part), Math.min(source.columns, source.rows) / 8),
    );
    const map = await createControlGridAsync(target, window, source, `"${part.name}"`, options.signal);
    layers.push({ columns: source.columns, rows: source.rows, heights: part.field.heights, map, reach, feather });
  }
  const heights = await pool.run("paint", { columns, rows, layers }, options);
  return new HeightField({
    columns,
    rows,
    heights,
    cellSizeX: target.stepX * scale[0],
    cellSizeZ: target.stepY * scale[1],
    georeference,
  });
}

/** A field's metres per unit, carried from its own middle to that of `target`. The ratio keeps its feet, or an overridden cell size. */
export async function scaleAtAsync(
  { cellSizeX, cellSizeZ }: HeightField,
  own: Lattice,
  target: Lattice,
): Promise<Pair> {
  const [there, here] = [
    await groundScaleAsync(own.crs, ...centreOf(own)),
    await groundScaleAsync(own.crs, ...centreOf(target)),
  ];
  return [(cellSizeX / own.stepX) * (here[0] / there[0]), (cellSizeZ / own.stepY) * (here[1] / there[1])];
}

/** On the lattice of the finest field, whose samples are kept as they are. */
export async function mosaicAsync(parts: NamedField[], options: WorkOptions): Promise<HeightField> {
  if (parts.length === 1) return parts[0].field;
  const finest = finestOf(parts);
  const own = requireLattice(finest);
  const target = await unionAsync(parts, own);
  return resampleAsync(parts, target, await scaleAtAsync(finest.field, own, target), options);
}
