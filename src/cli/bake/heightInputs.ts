// Elevation files and generator presets as sources.
import type { HeightField } from "../../core/field/heightField.js";
import { openAsc } from "../../core/formats/asc.js";
import { describeBil } from "../../core/formats/bil.js";
import { metresOf, standsApart, USUAL_MARKERS } from "../../core/formats/calibrate.js";
import { factorsOf } from "../../core/formats/colourEncoding.js";
import { describeTiff } from "../../core/formats/geoKeys.js";
import { concat } from "../../core/formats/inflate.js";
import { encodingOfPicture, unitsOfPicture, withoutPalette } from "../../core/formats/picture.js";
import { openPng, readNote } from "../../core/formats/png.js";
import { naming, rangeOf, type LazyInput, type Raster } from "../../core/formats/raster.js";
import { checkLayout } from "../../core/formats/raw.js";
import { rawLayoutOf } from "../../core/formats/rawLayout.js";
import type { ReadSettings } from "../../core/formats/readFields.js";
import { locateAsync, readFilesAsync } from "../../core/formats/readFiles.js";
import { recognise } from "../../core/formats/recognise.js";
import { FULL_SCALES } from "../../core/formats/samples.js";
import { encodingOf } from "../../core/formats/text.js";
import { openTiff } from "../../core/formats/tiffImage.js";
import { generateHeightField } from "../../core/generate/generateHeightField.js";
import { isPointFilter } from "../../core/generate/filterFields.js";
import { parseGeneratorSettings, type GeneratorSettings } from "../../core/generate/generatorFields.js";
import { TerrainError } from "../../core/terrainError.js";
import type { WorkOptions } from "../../core/workers/workerPool.js";
import { readBytes, sideFilesOf } from "../files.js";
import { bytesOf, lazyBytes, path } from "./disk.js";
import type { HeightPicture, Planes, Source, Storage } from "./plan.js";
import { pictureOf, SourceReader, spreadWindows } from "./sourceReader.js";
import {
  checkFitsMemory,
  isPacked,
  markersOf,
  maskStorageAsync,
  MAX_WHOLE_SIDE,
  sidesOf,
  stageAscAsync,
  stagePngAsync,
  stageSamplesAsync,
  tiffStorageAsync,
  upright,
  type StagingPlace,
} from "./staging.js";

/** Erosion and its kin keep several grids of the land's size. */
const MAX_FILTERED_SIDE = 4097;
/** Of an archive, whose samples may double in size as floats. */
const MAX_UNPACKED_BYTES = 150e6;
/** Deeper than any sea, so a sample below it is a marker. */
const DEEPEST = -11_500;

type HeightsDescription = Omit<Raster, "heights"> & Pick<Source, "storage" | "alpha" | "mask" | "picture">;

const withoutUndefined = <T extends object>(facts: T): T =>
  Object.fromEntries(Object.entries(facts).filter(([, value]) => value !== undefined)) as T;

export async function stageFieldAsync(
  stage: StagingPlace,
  name: string,
  { columns, rows, cellSizeX, cellSizeZ, georeference, heights }: HeightField,
): Promise<Source> {
  return {
    name,
    columns,
    rows,
    cellSizeX,
    cellSizeZ,
    georeference,
    markers: [],
    storage: await stageSamplesAsync(stage, heights, "float32", columns),
  };
}

/** How a picture holds heights is judged by a sample of its pixels. */
async function describePictureAsync(
  stage: StagingPlace,
  input: LazyInput,
  size: Pick<Source, "columns" | "rows">,
  storage: Storage,
  form: HeightPicture,
): Promise<HeightsDescription> {
  const reader = new SourceReader(stage.folder);
  const parts: Planes[] = [];
  for (const window of spreadWindows(size, 24, 16)) parts.push(await reader.readStoredAsync(size, storage, window));
  const planes = parts[0].map(
    (_, channel) => new Float32Array(concat(parts.map((part) => bytesOf(part[channel]))).buffer),
  );
  const sample = withoutPalette(pictureOf(planes, form));
  const encoding = encodingOfPicture(sample, input, size);
  const { columns, rows } = size;
  return {
    ...unitsOfPicture({ ...sample, columns, rows }, encoding, input),
    storage,
    picture: { ...form, ...factorsOf(input.settings), encoding },
  };
}

async function describePngAsync(stage: StagingPlace, input: LazyInput): Promise<HeightsDescription> {
  const png = openPng(input.bytes, true);
  const { fullScale, palette, transparent } = png.form;
  const form = { fullScale, transparent, palette: palette && [...palette] };
  return {
    ...(await describePictureAsync(stage, input, png.form, await stagePngAsync(stage, png), form)),
    ...(png.note && readNote(png.note)),
  };
}

async function describeTiffAsync(stage: StagingPlace, input: LazyInput): Promise<HeightsDescription> {
  const { name, bytes, settings } = input;
  const tiff = await openTiff(bytes, true);
  const { columns, rows, type, alpha, noDataValue } = tiff;
  const band = (settings.band ?? 1) - 1;
  const isPicture = type === "uint8" && tiff.bands >= 3 && !settings.band;
  const storage = await tiffStorageAsync(stage, name, tiff, [
    ...(isPicture ? [0, 1, 2] : [band]),
    ...(alpha === undefined ? [] : [alpha]),
  ]);
  const transparent = noDataValue === undefined ? undefined : [noDataValue, noDataValue, noDataValue];
  const samples = isPicture
    ? await describePictureAsync(stage, input, tiff, storage, { fullScale: 255, transparent })
    : {
        columns,
        rows,
        noDataValue,
        storage,
        alpha: alpha !== undefined,
        fullScale: FULL_SCALES[type] && 2 ** tiff.bits - 1,
      };
  const { georeference, ...units } = await describeTiff(tiff, band);
  return { ...samples, georeference, ...units, mask: await maskStorageAsync(stage, name, tiff) };
}

/** Undefined for a format that must be decoded whole. */
async function describeAsync(stage: StagingPlace, input: LazyInput): Promise<HeightsDescription | undefined> {
  const { name, bytes, settings } = input;
  const head = bytes.subarray(0, 16);
  if (isPacked(head)) return undefined;
  const format = recognise(input);
  if (format === "raw" || format === "bil") {
    const { layout, ...facts } = format === "raw" ? { layout: rawLayoutOf(input) } : describeBil(input);
    checkLayout(bytes, layout);
    const storage: Storage = { kind: "flat", file: path.resolve(name), bands: [layout] };
    return { ...facts, columns: layout.columns, rows: layout.rows, fullScale: FULL_SCALES[layout.type], storage };
  }
  if (format === "asc" && encodingOf(head) === "utf-8") {
    const grid = openAsc(bytes, settings, true);
    return { ...grid.form, storage: await stageAscAsync(stage, grid) };
  }
  return format === "png"
    ? describePngAsync(stage, input)
    : format === "tif"
      ? describeTiffAsync(stage, input)
      : undefined;
}

/** The markers that a file may use without declaring them. -9999 is also a depth, so a sample of the file decides. */
async function undeclaredMarkersAsync(reader: SourceReader, source: Source): Promise<number[]> {
  const sample: number[] = [];
  for (const window of spreadWindows(source, 8, 32))
    for (const value of (await reader.readSourceAsync(source, window))[0]) sample.push(value);
  const values = Float32Array.from([...sample, 0]);
  return USUAL_MARKERS.filter((marker) => marker < DEEPEST || standsApart(values, marker));
}

async function wholeRangeAsync(reader: SourceReader, source: Source): Promise<[number, number]> {
  const size = 1024;
  let [min, max] = [Infinity, -Infinity];
  for (let row = 0; row < source.rows; row += size) {
    for (let column = 0; column < source.columns; column += size) {
      const window = {
        column,
        row,
        columns: Math.min(size, source.columns - column),
        rows: Math.min(size, source.rows - row),
      };
      const [low, high] = rangeOf((await reader.readSourceAsync(source, window))[0]);
      [min, max] = [Math.min(min, low), Math.max(max, high)];
    }
  }
  return [min, max];
}

/** One source for a file, or several for an archive. */
export function openElevationAsync(stage: StagingPlace, name: string, settings: ReadSettings): Promise<Source[]> {
  return naming(name, async () => {
    const bytes = lazyBytes(name);
    const { header, crs, side } = sidesOf(name);
    const described = await describeAsync(stage, { name, bytes, header, side, settings });
    if (!described) {
      checkFitsMemory(bytes);
      const files = [name, ...sideFilesOf(name)].map((file) => ({ name: file, bytes: readBytes(file) }));
      const fields = await readFilesAsync(files, settings, {}, MAX_UNPACKED_BYTES);
      return Promise.all(
        fields.map(({ name: inner, field }, i) =>
          stageFieldAsync({ ...stage, stem: `${stage.stem}-${i}` }, inner, field),
        ),
      );
    }
    const raster = { ...side, ...withoutUndefined(described) };
    const { columns, rows, storage, alpha, mask, picture, fullScale } = raster;
    const turned = upright(raster);
    const {
      georeference,
      cellSizeX = 1,
      cellSizeZ = cellSizeX,
    } = await locateAsync({ ...raster, ...turned }, crs, settings);
    const source: Source = {
      name,
      columns,
      rows,
      cellSizeX,
      cellSizeZ,
      georeference,
      storage,
      alpha,
      mask,
      picture,
      flipX: turned.flipX,
      flipY: !turned.flipY !== !settings.flipRows,
      markers: markersOf(raster.noDataValue, settings.noDataValue),
    };
    const reader = new SourceReader(stage.folder);
    if (!fullScale) source.markers.push(...(await undeclaredMarkersAsync(reader, source)));
    const stretched = !fullScale && (settings.minHeight ?? settings.maxHeight) !== undefined;
    const [scale, offset] = metresOf(raster, stretched ? await wholeRangeAsync(reader, source) : [0, 1], settings);
    return [{ ...source, scale, offset }];
  });
}

/** Endless land is made window by window, at any size. Other land is scaled and eroded as a whole. */
export async function openGeneratorAsync(
  stage: StagingPlace,
  name: string,
  given: GeneratorSettings,
  options: WorkOptions,
): Promise<Source[]> {
  const { resolution, cellSize, filters } = given;
  if (given.endless) {
    const storage: Storage = {
      kind: "noise",
      settings: parseGeneratorSettings({ ...given, resolution: undefined }),
      first: Math.ceil((1 - resolution) / 2),
    };
    return [
      { name, columns: resolution, rows: resolution, cellSizeX: cellSize, cellSizeZ: cellSize, markers: [], storage },
    ];
  }
  const limit = filters.every(isPointFilter) && !given.sphere ? MAX_WHOLE_SIDE : MAX_FILTERED_SIDE;
  if (resolution > limit) {
    const advice = 'A preset with "endless": true bakes at any size';
    throw new TerrainError(
      "too-large",
      `"${name}" is made in one piece, so it can have ${limit} samples on a side, not ${resolution}. ${advice}.`,
    );
  }
  return [await stageFieldAsync(stage, name, await generateHeightField(given, options))];
}
