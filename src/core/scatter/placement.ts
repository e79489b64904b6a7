// Where instances stand. Positions are metres east and north of the terrain's node, and depend on nothing but the settings and the ground.
import { clamp } from "../clamp.js";
import type { XYZ } from "../field/surface.js";
import { deriveSeed, hash, random, STEP_X, STEP_Y } from "../generate/noise/hash.js";
import { HECTARE, spreadOf, type ScatterSettings } from "./scatterFields.js";

/** What placement asks of a land. */
export interface ScatterSurface {
  /** The sign of north along the z axis of the matrices. */
  readonly northSign: number;
  /** The height, and the normal with z north; NaN where there is no ground. */
  surfaceAt(east: number, north: number, normal: XYZ): number;
  elevationOf(east: number, north: number, height: number): number;
  /** False under water, and on roads and buildings. */
  isFree(east: number, north: number, elevation: number): boolean;
  /** How much of the ground, from 0 to 1, these layers of the material take. */
  shareOf(layers: readonly number[], east: number, north: number): number;
}

const DEPTH = 5;
const SIDE = 1 << DEPTH;
/** Places that one cell offers. */
export const CANDIDATES = SIDE * SIDE;

/** An instance is a matrix, with its position counted from the cell's south-western corner, and then these. */
export const REACH = 16;
export const TONE = 17;
export const RISE_X = 18;
export const RISE_Z = 19;
export const INSTANCE_FLOATS = 20;

/** In spacings of the instances. */
const GROVE_WIDTH = 14;
const DEGREES = 180 / Math.PI;

const within = (value: number, limits?: readonly number[]): boolean =>
  !limits || (value >= limits[0] && value <= limits[1]);

/** Smooth noise between 0 and 1, with features one unit wide. */
function valueNoise(seed: number, x: number, y: number): number {
  const [i, j] = [Math.floor(x), Math.floor(y)];
  const u = (x - i) ** 2 * (3 - 2 * (x - i));
  const v = (y - j) ** 2 * (3 - 2 * (y - j));
  return (
    (random(seed, i, j) * (1 - u) + random(seed, i + 1, j) * u) * (1 - v) +
    (random(seed, i, j + 1) * (1 - u) + random(seed, i + 1, j + 1) * u) * v
  );
}

/**
 * Places one entry of `scatter`. A cell's candidates come in an order in which every prefix is spread evenly (Owen's nested
 * scrambling), and each is seen from less far than the one before, so a distant cell needs only its first few.
 */
export class ScatterPlacer {
  readonly cellSize: number;
  readonly distance: number;
  private readonly seed: number;
  private readonly align: number;
  /** The square of the share of `distance` within which all instances are drawn. */
  private readonly dense: number;
  private readonly normal: XYZ = { x: 0, y: 1, z: 0 };

  /** `name` is the mesh's, which keeps two kinds of the same density off each other's places. */
  constructor(
    private readonly settings: ScatterSettings,
    name: string,
    private readonly layers: readonly number[] | undefined,
    private readonly ground: ScatterSurface,
  ) {
    const { density, distance } = spreadOf(settings);
    this.cellSize = SIDE * Math.sqrt(HECTARE / Math.max(density, 1e-6));
    this.distance = density > 0 && layers?.length !== 0 ? distance : 0;
    this.seed = [...name].reduce((seed, letter) => deriveSeed(seed, letter.charCodeAt(0)), settings.seed);
    this.align =
      settings.align ?? Number(settings.mesh === "rock" || settings.mesh === "grass" || settings.mesh === "flowers");
    this.dense = (1 - settings.thinning) ** 2;
  }

  /** How many of a cell's candidates can be seen from this far away. */
  candidatesAt(distance: number): number {
    if (distance >= this.distance) return 0;
    if (this.dense === 1) return CANDIDATES;
    const share = (this.dense * (this.distance / distance) ** 2 - this.dense) / (1 - this.dense);
    return Math.ceil(CANDIDATES * Math.min(1, share));
  }

  /** Tries a cell's candidates from `first` to before `end`, and writes those that stand to `result`. Returns their number. */
  place(cellX: number, cellZ: number, first: number, end: number, result: Float32Array): number {
    const { cellSize, ground, normal, dense } = this;
    const { scale, sink } = this.settings;
    const cellSeed = hash((this.seed + Math.imul(cellX, STEP_X) + Math.imul(cellZ, STEP_Y)) | 0);
    let count = 0;
    for (let index = first; index < end; index++) {
      let column = 0;
      let row = 0;
      for (let depth = 0; depth < DEPTH; depth++) {
        const quadrant =
          ((index >> (2 * depth)) & 3) ^ Math.floor(4 * random(cellSeed, index & (4 ** depth - 1), -1 - depth));
        column = 2 * column + (quadrant & 1);
        row = 2 * row + (quadrant >> 1);
      }
      const x = ((column + 0.08 + 0.84 * random(cellSeed, index, 0)) / SIDE) * cellSize;
      const z = ((row + 0.08 + 0.84 * random(cellSeed, index, 1)) / SIDE) * cellSize;
      const height = this.heightIfAllowed(cellX * cellSize + x, cellZ * cellSize + z, random(cellSeed, index, 2));
      if (Number.isNaN(height)) continue;

      const at = INSTANCE_FLOATS * count++;
      const size = scale[0] + (scale[1] - scale[0]) * random(cellSeed, index, 3);
      normal.z *= ground.northSign;
      this.orient(2 * Math.PI * random(cellSeed, index, 4) * ground.northSign, size, result, at);
      result[at + 12] = x;
      result[at + 13] = height - sink * size;
      result[at + 14] = z * ground.northSign;
      result[at + 15] = 1;
      result[at + REACH] = this.distance * Math.sqrt(dense / (dense + ((1 - dense) * index) / CANDIDATES));
      // Neighbours are alike in part, as trees of one age and soil are.
      result[at + TONE] =
        0.5 * random(cellSeed, index, 5) +
        0.499 * valueNoise(this.seed + 2, 4 * (cellX + x / cellSize), 4 * (cellZ + z / cellSize));
      result[at + RISE_X] = -normal.x / normal.y;
      result[at + RISE_Z] = -normal.z / normal.y;
    }
    return count;
  }

  /** The cheap rules come first. `luck`, from 0 to 1, decides on the soft borders of patches and layers. */
  private heightIfAllowed(east: number, north: number, luck: number): number {
    const { ground, normal, layers, settings } = this;
    const chance = settings.patches === undefined ? 1 : this.inGrove(east, north, settings.patches);
    if (luck >= chance) return NaN;
    const height = ground.surfaceAt(east, north, normal);
    if (Number.isNaN(height)) return NaN;
    const elevation = ground.elevationOf(east, north, height);
    if (!within(elevation, settings.height) || !within(Math.acos(Math.min(1, normal.y)) * DEGREES, settings.slope))
      return NaN;
    if (settings.aspect) {
      const [from, to] = settings.aspect;
      const facing = (Math.atan2(normal.x, normal.z) * DEGREES + 360) % 360;
      if (normal.y === 1 || (from <= to ? facing < from || facing > to : facing < from && facing > to)) return NaN;
    }
    if (!ground.isFree(east, north, elevation)) return NaN;
    // A layer with a small share is hidden by the others' relief, so nothing may grow on it.
    return !layers || luck < chance * clamp(2 * ground.shareOf(layers, east, north) - 0.5, 0, 1) ? height : NaN;
  }

  /** The noise is close to normal, with a deviation of 0.167; the logistic curve stands in for its distribution. */
  private inGrove(east: number, north: number, share: number): number {
    const scale = SIDE / (GROVE_WIDTH * this.cellSize);
    const [x, z] = [(0.8 * east + 0.6 * north) * scale, (0.8 * north - 0.6 * east) * scale];
    const noise = 0.7 * valueNoise(this.seed, x, z) + 0.3 * valueNoise(this.seed + 1, 2.7 * z, 2.7 * x);
    const rank = 1 / (1 + Math.exp((-1.65 * (noise - 0.5)) / 0.167));
    return clamp(0.5 + (share - rank) / (0.6 * Math.min(share, 1 - share) + 1e-9), 0, 1);
  }

  /** Writes the three axes of a matrix: up leans toward the ground's normal, and the others are turned about it. */
  private orient(heading: number, size: number, matrix: Float32Array, at: number): void {
    const { normal, align } = this;
    const lean = 1 / Math.sqrt((align * normal.x) ** 2 + (1 + align * (normal.y - 1)) ** 2 + (align * normal.z) ** 2);
    const upX = align * normal.x * lean;
    const upY = (1 + align * (normal.y - 1)) * lean;
    const upZ = align * normal.z * lean;
    const rise = -(Math.cos(heading) * upX + Math.sin(heading) * upZ) / upY;
    const length = size / Math.sqrt(1 + rise * rise);
    const x = (matrix[at] = Math.cos(heading) * length);
    const y = (matrix[at + 1] = rise * length);
    const z = (matrix[at + 2] = Math.sin(heading) * length);
    matrix[at + 4] = upX * size;
    matrix[at + 5] = upY * size;
    matrix[at + 6] = upZ * size;
    matrix[at + 8] = y * upZ - z * upY;
    matrix[at + 9] = z * upX - x * upZ;
    matrix[at + 10] = x * upY - y * upX;
    matrix[at + 3] = matrix[at + 7] = matrix[at + 11] = 0;
  }
}
