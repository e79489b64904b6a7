import type { PagedGrid, GridWindow } from "../field/pagedGrid.js";
import type { DeepPartial } from "../schema/fields.js";
import type { WindowReader } from "./domain.js";
import { generatePool } from "./generatePool.js";
import { parseGeneratorSettings, type GeneratorSettings } from "./generatorFields.js";
import { Kernel } from "./kernel/kernel.js";
import { loadKernelAsync } from "./kernel/loadKernel.js";

/** Queries and rays ask for neighbours in turn, so samples are made in blocks, which are kept in a table that wraps around. */
const BLOCK = 8;
const TABLE = 32;

class GeneratedGrid implements PagedGrid {
  readonly inMemory = false;
  readonly columns = Infinity;
  readonly rows = Infinity;
  readonly cellSizeX: number;
  readonly cellSizeZ: number;
  readonly minHeight: number;
  readonly maxHeight: number;
  private readonly blocks = Array.from({ length: TABLE * TABLE }, () => new Float32Array(BLOCK * BLOCK));
  /** The column and row of the block in each slot. */
  private readonly origins = new Float64Array(2 * TABLE * TABLE).fill(NaN);

  constructor(
    private readonly settings: GeneratorSettings,
    private readonly module: WebAssembly.Module | undefined,
    private readonly read: WindowReader,
  ) {
    this.cellSizeX = this.cellSizeZ = settings.cellSize;
    this.minHeight = Math.fround(settings.minHeight);
    this.maxHeight = Math.fround(settings.maxHeight);
  }

  sample(column: number, row: number): number {
    const across = Math.floor(column / BLOCK);
    const down = Math.floor(row / BLOCK);
    const slot = (down & (TABLE - 1)) * TABLE + (across & (TABLE - 1));
    if (this.origins[2 * slot] !== across || this.origins[2 * slot + 1] !== down) {
      if (!Number.isFinite(across + down)) return NaN;
      const block = { column: across * BLOCK, row: down * BLOCK, columns: BLOCK, rows: BLOCK, stride: 1 };
      this.read(block, this.blocks[slot]);
      this.origins[2 * slot] = across;
      this.origins[2 * slot + 1] = down;
    }
    return this.blocks[slot][(row & (BLOCK - 1)) * BLOCK + (column & (BLOCK - 1))];
  }

  async readAsync({ column, row, columns, rows, stride }: GridWindow, signal?: AbortSignal): Promise<Float32Array> {
    const input = { module: this.module, settings: this.settings, window: { column, row, columns, rows, stride } };
    return (await generatePool.run("tile", input, { signal, brief: true })).heights;
  }
}

export async function createEndlessLandAsync(
  settings: DeepPartial<GeneratorSettings & { type: "generator" }>,
): Promise<PagedGrid> {
  const parsed = parseGeneratorSettings({ ...settings, endless: true });
  const [module, { tiledLand }] = await Promise.all([loadKernelAsync(), import("./tiledLand.js")]);
  return new GeneratedGrid(parsed, module, tiledLand(parsed, await Kernel.forThisThread(module)));
}
