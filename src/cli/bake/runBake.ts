// The steps of a bake: open the inputs, plan, bake the windows, bake the tiles above them, assemble.
import type { ReadSettings } from "../../core/formats/readFields.js";
import type { GeneratorSettings } from "../../core/generate/generatorFields.js";
import { loadKernelAsync } from "../../core/generate/kernel/loadKernel.js";
import { TerrainError } from "../../core/terrainError.js";
import { WorkerPool } from "../../core/workers/workerPool.js";
import type { Console } from "../command.js";
import { checkCrsUsedAsync, failure } from "../files.js";
import { rounded } from "../output.js";
import { Assembler } from "./assemble.js";
import { divide } from "./coverage.js";
import { fs, path, rememberedAsync } from "./disk.js";
import { openElevationAsync, openGeneratorAsync } from "./heightInputs.js";
import { areExportTiles, heightInputsOf, openExportAsync } from "./heightLayers.js";
import { openPictureAsync } from "./imageryInputs.js";
import { jobs, PLAN_NAME, type PartInput } from "./jobs.js";
import { makePlanAsync, type PlanSettings, type Sources } from "./makePlan.js";
import { spareMemory } from "./memory.js";
import { partFile } from "./parts.js";
import type { BakePlan, Source } from "./plan.js";
import type { StagingPlace } from "./staging.js";
import {
  checkOutput,
  isArchive,
  makeWork,
  otherRecipes,
  publishFolder,
  removeWork,
  workFolderOf,
} from "./workFolder.js";

/** All that the tiles depend on. */
export interface Recipe extends PlanSettings {
  /** With a generator, the one name of its preset. */
  inputs: string[];
  generator?: GeneratorSettings;
  read: ReadSettings;
  imagery: string[];
  pan: string[];
  bands?: number[];
  imageryNoData?: number;
}

export interface RunSettings {
  output: string;
  force: boolean;
  workers: number;
  /** The ith of n, from 1. */
  shard?: number[];
  merge: boolean;
}

const pool = new WorkerPool(
  () => import("./bake.worker.ts?text"),
  async () => ({ jobs }),
);

/** A log gets no progress bar, so it gets a line this often. */
const REPORT_MS = 10_000;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

async function openInputsAsync(folder: string, recipe: Recipe, console: Console): Promise<Sources> {
  const { inputs, generator, imagery, pan } = recipe;
  const step = console.step(generator ? "Generating" : "Reading");
  let opened = 0;
  const openAllAsync = async (
    names: string[],
    open: (stage: StagingPlace, name: string) => Promise<Source[] | Source>,
  ): Promise<Source[]> => {
    const sources: Source[] = [];
    for (const name of names) {
      step.onProgress?.(opened / (inputs.length + imagery.length + pan.length));
      const stem = `input-${opened++}`;
      sources.push(
        ...[await rememberedAsync(path.join(folder, `${stem}.json`), () => open({ folder, stem }, name))].flat(),
      );
      spareMemory();
    }
    return sources;
  };
  const picture = (stage: StagingPlace, name: string): Promise<Source> =>
    openPictureAsync(stage, name, { bands: recipe.bands, noDataValue: recipe.imageryNoData });
  const land = (stage: StagingPlace, name: string): Promise<Source[]> =>
    generator
      ? openGeneratorAsync(stage, name, generator, { ...step, workers: 0 })
      : openElevationAsync(stage, name, recipe.read);
  const names = heightInputsOf(inputs, recipe.read);
  const parts = await openAllAsync(names, land);
  await checkCrsUsedAsync(recipe.read.crs, parts);
  const join = (): Promise<Source[]> => openExportAsync({ folder, stem: "joined" }, parts, recipe.read);
  return {
    heights: areExportTiles(parts, names) ? await rememberedAsync(path.join(folder, "joined.json"), join) : parts,
    imagery: await openAllAsync(imagery, picture),
    pan: await openAllAsync(pan, picture),
  };
}

const isDone = ({ folder, pyramid, tile }: PartInput): boolean => fs.existsSync(partFile(folder, pyramid, tile));

/** After a failure, the jobs under way finish and no others start. */
async function runPartsAsync(parts: PartInput[], workers: number, onDone: () => void): Promise<void> {
  const queue = parts.toReversed();
  const lanes = await Promise.allSettled(
    Array.from({ length: Math.max(1, workers) }, async () => {
      try {
        for (let part = queue.pop(); part; part = queue.pop()) {
          await pool.run("part", part, { workers });
          onDone();
        }
      } finally {
        queue.length = 0;
      }
    }),
  );
  for (const lane of lanes) if (lane.status === "rejected") throw lane.reason;
}

function progressOf(console: Console, label: string, done: number, total: number): () => void {
  const { onProgress } = console.step(label);
  const [start, before] = [Date.now(), done];
  let reported = start;
  onProgress?.(done / (total || 1));
  return () => {
    done++;
    if (Date.now() - reported >= REPORT_MS && done < total) {
      reported = Date.now();
      const seconds = Math.ceil(((reported - start) * (total - done)) / (done - before) / 1000);
      console.print(
        `${label}: ${done} of ${total}, about ${seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`} left`,
      );
    }
    onProgress?.(done / total);
  };
}

function unfinished(output: string, folder: string, detail: string): TerrainError {
  const others =
    otherRecipes(folder).length > 0
      ? " Some shards were run with other inputs or options, and all must have the same."
      : "";
  return new TerrainError("load-failed", `"${output}" cannot be merged: ${detail}.${others}`);
}

async function assembleAsync(
  folder: string,
  plan: BakePlan,
  { generator, read }: Recipe,
  { output, force }: RunSettings,
  console: Console,
): Promise<void> {
  const assembler = new Assembler(folder, plan, console.step("Writing").onProgress);
  const { heights, imagery } = assembler.roots;
  if (!heights?.facts) {
    removeWork(folder, false);
    throw new TerrainError(
      "invalid-file",
      `"${plan.heights.layers[0].name}" holds no heights: every sample is no data.`,
    );
  }
  const draft = path.join(folder, "set");
  fs.rmSync(draft, { recursive: true, force: true });
  if (isArchive(output)) await assembler.writeArchiveAsync(draft);
  else assembler.writeFolder(draft);
  checkOutput(output, force);
  if (isArchive(output)) fs.renameSync(draft, output);
  else publishFolder(draft, output);
  removeWork(folder, true);
  const pictures = imagery ? `; ${counted(imagery.tileCount, "imagery tile")} to zoom ${plan.imagery!.maxzoom}` : "";
  const range = `from ${rounded(heights.facts.min)} to ${rounded(heights.facts.max)} m`;
  console.print(
    `${output}: ${counted(heights.tileCount, "height tile")} to zoom ${plan.heights.maxzoom}, ${range}${pictures}`,
  );
  // Terrain tools export floats from 0 to 1. So might a survey of a tidal flat, which is why this is no error.
  const { min, max } = heights.facts;
  if (
    !generator &&
    (read.maxHeight ?? read.heightScale) === undefined &&
    min < max &&
    min >= (read.minHeight ?? 0) &&
    max <= (read.minHeight ?? 0) + 1
  ) {
    console.print(
      "All heights lie within one metre. If 0 and 1 stand for the lowest and highest, bake again with --force, and give their metres with --min-height and --max-height.",
    );
  }
}

async function bakeInAsync(folder: string, recipe: Recipe, run: RunSettings, console: Console): Promise<void> {
  const { output, workers, shard, merge } = run;
  const plan = await rememberedAsync(path.join(folder, PLAN_NAME), async () =>
    makePlanAsync(folder, await openInputsAsync(folder, recipe, console), recipe),
  );
  const module = recipe.generator?.endless ? await loadKernelAsync() : undefined;
  const partsOf = (kind: "windows" | "above"): PartInput[] =>
    (["heights", "imagery"] as const).flatMap((pyramid) =>
      divide(plan[pyramid]?.coverage ?? [])[kind].map((tile) => ({ folder, pyramid, tile, module })),
    );

  const windows = partsOf("windows").filter((_, i) => !shard || i % shard[1] === shard[0] - 1);
  const missing = windows.filter((part) => !isDone(part));
  const done = windows.length - missing.length;
  if (merge && missing.length > 0) {
    const advice = "Run the shards again, or leave out --merge to bake them here";
    throw unfinished(output, folder, `${missing.length} of ${windows.length} windows are not baked. ${advice}`);
  }
  if (done > 0 && !merge) console.print(`Resuming: ${done} of ${counted(windows.length, "window")} done already`);
  await runPartsAsync(missing, workers, progressOf(console, "Baking windows", done, windows.length));
  if (shard) {
    const next = "When all are, run the same command with --merge in place of --shard";
    return console.print(
      `${output}: shard ${shard.join("/")} is done, with ${counted(windows.length, "window")}. ${next}`,
    );
  }

  const above = partsOf("above").filter((part) => !isDone(part));
  const onDone = progressOf(console, "Baking coarse tiles", 0, above.length);
  const deepestFirst = new Set(above.map(({ tile }) => tile.z).sort((a, b) => b - a));
  for (const zoom of deepestFirst)
    await runPartsAsync(
      above.filter(({ tile }) => tile.z === zoom),
      workers,
      onDone,
    );
  await assembleAsync(folder, plan, recipe, run, console);
}

export async function runBakeAsync(recipe: Recipe, run: RunSettings, console: Console): Promise<void> {
  const { inputs, imagery, pan, ...settings } = recipe;
  const files = [...(recipe.generator ? [] : inputs), ...imagery, ...pan];
  const folder = workFolderOf(run.output, files, [settings, imagery.length, pan.length]);
  try {
    checkOutput(run.output, run.force);
    if (run.merge && !fs.existsSync(path.join(folder, PLAN_NAME))) {
      throw unfinished(run.output, folder, "no shard has been baked from these inputs with these options");
    }
    makeWork(folder);
    await bakeInAsync(folder, recipe, run, console);
  } catch (error) {
    // Nothing worth resuming has been made.
    if (!run.shard && fs.existsSync(folder) && !fs.readdirSync(folder).some((name) => name.endsWith(".part")))
      removeWork(folder, false);
    const { syscall, path: file = run.output } = error as NodeJS.ErrnoException;
    throw syscall ? failure(file, files.includes(file) ? "read" : "written", error) : error;
  }
}
