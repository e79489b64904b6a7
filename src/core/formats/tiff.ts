// GeoTIFF, as heights or as imagery.
import type { JobContext } from "../workers/jobs.js";
import { calibrating } from "./calibrate.js";
import { describeTiff } from "./geoKeys.js";
import { heightsOfPicture } from "./picture.js";
import type { DecodeInput, Raster } from "./raster.js";
import { FULL_SCALES } from "./samples.js";
import { openTiff, readBands, readMask, type TiffImage } from "./tiffImage.js";
import { decodeTiffImagery } from "./tiffImagery.js";

async function readAsPicture(tiff: TiffImage, input: DecodeInput, context: JobContext): Promise<Raster> {
  const { columns, rows, alpha, noDataValue } = tiff;
  const planes = await readBands(
    tiff,
    alpha === undefined ? [0, 1, 2] : [0, 1, 2, alpha],
    (length) => new Uint8Array(length),
    context,
  );
  const channels = planes.length;
  const samples = new Uint8Array(columns * rows * channels);
  for (const [channel, plane] of planes.entries())
    for (let i = 0; i < plane.length; i++) samples[i * channels + channel] = plane[i];
  const transparent = noDataValue === undefined ? undefined : [noDataValue, noDataValue, noDataValue];
  return heightsOfPicture({ columns, rows, channels, samples, fullScale: 255, transparent }, input, context);
}

function hide(heights: Float32Array, opacity: ArrayLike<number> | undefined): void {
  if (opacity) for (let i = 0; i < heights.length; i++) if (opacity[i] === 0) heights[i] = NaN;
}

async function readAsBand(tiff: TiffImage, band: number, context: JobContext): Promise<Raster> {
  const { columns, rows, type, alpha, noDataValue } = tiff;
  const [heights, opacity] = await readBands(
    tiff,
    alpha === undefined ? [band] : [band, alpha],
    (length) => new Float32Array(length),
    context,
  );
  hide(heights, opacity);
  return { columns, rows, heights, noDataValue, fullScale: FULL_SCALES[type] && 2 ** tiff.bits - 1, unitless: true };
}

async function decodeTiff(input: DecodeInput, context: JobContext): Promise<Raster> {
  const tiff = await openTiff(input.bytes);
  const band = (input.settings.band ?? 1) - 1;
  const { georeference, ...units } = await describeTiff(tiff, band);
  const isPicture = tiff.type === "uint8" && tiff.bands >= 3 && !input.settings.band;
  const raster = await (isPicture ? readAsPicture(tiff, input, context) : readAsBand(tiff, band, context));
  hide(raster.heights, await readMask(tiff, context));
  return { ...raster, georeference, ...units };
}

export const jobs = { decode: calibrating(decodeTiff), imagery: decodeTiffImagery };
