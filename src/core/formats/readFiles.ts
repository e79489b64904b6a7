// From files to height fields: unpack, pair with side files, recognise, decode, place.
import type { Georeference } from "../field/georeference.js";
import { HeightField } from "../field/heightField.js";
import { chooseCrsAsync, type CrsAmendments } from "../geo/chooseCrs.js";
import { DEGREES, isGeographic, normalCrs } from "../geo/crs.js";
import { centreOf } from "../geo/lattice.js";
import { mosaicAsync, type NamedField } from "../geo/mosaic.js";
import { checkScaleKnownAsync, groundScaleAsync, requireProjectionAsync } from "../geo/projection.js";
import { group } from "../schema/fields.js";
import { invalidSetting, parseField } from "../schema/parse.js";
import { TerrainError } from "../terrainError.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { finishScaling } from "./calibrate.js";
import { archives, decodeAsync, handOver, withDefaultWorkers } from "./decoders.js";
import { nameOfUrl } from "./fileNames.js";
import { decodeLayersAsync } from "./landFiles.js";
import { invalidFile, MAX_UNPACKED_BYTES, naming, type NamedBytes, type Raster } from "./raster.js";
import { checkReadSettings, readFields, type ReadOptions, type ReadSettings } from "./readFields.js";
import { formatBySignature, isSideFile, recognise } from "./recognise.js";
import { heightLayersAsync } from "./sameGround.js";
import { readSides } from "./sideFiles.js";
import { tileNameOf } from "./tiledExport.js";

/** `owned` bytes may be moved to a worker. */
export interface InputFile extends NamedBytes {
  owned?: boolean;
}

export interface ReadField extends NamedField {
  /** Neither the file nor the settings gave the heights in metres. */
  unitless: boolean;
  /** The file gave metres, but nothing gave a cell size. */
  sizeless: boolean;
}

/** A .zip of .gz or .zip files is usual. Deeper than that is a mistake or a bomb. */
const MAX_NESTING = 3;

/** The options for a step that takes the stretch from `from` to `to` of the whole. */
export function stage(options: WorkOptions, from: number, to: number): WorkOptions {
  const { workers, signal, onProgress } = options;
  return { workers, signal, onProgress: onProgress && ((fraction) => onProgress(from + (to - from) * fraction)) };
}

async function unpackAsync(
  file: InputFile,
  options: WorkOptions,
  budget: { room: number; heightFile?: string },
  depth = 0,
): Promise<InputFile[]> {
  const kind = formatBySignature(file.bytes);
  if ((kind !== "zip" && kind !== "gz") || depth === MAX_NESTING) return [file];
  const input = { name: file.name, bytes: file.bytes, ...budget };
  const inner = await naming(file.name, () => archives.run(kind, ...handOver(input, !!file.owned, options)));
  for (const { bytes } of inner) budget.room -= bytes.length;
  const files: InputFile[] = [];
  for (const entry of inner)
    files.push(
      ...(await unpackAsync({ ...entry, owned: true }, { ...options, onProgress: undefined }, budget, depth + 1)),
    );
  return files;
}

/** No survey has cells of a few centimetres this close to its origin, except a local one, which starts at the origin itself. */
export function looksLikeDegrees(
  { west, north, stepX, stepY }: Georeference,
  { columns, rows }: Pick<Raster, "columns" | "rows">,
): boolean {
  const south = north - (rows - 1) * stepY;
  const wholeSeconds = Math.abs(1 / (60 * stepX) - Math.round(1 / (60 * stepX))) < 1e-4 && stepX < 0.01;
  const local = Math.abs(west) <= stepX && Math.abs(south) <= stepY && !wholeSeconds;
  return (
    !local &&
    Math.max(stepX, stepY) < 0.05 &&
    west >= -181 &&
    west + columns * stepX <= 361 &&
    north <= 90.1 &&
    south >= -90.1
  );
}

/** Completes a georeference with the first coordinate system that can be used: the file's, the side file's, or the option's. Coordinates that name none but look like degrees get `guess`. */
export async function withCrsAsync(
  raster: Pick<Raster, "columns" | "rows" | "georeference"> & CrsAmendments,
  besideIt?: string,
  option?: string,
  guess: string | null = DEGREES,
): Promise<Georeference | undefined> {
  if (!raster.georeference) return undefined;
  const { crs: own, west, north, stepX, stepY } = raster.georeference;
  if (!(Math.max(Math.abs(west), Math.abs(north), stepX, stepY) < 1e12 && Math.min(stepX, stepY) > 1e-12)) {
    throw invalidFile(`has an impossible georeference: cells of ${stepX} × ${stepY} from ${west}, ${north}`);
  }
  const named = await chooseCrsAsync([own, besideIt, option], [west, north], raster);
  const crs = named ?? (looksLikeDegrees(raster.georeference, raster) ? guess : undefined);
  return { ...(crs && { crs }), west, north, stepX, stepY };
}

type Place = Pick<Raster, "georeference" | "cellSizeX" | "cellSizeZ">;

export async function locateAsync(
  raster: Omit<Raster, "heights">,
  besideIt: string | undefined,
  settings: ReadSettings,
): Promise<Place> {
  const { columns, rows } = raster;
  const georeference = await withCrsAsync(raster, besideIt, settings.crs);
  let { cellSizeX, cellSizeZ } = raster;
  if (georeference && cellSizeX === undefined) {
    const [x, y] = centreOf({ ...georeference, columns, rows });
    if (isGeographic(georeference.crs) && !(Math.abs(y) < 90))
      throw invalidFile(`is said to be in degrees, but lies at a latitude of ${y}`);
    if (settings.cellSize === undefined) await checkScaleKnownAsync(georeference.crs);
    const [east, north] = await groundScaleAsync(georeference.crs, x, y, raster.metresPerUnit);
    [cellSizeX, cellSizeZ] = [georeference.stepX * east, georeference.stepY * north];
  }
  return {
    georeference,
    cellSizeX: settings.cellSize ?? cellSizeX,
    cellSizeZ: settings.cellSizeZ ?? settings.cellSize ?? cellSizeZ,
  };
}

async function placeAsync(
  raster: Raster,
  besideIt: string | undefined,
  settings: ReadSettings,
): Promise<Omit<ReadField, "name">> {
  const { columns, rows, heights } = raster;
  const { georeference, cellSizeX, cellSizeZ } = await locateAsync(raster, besideIt, settings);
  const field = new HeightField({ columns, rows, heights, cellSizeX, cellSizeZ, georeference });
  const scaled = (settings.minHeight ?? settings.maxHeight ?? settings.heightScale) !== undefined;
  return {
    field,
    unitless: !!raster.unitless && !georeference && !scaled,
    sizeless: !raster.unitless && cellSizeZ === undefined,
  };
}

/** One field for each elevation file or tiled export among `files` and in their archives, which may each unpack to `room` bytes. */
export async function readFilesAsync(
  files: InputFile[],
  settings: ReadSettings,
  given: WorkOptions,
  room = MAX_UNPACKED_BYTES,
): Promise<ReadField[]> {
  const options = withDefaultWorkers(given);
  if (settings.crs) await requireProjectionAsync(normalCrs(settings.crs), "The land");
  const unpacking = files.some(({ bytes }) => ["zip", "gz"].includes(formatBySignature(bytes) ?? "")) ? 0.4 : 0;
  const all: InputFile[] = [];
  for (const [i, file] of files.entries()) {
    all.push(
      ...(await unpackAsync(
        file,
        stage(options, (unpacking * i) / files.length, (unpacking * (i + 1)) / files.length),
        { room, heightFile: settings.heightFile },
      )),
    );
  }
  const sideFiles = all.filter(({ name }) => isSideFile(name));
  const mains = all.filter(({ name }) => !isSideFile(name));
  if (mains.length === 0)
    throw new TerrainError(
      "invalid-file",
      `"${all[0].name}" only describes another file. Give the elevation file with it.`,
    );

  const layers = await decodeLayersAsync(mains, settings, async ({ name, bytes, owned }, from, to) => {
    const { header, crs, side } = readSides(name, sideFiles, mains.length === 1);
    const isTile = mains.length > 1 && !!tileNameOf(name);
    const input = { name, bytes, settings, header, side, hasCrsBeside: !!crs, isTile };
    const share = stage(stage(options, unpacking, 1), from, to);
    return { name, crs, raster: await decodeAsync(recognise(input), input, !!owned, share) };
  });
  const fields: ReadField[] = [];
  for (const { name, raster, crs } of layers) {
    await naming(name, async () => {
      finishScaling(raster, settings);
      fields.push({ name, ...(await placeAsync(raster, crs, settings)) });
    });
  }
  return heightLayersAsync(fields);
}

const settingsField = group(readFields, { help: "What a file does not say.", check: checkReadSettings });

export function parseReadSettings(settings: unknown): ReadSettings {
  return parseField(settingsField, settings, "options");
}

function asBytes(given: unknown, path: string): Uint8Array {
  if (ArrayBuffer.isView(given)) return new Uint8Array(given.buffer, given.byteOffset, given.byteLength);
  if (Object.prototype.toString.call(given) === "[object ArrayBuffer]") return new Uint8Array(given as ArrayBuffer);
  throw invalidSetting(path, "must be the content of a file, as a Uint8Array");
}

export async function readOneAsync(
  bytes: Uint8Array,
  { name = "", sideFiles = {}, workers, signal, onProgress, ...rest }: ReadOptions,
): Promise<HeightField> {
  if (typeof name !== "string") throw invalidSetting("options.name", "must be a text");
  const files = [{ name: /^(https?|blob|file):/i.test(name) ? nameOfUrl(name) : name, bytes: asBytes(bytes, "bytes") }];
  for (const [sideName, content] of Object.entries(sideFiles)) {
    if (!isSideFile(sideName))
      throw invalidSetting("options.sideFiles", `takes .hdr, .prj, .aux.xml and world files, but has "${sideName}"`);
    files.push({ name: sideName, bytes: asBytes(content, `options.sideFiles["${sideName}"]`) });
  }
  const options = withDefaultWorkers({ workers, signal, onProgress });
  const field = await mosaicAsync(
    await readFilesAsync(files, parseReadSettings(rest), stage(options, 0, 0.9)),
    stage(options, 0.9, 1),
  );
  onProgress?.(1);
  return field;
}
