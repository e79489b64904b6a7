// Fields as one grid in a coordinate system that is asked for.
import { HeightField } from "../field/heightField.js";
import { TerrainError } from "../terrainError.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { agreeAsync } from "./chooseCrs.js";
import { crsLabel } from "./crs.js";
import { centreOf } from "./lattice.js";
import { finestOf, mosaicAsync, requireLattice, resampleAsync, unionAsync, type NamedField } from "./mosaic.js";
import { createConverterAsync, groundScaleAsync, type Pair } from "./projection.js";

/** In cells. A grid that would move less than this is in that system already, under another name. */
const NEGLIGIBLE = 0.01;

async function renamedAsync(part: NamedField, crs: string): Promise<NamedField> {
  const { columns, rows, ...own } = requireLattice(part);
  const { heights, cellSizeX, cellSizeZ } = part.field;
  const corners: Pair[] = [
    [own.west, own.north],
    [own.west + columns * own.stepX, own.north - rows * own.stepY],
  ];
  for (const corner of corners)
    if (!own.crs || !(await agreeAsync(own.crs, crs, corner, NEGLIGIBLE * cellSizeX))) return part;
  const field = new HeightField({ columns, rows, heights, cellSizeX, cellSizeZ, georeference: { ...own, crs } });
  return { ...part, field };
}

/** The finest field keeps its samples if it is in `crs`. Otherwise the cells are square, and as large as its own. */
export async function reprojectAsync(given: NamedField[], crs: string, options: WorkOptions): Promise<HeightField> {
  const parts = await Promise.all(given.map((part) => renamedAsync(part, crs)));
  const finest = finestOf(parts);
  const own = requireLattice(finest);
  if (own.crs === crs) return mosaicAsync(parts, options);
  const centre = (await createConverterAsync(own.crs, crs, 0, `"${finest.name}"`))(...centreOf(own));
  if (Number.isNaN(centre[0]))
    throw new TerrainError("invalid-setting", `"${finest.name}" lies outside the map of "${crsLabel(crs)}".`);
  const [before, after] = [await groundScaleAsync(own.crs, ...centreOf(own)), await groundScaleAsync(crs, ...centre)];
  const cell = Math.sqrt(own.stepX * before[0] * own.stepY * before[1]);
  const anchor = { crs, west: centre[0], north: centre[1], stepX: cell / after[0], stepY: cell / after[1] };
  // Other than 1 where an option has overridden the cell size.
  const stretch = Math.sqrt(finest.field.cellSizeX * finest.field.cellSizeZ) / cell;
  return resampleAsync(parts, await unionAsync(parts, anchor), [after[0] * stretch, after[1] * stretch], options);
}
