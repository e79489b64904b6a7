// Resamples a picture onto the land, as RGBA.
import { withoutPalette } from "../formats/picture.js";
import type { Picture } from "../formats/raster.js";
import type { ControlGrid } from "../geo/lattice.js";
import { footprintOf, mapRow } from "../geo/warp.js";
import type { JobContext } from "../workers/jobs.js";

interface DrapeInput {
  picture: Picture;
  map: ControlGrid;
  classes: boolean;
}

function classAt(
  { samples, channels, palette, transparent }: Picture,
  pixel: number,
  out: Uint8ClampedArray,
  to: number,
): void {
  const value = samples[pixel * channels];
  const opacity = palette ? palette[4 * value + 3] : channels % 2 === 0 ? samples[(pixel + 1) * channels - 1] : 1;
  if (opacity === 0 || value > 255 || (channels === 1 && value === transparent?.[0])) return;
  out[to] = value;
  out[to + 3] = 255;
}

/** Adds a bilinear tap to `sum`, with colours weighted by opacity so that what is transparent does not darken its rim. */
function addTap(
  { columns, rows, channels, samples, fullScale }: Picture,
  atX: number,
  atY: number,
  sum: Float64Array,
): void {
  const x = Math.max(0, Math.min(columns - 1, atX));
  const y = Math.max(0, Math.min(rows - 1, atY));
  const column = Math.min(columns - 2, Math.floor(x));
  const row = Math.min(rows - 2, Math.floor(y));
  const colourStep = channels < 3 ? 0 : 1;
  for (let corner = 0; corner < 4; corner++) {
    const at = ((row + (corner >> 1)) * columns + column + (corner & 1)) * channels;
    const opacity = channels % 2 === 0 ? samples[at + channels - 1] / fullScale : 1;
    const weight = opacity * (corner & 1 ? x - column : 1 - x + column) * (corner & 2 ? y - row : 1 - y + row);
    sum[0] += weight * samples[at];
    sum[1] += weight * samples[at + colourStep];
    sum[2] += weight * samples[at + 2 * colourStep];
    sum[3] += weight;
  }
}

function drapeRow(
  { picture, classes }: DrapeInput,
  places: Float64Array,
  { taps, sizeX, sizeY }: ReturnType<typeof footprintOf>,
  out: Uint8ClampedArray,
): void {
  const { columns, rows, fullScale } = picture;
  const sum = new Float64Array(4);
  for (let to = 0; to < out.length; to += 4) {
    const x = places[to / 2];
    const y = places[to / 2 + 1];
    if (!(x >= -0.5 && y >= -0.5 && x <= columns - 0.5 && y <= rows - 0.5)) continue;
    if (classes) {
      classAt(picture, Math.min(rows - 1, Math.round(y)) * columns + Math.min(columns - 1, Math.round(x)), out, to);
      continue;
    }
    sum[0] = sum[1] = sum[2] = sum[3] = 0;
    for (let j = 0.5; j < taps; j++)
      for (let i = 0.5; i < taps; i++) addTap(picture, x + (i / taps - 0.5) * sizeX, y + (j / taps - 0.5) * sizeY, sum);
    for (let channel = 0; channel < 3; channel++) out[to + channel] = (255 * sum[channel]) / (sum[3] * fullScale);
    out[to + 3] = (255 * sum[3]) / (taps * taps);
  }
}

async function drape(given: DrapeInput, context: JobContext): Promise<Uint8Array> {
  const input = given.classes ? given : { ...given, picture: withoutPalette(given.picture) };
  const { map } = input;
  const [width, height] = [map.right + 1, map.bottom + 1];
  const pixels = new Uint8ClampedArray(4 * width * height);
  const places = new Float64Array(2 * width);
  const footprint = footprintOf(map);
  for (let row = 0; row < height; row++) {
    mapRow(map, row, places);
    drapeRow(input, places, footprint, pixels.subarray(4 * width * row, 4 * width * (row + 1)));
    await context.progress(row / height);
  }
  return new Uint8Array(pixels.buffer);
}

export const jobs = { drape };
