// What the round brushes share.
import { smoothStep } from "../generate/exactMath.js";
import { interpolateGrid, type Rect } from "../lod/levels.js";
import { TerrainError } from "../terrainError.js";
import type { StrokeCanvas } from "./canvas.js";
import { areaOf, clipTo, rectBetween } from "./rects.js";
import { CHUNK, CHUNK_REACH } from "./sheet.js";

export interface Dab {
  x: number;
  z: number;
  radius: number;
  hardness?: number;
}

/** More would hold up the page for many seconds. */
const MAX_STROKE_SAMPLES = 4097 ** 2;

export function checkSize(samples: number, field: string): void {
  if (samples <= MAX_STROKE_SAMPLES) return;
  const [count, limit] = [samples, MAX_STROKE_SAMPLES].map((value) => Math.round(value).toLocaleString("en-US"));
  throw new TerrainError(
    "too-large",
    `${field} makes the stroke cover ${count} samples of this land, but the limit is ${limit}.`,
  );
}

/** The land's samples between two corners in metres. */
export function samplesWithin(
  { land, lattice }: StrokeCanvas,
  minX: number,
  minZ: number,
  maxX: number,
  maxZ: number,
): Rect {
  const { originX, originZ, cellSizeX, cellSizeZ } = lattice;
  const rect = clipTo(
    land.grid,
    rectBetween(
      Math.ceil((minX - originX) / cellSizeX),
      Math.ceil((originZ - maxZ) / cellSizeZ),
      Math.floor((maxX - originX) / cellSizeX),
      Math.floor((originZ - minZ) / cellSizeZ),
    ),
  );
  const farthest = Math.max(-rect.column, -rect.row, rect.column + rect.columns, rect.row + rect.rows);
  const limit = (CHUNK_REACH * CHUNK) / 2;
  if (areaOf(rect) > 0 && farthest >= limit)
    throw new TerrainError("too-large", `The stroke lies ${farthest} cells from the origin, but edits reach ${limit}.`);
  return rect;
}

export function rectOfDab(canvas: StrokeCanvas, { x, z, radius }: Dab): Rect {
  const rect = samplesWithin(canvas, x - radius, z - radius, x + radius, z + radius);
  checkSize(areaOf(rect), "stroke.radius");
  return rect;
}

/** 1 up to `hardness`, 0 from 1 on, and smooth between. */
export function falloff(distance: number, hardness: number): number {
  return distance <= hardness ? 1 : distance >= 1 ? 0 : 1 - smoothStep(hardness, 1, distance);
}

/** Visits each sample under a dab with its weight, and its position in metres. */
export function eachInDab(
  canvas: StrokeCanvas,
  dab: Dab,
  visit: (column: number, row: number, weight: number, x: number, z: number) => void,
): void {
  const { originX, originZ, cellSizeX, cellSizeZ } = canvas.lattice;
  const { radius, hardness = 1 } = dab;
  const rect = rectOfDab(canvas, dab);
  for (let row = rect.row; row < rect.row + rect.rows; row++) {
    const z = originZ - row * cellSizeZ;
    for (let column = rect.column; column < rect.column + rect.columns; column++) {
      const x = originX + column * cellSizeX;
      const weight = falloff(Math.sqrt((x - dab.x) * (x - dab.x) + (z - dab.z) * (z - dab.z)) / radius, hardness);
      if (weight > 0) visit(column, row, weight, x, z);
    }
  }
}

/** The ground at a position, as if no hole had been cut; beyond a finite land, at its nearest edge. NaN where the source has none. */
export function groundAt(canvas: StrokeCanvas, x: number, z: number): number {
  const { originX, originZ, cellSizeX, cellSizeZ } = canvas.lattice;
  return interpolateGrid(canvas.land.grid, (x - originX) / cellSizeX, (originZ - z) / cellSizeZ, (i, j) =>
    canvas.heightAt(i, j),
  );
}
