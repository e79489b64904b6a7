// From the samples that a file stores to metres, with NaN for no data.
import type { JobContext } from "../workers/jobs.js";
import { flipRows, invalidFile, rangeOf, type DecodeInput, type Raster } from "./raster.js";
import type { ReadSettings } from "./readFields.js";

/** No height comes near this, and the many spellings of the lowest float all lie beyond it. */
export const ABSURD = 1e30;
/** Markers that files use without declaring them. */
export const USUAL_MARKERS = [-9999, -32767, -32768, -99999, -999999, -2147483648];
/** Such a value is a marker, not a depth, where no other sample comes this close to it. */
const MARKER_GAP = 1000;

function blank(heights: Float32Array, first = NaN, second = NaN): void {
  const [a, b] = [Math.fround(first), Math.fround(second)];
  for (let i = 0; i < heights.length; i++) {
    const value = heights[i];
    if (value === a || value === b || value > ABSURD || value < -ABSURD) heights[i] = NaN;
  }
}

export function standsApart(heights: Float32Array, marker: number): boolean {
  let others = false;
  for (let i = 0; i < heights.length; i++) {
    const distance = Math.abs(heights[i] - marker);
    if (distance > 0 && distance < MARKER_GAP) return false;
    others ||= distance > 0;
  }
  return others;
}

/** The scale and offset that `minHeight` and `maxHeight` ask for. */
function fitted(
  fullScale: number | undefined,
  [min, max]: [number, number],
  { minHeight = 0, maxHeight }: ReadSettings,
): [number, number] {
  const [black, white] = fullScale ? [0, fullScale] : min >= 0 && max <= 1 ? [0, 1] : [min, max];
  const scale = maxHeight === undefined ? 1 : (maxHeight - minHeight) / (white - black || 1);
  return [scale, minHeight - black * scale];
}

/** The scale and offset from samples that span `range` to metres. */
export function metresOf(
  { fullScale, scale = 1, offset = 0 }: Omit<Raster, "heights">,
  range: [number, number],
  settings: ReadSettings,
): number[] {
  return (isRanged(settings) ? fitted(fullScale, range, settings) : [scale, offset]).map(
    (term) => term * (settings.heightScale ?? 1),
  );
}

const isRanged = ({ minHeight, maxHeight }: ReadSettings): boolean => (minHeight ?? maxHeight) !== undefined;

function toMetres(raster: Raster, range: [number, number], settings: ReadSettings): void {
  const { heights } = raster;
  const [scale, offset] = metresOf(raster, range, settings);
  if (range[0] <= range[1] && !range.every((sample) => Math.abs(sample * scale + offset) <= ABSURD)) {
    throw invalidFile("has a height scale or offset that gives no usable heights");
  }
  if (scale !== 1 || offset !== 0) for (let i = 0; i < heights.length; i++) heights[i] = heights[i] * scale + offset;
}

/** Scales, in place, what was left `unscaled` until its tiles were joined. */
export function finishScaling(raster: Raster, settings: ReadSettings): void {
  if (raster.unscaled) toMetres({ ...raster, fullScale: undefined }, rangeOf(raster.heights), settings);
}

/** Works in place, and leaves a raster whose heights are metres and run from the north-west. */
function calibrate(raster: Raster, { settings, isTile }: DecodeInput): Raster {
  const { columns, rows, heights } = raster;
  // Unsigned integers that declare no marker need no pass over them.
  if (!raster.fullScale || (raster.noDataValue ?? settings.noDataValue) !== undefined)
    blank(heights, raster.noDataValue, settings.noDataValue);
  let range: [number, number] = raster.fullScale ? [0, raster.fullScale] : rangeOf(heights);
  if (!raster.gapless && USUAL_MARKERS.includes(range[0]) && standsApart(heights, range[0])) {
    blank(heights, range[0]);
    range = rangeOf(heights);
  }

  const unscaled = isTile && !raster.fullScale && isRanged(settings);
  if (!unscaled) toMetres(raster, range, settings);

  const place = raster.georeference && { ...raster.georeference };
  if (!!settings.flipRows !== (!!place && place.stepY < 0)) flipRows(raster);
  if (place && place.stepY < 0) [place.north, place.stepY] = [place.north - (rows - 1) * place.stepY, -place.stepY];
  if (place && place.stepX < 0) {
    for (let row = 0; row < rows; row++) heights.subarray(row * columns, (row + 1) * columns).reverse();
    [place.west, place.stepX] = [place.west + (columns - 1) * place.stepX, -place.stepX];
  }
  const unitless = raster.unitless && raster.scale === undefined;
  return {
    columns,
    rows,
    heights,
    unitless,
    unscaled,
    // Tiles can be joined where they agree in this: what white is, if their heights are not yet metres.
    fullScale: unscaled ? 0 : unitless && settings.maxHeight === undefined ? raster.fullScale : undefined,
    georeference: place,
    cellSizeX: raster.cellSizeX,
    cellSizeZ: raster.cellSizeZ,
    metresPerUnit: raster.metresPerUnit,
    geographicCode: raster.geographicCode,
  };
}

type RasterDecoder = (input: DecodeInput, context: JobContext) => Promise<Raster>;

/** Makes a decoder into a job that returns metres. */
export function calibrating(decode: RasterDecoder): RasterDecoder {
  return async (input, context) => {
    const raster = await decode(input, context);
    const said = Object.entries(raster).filter(([, value]) => value !== undefined);
    return calibrate({ ...input.side, ...(Object.fromEntries(said) as Raster) }, input);
  };
}
