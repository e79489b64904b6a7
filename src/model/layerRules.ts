// The layers' weights at a point: what shaders/terrainSurface, terrainWeights and terrainPaint work out for a pixel close to the camera.
import { clamp } from "../core/clamp.js";
import type { PaintLevels } from "../core/edit/paintLevels.js";
import type { HeightRange } from "../core/field/minMaxPyramid.js";
import type { HeightGrid } from "../core/field/pagedGrid.js";
import type { Image } from "../core/field/rgbaImage.js";
import { bilinear } from "../core/lod/levels.js";
import { MAX_LAYERS, type MaterialSettings } from "../core/preset/materialFields.js";
import type { GridFrame } from "../core/source/gridFrame.js";
import { hasMask, NOISE_REACH, noiseSpanOf, paintingOrder, rulesOf, type Ramp } from "./layerRamps.js";
import { NOISE_SIZE, noiseSlices } from "./noiseImage.js";

/** What the rules read of a `TerrainModel`. */
interface RuledGround {
  readonly grid: HeightGrid;
  readonly transform: GridFrame;
  readonly endless: boolean;
  readonly elevationRange: HeightRange;
  readonly paint?: PaintLevels;
}

const paint = new Float32Array(MAX_LAYERS);
/** The heights of a cell's corners and their neighbours, four by four. */
const around = new Float64Array(16);
const shape = { height: 0, east: 0, south: 0, curvature: 0 };
/** The four channels of the last look into the noise, from −1 to 1. */
const noise4 = new Float64Array(4);
const noises = { x: 0, y: 0 };

// Scatter asks for hundreds of points a frame, so nothing here takes an array apart or makes a closure: both leave garbage.
const cover = (ramp: Ramp, value: number, shift: number): number =>
  Math.max(0, Math.min(1, value * ramp[0] + shift - ramp[1], ramp[2] - value * ramp[0] - shift));

/** Filters one channel of a picture at a position in texels from the first one's centre. */
function filter(
  pixels: ArrayLike<number>,
  width: number,
  height: number,
  channels: number,
  channel: number,
  x: number,
  y: number,
): number {
  const i = Math.min(width - 1, x | 0);
  const j = Math.min(height - 1, y | 0);
  const at = (j * width + i) * channels + channel;
  const east = i + 1 < width ? channels : 0;
  const south = j + 1 < height ? width * channels : 0;
  return bilinear(pixels[at], pixels[at + east], pixels[at + south], pixels[at + south + east], x - i, y - j);
}

/** Fills `noise4`. The noise repeats. */
function readNoise(slice: number, u: number, v: number): void {
  const pixels = noiseSlices()[slice][0];
  const x = u * NOISE_SIZE - 0.5;
  const y = v * NOISE_SIZE - 0.5;
  const west = Math.floor(x) & (NOISE_SIZE - 1);
  const east = (west + 1) & (NOISE_SIZE - 1);
  const upper = (Math.floor(y) & (NOISE_SIZE - 1)) * NOISE_SIZE;
  const lower = (upper + NOISE_SIZE) % (NOISE_SIZE * NOISE_SIZE);
  for (let k = 0; k < 4; k++) {
    noise4[k] =
      bilinear(
        pixels[4 * (upper + west) + k],
        pixels[4 * (upper + east) + k],
        pixels[4 * (lower + west) + k],
        pixels[4 * (lower + east) + k],
        x - Math.floor(x),
        y - Math.floor(y),
      ) /
        127.5 -
      1;
  }
}

/** From a sample of `around` to its neighbour. A missing one continues the slope from the other side. */
const rise = (at: number, step: number): number =>
  Number.isNaN(around[at + step]) ? around[at] - around[at - step] : around[at + step] - around[at];

/** Fills `shape` from the normals and curvatures of the cell's corners. False where there is no ground. */
function readShape({ grid, endless }: RuledGround, column: number, row: number): boolean {
  const { columns, rows, cellSizeX, cellSizeZ } = grid;
  if (
    !(endless
      ? Number.isFinite(column + row)
      : column > -1e-6 && row > -1e-6 && column < columns - 1 + 1e-6 && row < rows - 1 + 1e-6)
  )
    return false;
  const first = endless ? -Infinity : 0;
  const i = clamp(Math.floor(column), first, columns - 2);
  const j = clamp(Math.floor(row), first, rows - 2);
  for (let at = 0; at < 16; at++) {
    const x = i - 1 + (at & 3);
    const y = j - 1 + (at >> 2);
    around[at] = x >= first && y >= first && x < columns && y < rows ? grid.sample(x, y) : NaN;
  }
  shape.height = shape.east = shape.south = shape.curvature = 0;
  for (let corner = 0; corner < 4; corner++) {
    const at = 5 + (corner & 1) + 4 * (corner >> 1);
    const x = (rise(at, -1) - rise(at, 1)) / (2 * cellSizeX);
    const z = (rise(at, -4) - rise(at, 4)) / (2 * cellSizeZ);
    const share = (corner & 1 ? column - i : 1 - column + i) * (corner & 2 ? row - j : 1 - row + j);
    const scale = share / Math.sqrt(x * x + z * z + 1);
    shape.height += share * around[at];
    shape.east += scale * x;
    shape.south += scale * z;
    shape.curvature +=
      share *
      clamp(-(rise(at, -1) + rise(at, 1)) / (2 * cellSizeX) - (rise(at, -4) + rise(at, 4)) / (2 * cellSizeZ), -1, 1);
  }
  return !Number.isNaN(shape.height);
}

/** One material's rules on one land. */
export class LayerRules {
  readonly count: number;
  private readonly base: number;
  /** From the top layer down, without the base. */
  private readonly rules: (ReturnType<typeof rulesOf> & {
    index: number;
    noise: number;
    opacity: number;
    mask: number;
  })[];
  private readonly noisy: boolean;

  /** `masks` gives their slices once they have arrived. */
  constructor(
    private readonly material: MaterialSettings,
    private readonly model: RuledGround,
    private readonly masks: () => readonly Image[] | undefined,
  ) {
    const { layers } = material;
    const order = paintingOrder(layers);
    const masked = order.filter((index) => hasMask(layers[index]));
    this.count = layers.length;
    this.base = order.pop()!;
    this.rules = order.map((index) => ({
      ...rulesOf(layers[index], model.elevationRange),
      index,
      noise: NOISE_REACH * layers[index].noise,
      opacity: layers[index].opacity,
      mask: masked.indexOf(index),
    }));
    this.noisy = layers.some((layer) => layer.noise > 0 || layer.patches !== undefined);
  }

  /**
   * Fills `weights`, by index in `material.layers`, with each layer's share of the ground at a local position, paint included.
   * Returns the index of the largest, or −1 where there is no ground.
   */
  weightsAt(east: number, north: number, weights: Float32Array): number {
    const { model, count } = this;
    const column = model.transform.columnAt(east);
    const row = model.transform.rowAt(north);
    weights.fill(0);
    if (!readShape(model, column, row)) return -1;
    model.paint?.overlay.paintAt(column, row, paint);
    let painted = 0;
    for (let index = 0; model.paint && index < count; index++) painted += weights[index] = paint[index];
    if (painted < 1) this.addRuled(column, row, 1 - painted, weights);
    let strongest = 0;
    for (let index = 1; index < count; index++) if (weights[index] > weights[strongest]) strongest = index;
    return strongest;
  }

  private addRuled(column: number, row: number, whole: number, weights: Float32Array): void {
    const { grid, transform } = this.model;
    const east = transform.eastAt(column);
    const south = -transform.northAt(row);
    const elevation = transform.elevationOf(east, south, shape.height);
    const tilt = Math.min(1, Math.sqrt(shape.east ** 2 + shape.south ** 2));
    const slope = (Math.asin(tilt) * 180) / Math.PI;
    noises.x = noises.y = 0;
    if (this.noisy)
      this.readNoises(grid.inMemory ? east : column * grid.cellSizeX, grid.inMemory ? south : row * grid.cellSizeZ);
    const { x: noiseX, y: noiseY } = noises;
    const maps = grid.inMemory ? grid.maps : undefined;
    const flow = maps ? filter(maps.flow, grid.columns, grid.rows, 1, 0, column, row) : 0;
    const laidDown = maps
      ? filter(maps.sediment, grid.columns, grid.rows, 1, 0, column, row) -
        filter(maps.wear, grid.columns, grid.rows, 1, 0, column, row)
      : 0;
    let left = 1;
    for (let position = 0; position < this.rules.length && left > 0; position++) {
      const { a, b, facing, index, noise, opacity, mask } = this.rules[position];
      let weight = opacity * cover(a[0], elevation, noiseX * noise) * cover(a[1], slope, noiseY * noise);
      if (weight === 0) continue;
      const shift = 0.5 * noiseY * noise;
      weight *=
        cover(a[2], shape.curvature, noiseY * noise) *
        cover(a[3], noiseX * Math.cos(2.4 * position) + noiseY * Math.sin(2.4 * position), 0);
      weight *=
        cover(b[0], flow, shift) *
        cover(b[1], Math.max(0, laidDown), shift) *
        cover(b[2], Math.max(0, -laidDown), shift);
      weight *= cover(b[3], (shape.east * facing[0] + shape.south * facing[1]) / Math.max(0.02, tilt), shift);
      weight = Math.min(left, mask < 0 ? weight : weight * this.maskAt(mask, column, row));
      weights[index] += whole * weight;
      left -= weight;
    }
    weights[this.base] += whole * left;
  }

  private readNoises(east: number, south: number): void {
    const span = noiseSpanOf(this.model.grid);
    readNoise(0, east / span, south / span);
    noises.x = noise4[0];
    noises.y = noise4[1];
    if (this.material.quality === "low") return;
    readNoise(1, (9 * east) / span + 0.5 * noise4[3], (9 * south) / span + 0.5 * noise4[2]);
    noises.x = 0.9 * noises.x + 0.45 * noise4[3];
    noises.y = 0.9 * noises.y + 0.45 * noise4[2];
  }

  private maskAt(mask: number, column: number, row: number): number {
    const image = this.masks()?.[mask >> 2];
    const { columns, rows } = this.model.grid;
    return image
      ? filter(
          image.pixels,
          image.width,
          image.height,
          4,
          mask & 3,
          (column / (columns - 1)) * (image.width - 1),
          (row / (rows - 1)) * (image.height - 1),
        ) / 255
      : 0;
  }
}
