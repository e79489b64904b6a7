// Heights from the pixels of a picture: grey levels, Terrain-RGB or Terrarium.
import type { Georeference } from "../field/georeference.js";
import { WEB_MERCATOR } from "../geo/crs.js";
import { MERCATOR_HALF_SIDE } from "../geo/wgs84.js";
import type { JobContext } from "../workers/jobs.js";
import { invalidFile, type DecodeInput, type Picture, type Raster } from "./raster.js";
import type { ReadSettings } from "./readFields.js";

type Encoding = NonNullable<ReadSettings["encoding"]>;

/** Both encodings are a 24-bit number, red first, which a 32-bit float holds exactly. */
const RGB_SCALES = { "terrain-rgb": { scale: 0.1, offset: -10000 }, terrarium: { scale: 1 / 256, offset: -32768 } };

export function withoutPalette(picture: Picture): Picture {
  const { palette, samples: indices } = picture;
  if (!palette) return picture;
  const entries = new Uint32Array(palette.slice().buffer);
  const pixels = new Uint32Array(indices.length);
  for (let i = 0; i < indices.length; i++) pixels[i] = entries[indices[i]];
  return {
    columns: picture.columns,
    rows: picture.rows,
    channels: 4,
    samples: new Uint8Array(pixels.buffer),
    fullScale: 255,
  };
}

/** Undefined for an ordinary colour picture. */
export function detectEncoding({ samples, channels, fullScale, transparent }: Picture): Encoding | undefined {
  if (channels < 3) return "grey";
  const pixels = samples.length / channels;
  const step = channels * (1 + 2 * Math.floor(pixels / 2e5));
  let [count, tint, others, redChange, otherChange, minRed, maxRed] = [0, 0, 0, 0, 0, Infinity, 0];
  const hidden = (i: number): boolean =>
    channels === 4 ? samples[i + 3] === 0 : !!transparent?.every((value, channel) => value === samples[i + channel]);
  for (let i = 0; i < samples.length; i += step) {
    if (hidden(i)) continue;
    const [red, green, blue] = [samples[i], samples[i + 1], samples[i + 2]];
    count++;
    tint += Math.abs(red - green) + Math.abs(red - blue);
    others += green + blue;
    minRed = Math.min(minRed, red);
    maxRed = Math.max(maxRed, red);
    const next = i + channels;
    if (next === samples.length || hidden(next)) continue;
    redChange += Math.abs(samples[next] - red);
    otherChange += Math.abs(samples[next + 1] - green) + Math.abs(samples[next + 2] - blue);
  }
  // Lossy compression tints a grey picture a little.
  if (tint <= (count * fullScale) / 100) return "grey";
  // Red is the top digit of a number, so it changes far less than the others, and stays within the Earth's heights.
  if (fullScale === 255 && 8 * redChange <= otherChange) {
    if (maxRed <= 2) return "terrain-rgb";
    if (minRed >= 85 && maxRed <= 163) return "terrarium";
  }
  return others === 0 ? "grey" : undefined;
}

function convert(
  { samples, channels, transparent }: Picture,
  packed: boolean,
  heights: Float32Array,
  from: number,
  to: number,
): void {
  const alpha = channels % 2 === 0 ? channels - 1 : 0;
  const [red, green, blue] = transparent ?? [-1];
  for (let i = from, at = from * channels; i < to; i++, at += channels) {
    const first = samples[at];
    const hidden = alpha
      ? samples[at + alpha] === 0
      : first === red && (channels === 1 || (samples[at + 1] === green && samples[at + 2] === blue));
    heights[i] = hidden ? NaN : packed ? (first << 16) | (samples[at + 1] << 8) | samples[at + 2] : first;
  }
}

/** A web map tile is placed by a name that ends in zoom, column and row. Some come with a border of one or two pixels. */
function placeOfTile(name: string, columns: number, rows: number): Georeference | undefined {
  const [zoom, x, y] =
    /(?:^|\D)(\d\d?)[-/\\_](\d{1,8})[-/\\_](\d{1,8})(?:@2x)?\.[a-z]+$/i.exec(name)?.slice(1).map(Number) ?? [];
  const inner = [256, 512, 1024].find((size) => [0, 2, 4].includes(columns - size));
  if (!inner || columns !== rows || !(zoom <= 24 && Math.max(x, y) < 2 ** zoom)) return undefined;
  const step = (2 * MERCATOR_HALF_SIDE) / 2 ** zoom / inner;
  const first = 0.5 - (columns - inner) / 2;
  return {
    crs: WEB_MERCATOR,
    west: (x * inner + first) * step - MERCATOR_HALF_SIDE,
    north: MERCATOR_HALF_SIDE - (y * inner + first) * step,
    stepX: step,
    stepY: step,
  };
}

type Named = Omit<DecodeInput, "bytes">;

/** What the numbers in a picture of that encoding mean. It refuses a picture that cannot hold heights so. */
export function unitsOfPicture(
  { columns, rows, channels, fullScale }: Picture,
  encoding: Encoding | undefined,
  { name, side }: Named,
): Omit<Raster, "heights"> {
  if (!encoding) {
    throw invalidFile(
      'is a colour picture, not a height map. If it does hold heights, set the option "encoding" to grey, terrain-rgb or terrarium',
    );
  }
  if (encoding === "grey") return { columns, rows, fullScale, unitless: true };
  if (channels < 3 || fullScale !== 255) throw invalidFile(`is not 8-bit RGB, which the "encoding" ${encoding} needs`);
  return {
    columns,
    rows,
    ...RGB_SCALES[encoding],
    georeference: side?.georeference ?? placeOfTile(name, columns, rows),
  };
}

/** Transparent pixels are no data. */
export async function heightsOfPicture(given: Picture, input: Named, context: JobContext): Promise<Raster> {
  const picture = withoutPalette(given);
  const encoding = input.settings.encoding ?? detectEncoding(picture);
  const units = unitsOfPicture(picture, encoding, input);
  const heights = new Float32Array(picture.columns * picture.rows);
  for (let from = 0; from < heights.length; from += 1 << 19) {
    convert(picture, encoding !== "grey", heights, from, Math.min(heights.length, from + (1 << 19)));
    await context.progress(1);
  }
  return { ...units, heights };
}
