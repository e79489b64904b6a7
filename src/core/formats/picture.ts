// Heights from the pixels of a picture: grey levels, or colours that stand for numbers.
import type { Georeference } from "../field/georeference.js";
import { WEB_MERCATOR } from "../geo/crs.js";
import { MERCATOR_HALF_SIDE } from "../geo/wgs84.js";
import type { JobContext } from "../workers/jobs.js";
import { statedEncoding } from "./colourEncoding.js";
import { couldBeLand, encodingOfReds, heightOfColour, RGB_SCALES, surveyColours } from "./colourHeights.js";
import { COLOUR_PICTURE, invalidFile, type DecodeInput, type Picture, type Raster } from "./raster.js";
import type { ReadSettings } from "./readFields.js";

type Encoding = NonNullable<ReadSettings["encoding"]>;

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

function detectEncoding(picture: Picture, isTile: boolean): Encoding | undefined {
  const { channels, fullScale } = picture;
  if (channels < 3) return "grey";
  const survey = surveyColours(picture, 1e5);
  const { count, blacks, tint } = survey;
  // Lossy compression tints a grey picture a little.
  const isGrey = (pixels: number): boolean => tint <= (pixels * fullScale) / 100;
  if (isGrey(count) && (count > 0 || !isTile)) return "grey";
  // Red is the top digit of a number, so it changes far less than the others.
  const encoding = fullScale === 255 && 8 * survey.redChange <= survey.otherChange && encodingOfReds(survey);
  if (encoding && couldBeLand(survey, encoding, isTile)) return encoding;
  return isGrey(count + blacks) || survey.green + survey.blue === 0 ? "grey" : undefined;
}

/** What the options say, or else the pixels; undefined for an ordinary colour picture. `picture` may be a sample of `whole`. */
export function encodingOfPicture(
  picture: Picture,
  { name, settings }: Named,
  whole: Pick<Picture, "columns" | "rows"> = picture,
): Encoding | undefined {
  return statedEncoding(settings) ?? detectEncoding(picture, !!placeOfTile(name, whole.columns, whole.rows));
}

function convert(
  { samples, channels, transparent }: Picture,
  valueOf: ((colour: number) => number) | undefined,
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
    heights[i] = hidden ? NaN : valueOf ? valueOf((first << 16) | (samples[at + 1] << 8) | samples[at + 2]) : first;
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
      `${COLOUR_PICTURE}, not a height map. If it does hold heights, set the option "encoding" to grey, terrain-rgb, terrarium, gsi or custom`,
    );
  }
  if (encoding === "grey") return { columns, rows, fullScale, unitless: true };
  if (channels < 3 || fullScale !== 255) throw invalidFile(`is not 8-bit RGB, which the "encoding" ${encoding} needs`);
  return {
    columns,
    rows,
    ...(encoding === "gsi" || encoding === "custom" ? { scale: 1, offset: 0 } : RGB_SCALES[encoding]),
    georeference: side?.georeference ?? placeOfTile(name, columns, rows),
  };
}

/** The samples that `unitsOfPicture` describes: metres, or the 24 bits themselves. Black is no data, as in a stream. */
function sampleOfColour(encoding: Encoding, settings: ReadSettings): ((colour: number) => number) | undefined {
  if (encoding === "grey") return undefined;
  return encoding === "gsi" || encoding === "custom"
    ? heightOfColour({ ...settings, encoding })
    : (colour) => colour || NaN;
}

/** Transparent pixels are no data. */
export async function heightsOfPicture(given: Picture, input: Named, context: JobContext): Promise<Raster> {
  const picture = withoutPalette(given);
  const encoding = encodingOfPicture(picture, input);
  const units = unitsOfPicture(picture, encoding, input);
  const valueOf = sampleOfColour(encoding!, input.settings);
  const heights = new Float32Array(picture.columns * picture.rows);
  for (let from = 0; from < heights.length; from += 1 << 19) {
    convert(picture, valueOf, heights, from, Math.min(heights.length, from + (1 << 19)));
    await context.progress(1);
  }
  return { ...units, heights };
}
