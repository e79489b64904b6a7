import type { NoisePlan } from "../noise/noisePlan.js";
import { TILE_COLUMNS, TILE_ROWS, type NoiseReader } from "../noise/noiseReader.js";
import { BASES, FRACTALS } from "../noiseFields.js";
import { scaleBetween, type Span } from "../raster.js";
import { inRuns, type Work } from "../work.js";

interface KernelExports {
  memory: WebAssembly.Memory;
  PLAN: WebAssembly.Global;
  TILE: WebAssembly.Global;
  SPAN: WebAssembly.Global;
  fillTile(
    basis: number,
    fractal: number,
    octaves: number,
    offset: number,
    warp: number,
    push: number,
    column: number,
    row: number,
    columns: number,
    rows: number,
    stride: number,
  ): void;
  rescaleTile(count: number, origin: number, scale: number, low: number, high: number): void;
}

/** Below this width, copying sample by sample is quicker than making a view of each row. */
const NARROW = 24;

/** An instance of the SIMD kernel. Reads are synchronous and leave no state, so one serves a whole thread. */
export class Kernel {
  private static shared?: Promise<Kernel>;
  private readonly exports: KernelExports;
  private readonly plan: Float64Array;
  private readonly tile: Float32Array;
  private readonly span: Float32Array;

  static async forThisThread(module: WebAssembly.Module | undefined): Promise<Kernel | undefined> {
    return module && (Kernel.shared ??= WebAssembly.instantiate(module).then((instance) => new Kernel(instance)));
  }

  private constructor(instance: WebAssembly.Instance) {
    const { memory, PLAN, TILE, SPAN } = (this.exports = instance.exports as unknown as KernelExports);
    this.plan = new Float64Array(memory.buffer, PLAN.value);
    this.tile = new Float32Array(memory.buffer, TILE.value, TILE_COLUMNS * TILE_ROWS);
    this.span = new Float32Array(memory.buffer, SPAN.value, 2);
  }

  /** As the plain `rescale`, to the bit. */
  rescale(values: Float32Array, from: Span, to: Span): Work {
    return inRuns(values.length, this.tile.length, (start, end) => {
      this.tile.set(values.subarray(start, end));
      this.exports.rescaleTile(end - start, from[0], scaleBetween(from, to), to[0], to[1]);
      values.set(this.tile.subarray(0, end - start), start);
    });
  }

  reader(plan: NoisePlan): NoiseReader {
    const basis = BASES.indexOf(plan.basis);
    const fractal = FRACTALS.indexOf(plan.fractal);
    const { octaves, offset, warp, push } = plan;
    const slots = [plan.warps[0], plan.warps[1], ...octaves];
    const packed = Float64Array.from(
      slots.flatMap((o) => [
        o.uColumn,
        o.uRow,
        o.uShift,
        o.vColumn,
        o.vRow,
        o.vShift,
        o.frequency,
        o.amplitude,
        o.seed,
      ]),
    );
    return {
      tileRows: plan.basis === "perlin" || plan.basis === "value" ? TILE_ROWS : TILE_ROWS / 4,
      read: ({ column, row, columns, rows, stride }, into, start, pitch, span) => {
        const { tile } = this;
        this.plan.set(packed);
        this.exports.fillTile(basis, fractal, octaves.length, offset, warp, push, column, row, columns, rows, stride);
        for (let from = 0, to = start; from < rows * TILE_COLUMNS; from += TILE_COLUMNS, to += pitch) {
          if (columns > NARROW) into.set(tile.subarray(from, from + columns), to);
          else for (let index = 0; index < columns; index++) into[to + index] = tile[from + index];
        }
        span[0] = Math.min(span[0], this.span[0]);
        span[1] = Math.max(span[1], this.span[1]);
      },
    };
  }
}
