// A GeoTIFF of imagery or land cover as RGBA, at its own resolution.
import type { JobContext } from "../workers/jobs.js";
import { describeTiff } from "./geoKeys.js";
import type { Picture, Raster } from "./raster.js";
import { SAMPLE_ARRAYS, type SampleArray } from "./samples.js";
import { openTiff, readBands, readMask, type TiffImage } from "./tiffImage.js";

export interface ImageryInput {
  bytes: Uint8Array;
  /** The first band holds class numbers. */
  classes?: boolean;
  /** From 1. */
  bands?: readonly number[];
  /** Percentiles. */
  stretch?: readonly number[];
}

const [WHITE_IS_ZERO, PALETTE, YCBCR] = [0, 3, 6];
const DEFAULT_STRETCH = [2, 98];

function percentiles(plane: SampleArray, pixels: Uint8Array, [low, high]: readonly number[]): [number, number] {
  const values: number[] = [];
  for (let i = 0; i < plane.length; i += 1 + 2 * Math.floor(plane.length / 4e5))
    if (pixels[4 * i + 3] > 0) values.push(plane[i]);
  const sorted = Float64Array.from(values).sort();
  const at = (percent: number): number => sorted[Math.round((percent / 100) * (sorted.length - 1))];
  return [at(low), at(high)];
}

function paintOpacity(
  { type, noDataValue = NaN }: TiffImage,
  planes: SampleArray[],
  opacity: SampleArray | undefined,
  pixels: Uint8Array,
): void {
  const marker = type === "float32" ? Math.fround(noDataValue) : noDataValue;
  const [a, b = a, c = a] = planes;
  for (let i = 0; i < a.length; i++) {
    const missing = (a[i] === marker && b[i] === marker && c[i] === marker) || !(Math.abs(a[i] + b[i] + c[i]) < 1e30);
    pixels[4 * i + 3] = missing ? 0 : opacity ? Math.min(255, opacity[i]) : 255;
  }
}

function paintClasses(plane: SampleArray, pixels: Uint8Array): void {
  for (let i = 0; i < plane.length; i++) {
    if (plane[i] >= 0 && plane[i] <= 255) pixels[4 * i] = plane[i];
    else pixels[4 * i + 3] = 0;
  }
}

function paintColours(
  tiff: TiffImage,
  planes: SampleArray[],
  { bands, stretch }: ImageryInput,
  pixels: Uint8Array,
): void {
  const colours = new Uint8ClampedArray(pixels.buffer);
  const [photometric] = tiff.numbers("PhotometricInterpretation");
  if (photometric === PALETTE && !bands) {
    const palette = tiff.numbers("ColorMap");
    for (let channel = 0; channel < 3; channel++) {
      for (let i = 0; i < planes[0].length; i++)
        colours[4 * i + channel] = palette[(channel * palette.length) / 3 + planes[0][i]] / 257;
    }
    return;
  }
  if (photometric === YCBCR && planes.length === 3) {
    // ITU-R BT.601, as JPEG uses it.
    const [red, green, blue] = planes.map((plane) => new Uint8ClampedArray(plane.buffer));
    for (let i = 0; i < red.length; i++) {
      const [y, cb, cr] = [red[i], green[i] - 128, blue[i] - 128];
      [red[i], green[i], blue[i]] = [y + 1.402 * cr, y - 0.344136 * cb - 0.714136 * cr, y + 1.772 * cb];
    }
  }
  for (let channel = 0; channel < 3; channel++) {
    const plane = planes[channel % planes.length];
    const ends =
      stretch || tiff.type !== "uint8"
        ? percentiles(plane, pixels, stretch ?? DEFAULT_STRETCH)
        : [0, 2 ** tiff.bits - 1];
    const [black, white] = photometric === WHITE_IS_ZERO ? ends.reverse() : ends;
    const gain = 255 / (white - black || 1);
    for (let i = 0; i < plane.length; i++) colours[4 * i + channel] = (plane[i] - black) * gain;
  }
}

export async function decodeTiffImagery(
  input: ImageryInput,
  context: JobContext,
): Promise<Picture & Pick<Raster, "georeference" | "metresPerUnit" | "geographicCode">> {
  const tiff = await openTiff(input.bytes);
  const { columns, rows, alpha } = tiff;
  const { georeference, metresPerUnit, geographicCode } = await describeTiff(tiff, 0);
  const bands = input.classes ? [0] : (input.bands?.map((band) => band - 1) ?? (tiff.bands >= 3 ? [0, 1, 2] : [0]));
  const planes = await readBands(
    tiff,
    alpha === undefined ? bands : [...bands, alpha],
    (length) => new SAMPLE_ARRAYS[tiff.type](length),
    context,
  );
  const opacity = alpha === undefined ? undefined : planes.pop();
  const pixels = new Uint8Array(4 * columns * rows);
  paintOpacity(tiff, planes, opacity, pixels);
  const mask = await readMask(tiff, context);
  if (mask) for (let i = 0; i < mask.length; i++) if (mask[i] === 0) pixels[4 * i + 3] = 0;
  if (input.classes) paintClasses(planes[0], pixels);
  else paintColours(tiff, planes, input, pixels);
  return { columns, rows, channels: 4, samples: pixels, fullScale: 255, georeference, metresPerUnit, geographicCode };
}
