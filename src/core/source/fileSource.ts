// The "file" and "field" sources: fetch, decode, mosaic, no-data, filters, placement.
import { withDefaultWorkers } from "../formats/decoders.js";
import { extensionOf, nameOfUrl } from "../formats/fileNames.js";
import { rangeOf } from "../formats/raster.js";
import { readFilesAsync, stage, type InputFile, type ReadField } from "../formats/readFiles.js";
import { needsTable } from "../geo/definitions.js";
import { otherBodyOf } from "../geo/ellipsoid.js";
import { createGeoFrame, type MapPlane } from "../geo/geoFrame.js";
import { centreOf, latticeOf } from "../geo/lattice.js";
import { findProjectionAsync, type Projection } from "../geo/projection.js";
import { radiiAt } from "../geo/wgs84.js";
import type { HeightField } from "../field/heightField.js";
import type { CallSite } from "../generate/filterFields.js";
import type { FieldSourceSettings, FileSourceSettings } from "../preset/fileSourceFields.js";
import { equal } from "../schema/values.js";
import { createPacer } from "../workers/pacer.js";
import type { WorkOptions } from "../workers/workerPool.js";
import { fetchBytesAsync } from "./fetchBytes.js";
import type { LoadedSource, Placement } from "./loadedSource.js";
import { fieldWith, prepareLandAsync, type PlacedField } from "./prepareLand.js";

type FinishingSettings = Pick<FileSourceSettings, "filters" | "curvature">;

const MEAN_EARTH_RADIUS = 6371008.8;
/** The ratio of width to relief that a file gets when it does not give both in metres: that of a mountain range. */
const WIDTH_PER_RELIEF = 6;

// A prepared land is kept for as long as a grid that was made from it is, and no longer.
const prepared = new Map<string, { land: WeakRef<PlacedField>; finish: FinishingSettings }>();
const keptAlive = new WeakMap<object, PlacedField>();

async function fetchFilesAsync(given: string | string[], options: WorkOptions): Promise<InputFile[]> {
  const urls = [...new Set([given].flat())];
  const listsHeader = urls.some((url) => extensionOf(nameOfUrl(url)) === "hdr");
  // These formats cannot be read without their header, so asking for it is no guess.
  const headers = urls
    .filter(
      (url) => !listsHeader && !/^(blob|data):/i.test(url) && /^(bil|bip|bsq|flt)$/.test(extensionOf(nameOfUrl(url))),
    )
    .map((url) =>
      url.replace(/^([^?#]*\.)(\w+)/, (_, stem, extension) => stem + (/[a-z]/.test(extension) ? "hdr" : "HDR")),
    );
  const all = [...urls, ...headers];
  const done = all.map(() => 0);
  const failure = new AbortController();
  const stop = (): void => failure.abort();
  if (options.signal?.aborted) stop();
  options.signal?.addEventListener("abort", stop);
  try {
    return await Promise.all(
      all.map(async (url, i) => {
        const onProgress = (fraction: number): void => {
          done[i] = fraction;
          options.onProgress?.(done.reduce((sum, part) => sum + part) / all.length);
        };
        return {
          name: nameOfUrl(url),
          bytes: await fetchBytesAsync(url, { signal: failure.signal, onProgress }),
          owned: true,
        };
      }),
    );
  } finally {
    stop();
    options.signal?.removeEventListener("abort", stop);
  }
}

/** Grey levels are not metres, and pixels are not a metre wide. Where nothing says what they are, this keeps the land from being needles or flat. */
function inProportion(read: ReadField, heightScale = 1): ReadField {
  const { field, unitless, sizeless } = read;
  if (!unitless && !sizeless) return read;
  const { heights, columns, rows } = field;
  const [min, max] = rangeOf(heights);
  const excess =
    (((max - min) / Math.abs(heightScale)) * WIDTH_PER_RELIEF) /
    Math.max((columns - 1) * field.cellSizeX, (rows - 1) * field.cellSizeZ);
  if (!(excess > 1 || (unitless && excess > 0 && min >= 0 && max <= 1))) return read;
  if (!unitless) return { ...read, field: fieldWith(field, { cellSizeX: excess, cellSizeZ: excess }) };
  for (let i = 0; i < heights.length; i++) heights[i] /= excess;
  return read;
}

async function curvedAsync(
  field: HeightField,
  { offsetX, offsetZ, sagX, sagZ }: Placement,
  signal?: AbortSignal,
): Promise<HeightField> {
  const { columns, rows, cellSizeX, cellSizeZ, heights: flat } = field;
  const drops = Float64Array.from(
    { length: columns },
    (_, column) => sagX * (offsetX + (column - (columns - 1) / 2) * cellSizeX) ** 2,
  );
  const heights = new Float32Array(flat.length);
  const pace = createPacer(signal);
  for (let row = 0; row < rows; row++) {
    const drop = sagZ * (offsetZ - (row - (rows - 1) / 2) * cellSizeZ) ** 2;
    for (let column = 0, i = row * columns; column < columns; column++, i++)
      heights[i] = flat[i] - drop - drops[column];
    await pace();
  }
  return fieldWith(field, { heights });
}

/** East to west, and north to south, at the origin. */
function curvatureRadii(plane?: MapPlane, projection?: Projection): number[] {
  const body = otherBodyOf(plane?.crs);
  // The mean is within 0.6% of any radius of the Earth. Stored presets in the table's systems have their heights from it.
  const known = plane && projection && !needsTable(plane.crs);
  const latitude = known ? (projection.unshifted ?? projection).inverse(...plane.origin)[1] : NaN;
  return Number.isNaN(latitude) ? Array(2).fill(body?.radius ?? MEAN_EARTH_RADIUS) : radiiAt(latitude, body);
}

async function finishAsync(
  { field, plane }: PlacedField,
  { filters, curvature }: FinishingSettings,
  site: CallSite,
  options: WorkOptions,
): Promise<LoadedSource> {
  const projection = await findProjectionAsync(plane?.crs);
  const [offsetX, offsetZ] = plane
    ? centreOf(latticeOf(field)!).map((centre, axis) => (centre - plane.origin[axis]) * plane.scale[axis])
    : [0, 0];
  const radii = curvatureRadii(plane, projection);
  const [sagX, sagZ] = radii.map((radius) => (curvature ? 1 / (2 * radius) : 0));
  const placement = { offsetX, offsetZ, sagX, sagZ };

  let grid = field;
  if (filters.length > 0) {
    const { filterFieldAsync } = await import("../generate/applyFilters.js");
    grid = await filterFieldAsync(field, filters, { ...site, offsetX, offsetZ }, options);
  }
  if (curvature) grid = await curvedAsync(grid, placement, options.signal);
  options.onProgress?.(1);
  return { grid, placement, ...(plane && projection && { geo: createGeoFrame(plane, projection, sagX, sagZ) }) };
}

export async function loadFileSourceAsync(
  settings: FileSourceSettings,
  options: WorkOptions = {},
  site: CallSite = { path: "source" },
): Promise<LoadedSource> {
  const { filters, curvature, ...rest } = settings;
  const finish = { filters, curvature };
  const key = JSON.stringify(rest);
  const earlier = prepared.get(key);
  // The very same settings again are a reload, and the file may have changed.
  let land = earlier && !equal(earlier.finish, finish) ? earlier.land.deref() : undefined;
  const reading = land ? 0 : filters.length > 0 ? 0.6 : 0.95;
  if (!land) {
    const files = await fetchFilesAsync(settings.url, stage(options, 0, 0.5 * reading));
    const fields = await readFilesAsync(files, rest, stage(options, 0.5 * reading, 0.8 * reading));
    land = await prepareLandAsync(
      fields.map((read) => inProportion(read, settings.heightScale)),
      settings,
      stage(withDefaultWorkers(options), 0.8 * reading, reading),
    );
  }
  const source = await finishAsync(land, finish, site, stage(options, reading, 1));
  for (const [other, entry] of prepared) if (!entry.land.deref()) prepared.delete(other);
  prepared.set(key, { land: new WeakRef(land), finish });
  keptAlive.set(source.grid, land);
  return source;
}

export async function loadFieldSourceAsync(
  settings: FieldSourceSettings,
  options: WorkOptions = {},
  site: CallSite = { path: "source" },
): Promise<LoadedSource> {
  const land = await prepareLandAsync(
    [{ name: "source.field", field: settings.field }],
    settings,
    stage(withDefaultWorkers(options), 0, 0.3),
  );
  return finishAsync(land, settings, site, stage(options, 0.3, 1));
}
