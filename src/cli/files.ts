// The disk: inputs with their side files, and outputs that appear whole or not at all.
import fs from "node:fs";
import path from "node:path";
import type { Georeference } from "../core/field/georeference.js";
import { readFields } from "../core/formats/readFields.js";
import { parseReadSettings, readFilesAsync, type InputFile, type ReadField } from "../core/formats/readFiles.js";
import { isSideFile } from "../core/formats/recognise.js";
import { agreeAsync } from "../core/geo/chooseCrs.js";
import { crsLabel, normalCrs } from "../core/geo/crs.js";
import { requireProjectionAsync } from "../core/geo/projection.js";
import { messageOf, TerrainError } from "../core/terrainError.js";
import { flagsOf, pick, UsageError, type Console, type FlagValues } from "./command.js";

const CAUSES: Record<string, string | undefined> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "its path leads through a file",
  EACCES: "permission is denied",
  ENOSPC: "the disk is full",
  EROFS: "the disk is read-only",
  ERR_FS_FILE_TOO_LARGE: "it is larger than 2 GB",
};
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export const READ_FLAGS = { "What an input does not say": flagsOf(readFields) };

export function failure(file: string, verb: string, error: unknown): TerrainError {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
  return new TerrainError("load-failed", `"${file}" could not be ${verb}: ${cause}.`, { cause: error });
}

function exists(file: string): TerrainError {
  return new TerrainError("load-failed", `"${file}" exists already. Add --force to replace it.`);
}

export function readBytes(file: string): Uint8Array {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    throw failure(file, "read", error);
  }
}

export function sideFilesOf(file: string): string[] {
  const { dir, name, base } = path.parse(file.replace(/\.gz$/i, ""));
  const belongs = (other: string): boolean =>
    [name, base].some((stem) => other.replace(/(\.aux\.xml|\.[^.]*)$/i, "").toLowerCase() === stem.toLowerCase());
  try {
    const beside = fs
      .readdirSync(dir || ".")
      .filter((other) => isSideFile(other) && !/\.ovr$/i.test(other) && belongs(other));
    return beside.map((other) => file.slice(0, file.length - path.basename(file).length) + other);
  } catch {
    // A folder that cannot be listed may still let its files be read.
    return [];
  }
}

export function readInputsAsync(files: string[], values: FlagValues, console: Console): Promise<ReadField[]> {
  const settings = parseReadSettings(pick(values, readFields));
  const inputs = [...new Set(files.flatMap((file) => [file, ...sideFilesOf(file)]))].map((name): InputFile => ({
    name,
    bytes: readBytes(name),
  }));
  return readFilesAsync(inputs, settings, console.step("Reading"));
}

/** Refuses a --crs that no input takes or is in. Only `convert` reprojects. */
export async function checkCrsUsedAsync(
  option: string | undefined,
  inputs: { name: string; georeference?: Georeference }[],
): Promise<void> {
  if (!option) return;
  const crs = normalCrs(option);
  await requireProjectionAsync(crs, "The land");
  for (const { georeference: place } of inputs)
    if (place?.crs && (place.crs === crs || (await agreeAsync(place.crs, crs, [place.west, place.north])))) return;
  const [{ name, georeference }] = inputs;
  const problem = georeference?.crs
    ? `is in "${crsLabel(georeference.crs)}". To reproject it, use convert --crs`
    : "has no coordinates. It needs a world file beside it";
  throw new UsageError(`--crs is for inputs whose coordinates name no system, but "${name}" ${problem}.`);
}

/** Fails before the work is done, not after. */
export function checkWritable(file: string, force: boolean): void {
  let found: fs.Stats | undefined;
  try {
    fs.accessSync(path.dirname(file), fs.constants.W_OK);
    found = fs.lstatSync(file, { throwIfNoEntry: false });
  } catch (error) {
    throw failure(file, "written", error);
  }
  if (found?.isDirectory()) throw failure(file, "written", { code: "EISDIR" });
  if (found && !force) throw exists(file);
}

/** A link fails if the name has been taken meanwhile, where a rename would replace it. Some disks have no links. */
function publish(draft: string, file: string, force: boolean): void {
  if (force) return fs.renameSync(draft, file);
  try {
    fs.linkSync(draft, file);
  } catch {
    if (fs.existsSync(file)) throw exists(file);
    fs.renameSync(draft, file);
  }
}

/** Writes each file under another name and then renames them all. */
export function writeWhole(files: [string, Uint8Array | string][], force: boolean): void {
  for (const [file] of files) checkWritable(file, force);
  const drafts = files.map(([file], i) => path.join(path.dirname(file), `.babylon-terrain-${process.pid}-${i}.part`));
  // With a listener, a signal waits until this synchronous step is over, and so leaves no draft behind.
  const hold = (): void => undefined;
  for (const signal of STOP_SIGNALS) process.on(signal, hold);
  try {
    files.forEach(([, content], i) => fs.writeFileSync(drafts[i], content, { flush: true }));
    files.forEach(([file], i) => publish(drafts[i], file, force));
  } catch (error) {
    throw error instanceof TerrainError ? error : failure(files[0][0], "written", error);
  } finally {
    for (const draft of drafts) fs.rmSync(draft, { force: true });
    for (const signal of STOP_SIGNALS) process.off(signal, hold);
  }
}
