// The layers' weights at a point: what shaders/terrainSurface, terrainWeights and terrainPaint work out for a pixel close to the camera.
import { clamp } from "../core/clamp.js";
import { bilinear } from "../core/lod/levels.js";
import { MAX_LAYERS, type MaterialSettings } from "../core/preset/materialFields.js";
import type { Land } from "../mesh/land.js";
import type { Image } from "./images.js";
import { hasMask, NOISE_REACH, noiseSpanOf, paintingOrder, reliefOf, rulesOf, type Ramp } from "./lookData.js";
import { NOISE_SIZE, noiseSlices } from "./noiseImage.js";

const paint = new Float32Array(MAX_LAYERS);
/** The heights of a cell's corners and their neighbours, four by four. */
const around = new Float64Array(16);
const shape = { height: 0, east: 0, south: 0, curvature: 0 };

const cover = ([scale, from, to]: Ramp, value: number, shift: number): number => clamp(Math.min(value * scale + shift - from, to - value * scale - shift), 0, 1);

/** Filters one channel of a picture at a position in texels from the first one's centre. It repeats, so keep within one that does not. */
function filter(pixels: ArrayLike<number>, width: number, height: number, channels: number, channel: number, x: number, y: number): number {
  const [i, j] = [Math.floor(x), Math.floor(y)];
  const [west, north] = [((i % width) + width) % width, ((j % height) + height) % height];
  const [east, upper, lower] = [(west + 1) % width, north * width, ((north + 1) % height) * width];
  const at = (index: number): number => pixels[index * channels + channel];
  return bilinear(at(upper + west), at(upper + east), at(lower + west), at(lower + east), x - i, y - j);
}

function noiseAt(slice: number, channel: number, u: number, v: number): number {
  return filter(noiseSlices()[slice][0], NOISE_SIZE, NOISE_SIZE, 4, channel, u * NOISE_SIZE - 0.5, v * NOISE_SIZE - 0.5) / 127.5 - 1;
}

/** Fills `shape` from the normals and curvatures of the cell's corners. False where there is no ground. */
function readShape({ source: { grid }, endless }: Land, column: number, row: number): boolean {
  const { columns, rows, cellSizeX, cellSizeZ } = grid;
  if (!(endless ? Number.isFinite(column + row) : column > -1e-6 && row > -1e-6 && column < columns - 1 + 1e-6 && row < rows - 1 + 1e-6)) return false;
  const first = endless ? -Infinity : 0;
  const [i, j] = [clamp(Math.floor(column), first, columns - 2), clamp(Math.floor(row), first, rows - 2)];
  for (let at = 0; at < 16; at++) {
    const [x, y] = [i - 1 + (at & 3), j - 1 + (at >> 2)];
    around[at] = x >= first && y >= first && x < columns && y < rows ? grid.sample(x, y) : NaN;
  }
  shape.height = shape.east = shape.south = shape.curvature = 0;
  for (let corner = 0; corner < 4; corner++) {
    const at = 5 + (corner & 1) + 4 * (corner >> 1);
    const here = around[at];
    // A missing neighbour continues the slope from the other side.
    const rise = (step: number): number => (Number.isNaN(around[at + step]) ? here - around[at - step] : around[at + step] - here);
    const [x, z] = [(rise(-1) - rise(1)) / (2 * cellSizeX), (rise(-4) - rise(4)) / (2 * cellSizeZ)];
    const share = (corner & 1 ? column - i : 1 - column + i) * (corner & 2 ? row - j : 1 - row + j);
    const scale = share / Math.sqrt(x * x + z * z + 1);
    shape.height += share * here;
    shape.east += scale * x;
    shape.south += scale * z;
    shape.curvature += share * clamp(-(rise(-1) + rise(1)) / (2 * cellSizeX) - (rise(-4) + rise(4)) / (2 * cellSizeZ), -1, 1);
  }
  return !Number.isNaN(shape.height);
}

/** One material's rules on one land. */
export class LayerRules {
  readonly count: number;
  private readonly base: number;
  /** From the top layer down, without the base. */
  private readonly rules: (ReturnType<typeof rulesOf> & { index: number; noise: number; opacity: number; mask: number })[];
  private readonly noisy: boolean;

  /** `masks` gives their slices once they have arrived. */
  constructor(private readonly material: MaterialSettings, private readonly land: Land, private readonly masks: () => readonly Image[] | undefined) {
    const { layers } = material;
    const order = paintingOrder(layers);
    const masked = order.filter((index) => hasMask(layers[index]));
    this.count = layers.length;
    this.base = order.pop()!;
    this.rules = order.map((index) => ({ ...rulesOf(layers[index], reliefOf(land)), index, noise: NOISE_REACH * layers[index].noise, opacity: layers[index].opacity, mask: masked.indexOf(index) }));
    this.noisy = layers.some((layer) => layer.noise > 0 || layer.patches !== undefined);
  }

  /** See `Land.layerWeightsAt`. */
  weightsAt(column: number, row: number, weights: Float32Array): number {
    const { land, count } = this;
    weights.fill(0);
    if (!readShape(land, column, row)) return -1;
    land.paint?.levels.overlay.paintAt(column, row, paint);
    let painted = 0;
    for (let index = 0; land.paint && index < count; index++) painted += weights[index] = paint[index];
    if (painted < 1) this.addRuled(column, row, 1 - painted, weights);
    let strongest = 0;
    for (let index = 1; index < count; index++) if (weights[index] > weights[strongest]) strongest = index;
    return strongest;
  }

  private addRuled(column: number, row: number, whole: number, weights: Float32Array): void {
    const { land } = this;
    const { grid, placement } = land.source;
    const [east, south] = [land.xOf(column) - land.node.x, (land.zOf(row) - land.node.z) * land.south];
    const elevation = shape.height + placement.sagX * east * east + placement.sagZ * south * south;
    const tilt = Math.min(1, Math.sqrt(shape.east ** 2 + shape.south ** 2));
    const slope = (Math.asin(tilt) * 180) / Math.PI;
    const [noiseX, noiseY] = !this.noisy ? [0, 0] : land.vast ? this.noiseAt(column * grid.cellSizeX, row * grid.cellSizeZ) : this.noiseAt(east, south);
    const maps = "maps" in grid ? grid.maps : undefined;
    const eroded = (name: "flow" | "sediment" | "wear"): number => (maps ? filter(maps[name], grid.columns, grid.rows, 1, 0, column, row) : 0);
    const [flow, laidDown] = [eroded("flow"), eroded("sediment") - eroded("wear")];
    let left = 1;
    for (let position = 0; position < this.rules.length && left > 0; position++) {
      const { a, b, facing, index, noise, opacity, mask } = this.rules[position];
      let weight = opacity * cover(a[0], elevation, noiseX * noise) * cover(a[1], slope, noiseY * noise);
      if (weight === 0) continue;
      const shift = 0.5 * noiseY * noise;
      weight *= cover(a[2], shape.curvature, noiseY * noise) * cover(a[3], noiseX * Math.cos(2.4 * position) + noiseY * Math.sin(2.4 * position), 0);
      weight *= cover(b[0], flow, shift) * cover(b[1], Math.max(0, laidDown), shift) * cover(b[2], Math.max(0, -laidDown), shift);
      weight *= cover(b[3], (shape.east * facing[0] + shape.south * facing[1]) / Math.max(0.02, tilt), shift);
      weight = Math.min(left, mask < 0 ? weight : weight * this.maskAt(mask, column, row));
      weights[index] += whole * weight;
      left -= weight;
    }
    weights[this.base] += whole * left;
  }

  private noiseAt(east: number, south: number): number[] {
    const span = noiseSpanOf(this.land);
    const [u, v] = [east / span, south / span];
    const [x, y] = [noiseAt(0, 0, u, v), noiseAt(0, 1, u, v)];
    if (this.material.quality === "low") return [x, y];
    const [fineU, fineV] = [9 * u + 0.5 * noiseAt(0, 3, u, v), 9 * v + 0.5 * noiseAt(0, 2, u, v)];
    return [0.9 * x + 0.45 * noiseAt(1, 3, fineU, fineV), 0.9 * y + 0.45 * noiseAt(1, 2, fineU, fineV)];
  }

  private maskAt(mask: number, column: number, row: number): number {
    const image = this.masks()?.[mask >> 2];
    const { columns, rows } = this.land.source.grid;
    return image ? filter(image.pixels, image.width, image.height, 4, mask & 3, (column / (columns - 1)) * (image.width - 1), (row / (rows - 1)) * (image.height - 1)) / 255 : 0;
  }
}
