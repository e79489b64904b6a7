// From colours to heights, and what the colours themselves tell of their encoding.
import type { ColourEncoding } from "./colourEncoding.js";
import type { Picture } from "./raster.js";

/** Both are a 24-bit number, red first, which a 32-bit float holds exactly. */
export const RGB_SCALES = {
  "terrain-rgb": { scale: 0.1, offset: -10000 },
  terrarium: { scale: 1 / 256, offset: -32768 },
};
type RgbEncoding = keyof typeof RGB_SCALES;

/** (128, 0, 0), the lowest signed number. */
const GSI_NO_DATA = 1 << 23;
/** Metres. The shore of the Dead Sea is the lowest land. */
const LOWEST_LAND = -450;

/**
 * From the 24 bits of a colour to metres, or NaN. Many tilers write black where they have no data, so black is no
 * data wherever it would be a pit ten kilometres deep.
 */
export function heightOfColour(given: ColourEncoding): (colour: number) => number {
  const { encoding = "custom", redFactor = 1, greenFactor = 1, blueFactor = 1, baseShift = 0 } = given;
  if (encoding === "gsi") return (colour) => (colour === GSI_NO_DATA ? NaN : ((colour << 8) >> 8) / 100);
  if (encoding === "custom")
    return (colour) =>
      colour === 0 && baseShift >= 10000
        ? NaN
        : (colour >> 16) * redFactor + ((colour >> 8) & 255) * greenFactor + (colour & 255) * blueFactor - baseShift;
  const { scale, offset } = RGB_SCALES[encoding];
  return (colour) => (colour === 0 ? NaN : offset + scale * colour);
}

/** Of a sample of the pixels that are neither transparent nor black. */
export interface ColourSurvey {
  count: number;
  blacks: number;
  /** The lowest and highest colour, as 24 bits. */
  lowest: number;
  highest: number;
  /** Sums: of how far pixels are from grey, of their green, and of their blue. */
  tint: number;
  green: number;
  blue: number;
  /** Sums of the changes between neighbours. */
  redChange: number;
  otherChange: number;
  /** The neighbours that differ in green, and the sum of their changes in blue. */
  carries: number;
  carriedBlue: number;
}

/** `picture` has three or four channels. About `most` pixels are looked at. */
export function surveyColours(
  { samples, channels, transparent }: Pick<Picture, "samples" | "channels" | "transparent">,
  most: number,
): ColourSurvey {
  const step = channels * (1 + 2 * Math.floor(samples.length / channels / (2 * most)));
  const survey = {
    ...{ count: 0, blacks: 0, lowest: Infinity, highest: 0, tint: 0, green: 0, blue: 0 },
    ...{ redChange: 0, otherChange: 0, carries: 0, carriedBlue: 0 },
  };
  const hidden = (i: number): boolean =>
    channels === 4 ? samples[i + 3] === 0 : !!transparent?.every((value, channel) => value === samples[i + channel]);
  const black = (i: number): boolean => (samples[i] | samples[i + 1] | samples[i + 2]) === 0;
  for (let i = 0; i < samples.length; i += step) {
    if (hidden(i)) continue;
    if (black(i)) {
      survey.blacks++;
      continue;
    }
    const red = samples[i];
    const green = samples[i + 1];
    const blue = samples[i + 2];
    const colour = (red << 16) | (green << 8) | blue;
    survey.count++;
    survey.tint += Math.abs(red - green) + Math.abs(red - blue);
    survey.green += green;
    survey.blue += blue;
    if (colour < survey.lowest) survey.lowest = colour;
    if (colour > survey.highest) survey.highest = colour;
    const next = i + channels;
    if (next === samples.length || hidden(next) || black(next)) continue;
    const blueChange = Math.abs(samples[next + 2] - blue);
    survey.redChange += Math.abs(samples[next] - red);
    survey.otherChange += Math.abs(samples[next + 1] - green) + blueChange;
    if (samples[next + 1] === green) continue;
    survey.carries++;
    survey.carriedBlue += blueChange;
  }
  return survey;
}

/** Over the Earth's heights the two encodings use reds that lie far apart. */
export function encodingOfReds({ lowest, highest }: Pick<ColourSurvey, "lowest" | "highest">): RgbEncoding | undefined {
  if (highest >> 16 <= 2) return "terrain-rgb";
  return lowest >> 16 >= 84 && highest >> 16 <= 163 ? "terrarium" : undefined;
}

/**
 * Plain colours and gradients have such reds too, and most of them would be the floor of an ocean. `isTile` says that
 * the picture is a web map tile, which may well show nothing but a lake or a plain.
 */
export function couldBeLand(survey: ColourSurvey, encoding: RgbEncoding, isTile: boolean): boolean {
  if (survey.count === 0) return isTile;
  const top = heightOfColour({ encoding })(survey.highest);
  const level = survey.lowest === survey.highest;
  const wholeMetres = encoding === "terrarium" && survey.blue === 0;
  if (top >= LOWEST_LAND) return !level || isTile || wholeMetres || encoding === "terrain-rgb";
  if (level) return isTile && wholeMetres;
  // Blue is the last digit of a number, so it leaps where green moves on. In a picture the two drift together.
  if (survey.carries > 0) return wholeMetres || survey.carriedBlue > 32 * survey.carries;
  return isTile && (top > -9000 || encoding === "terrarium");
}
