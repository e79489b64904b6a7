// A square of colours as a JPEG or PNG tile.
import { TILE_SIZE, type BakePlan, type Planes } from "./plan.js";
import { encodeTileJpeg } from "./tileJpeg.js";
import { encodeTilePng } from "./tilePng.js";

/** Each void of a line takes the value before it, or else the first after it. */
function extend(plane: Float32Array, start: number, stride: number): void {
  const end = start + TILE_SIZE * stride;
  let last = NaN;
  for (let at = start; at < end && last !== last; at += stride) last = plane[at];
  for (let at = start; at < end; at += stride) last = plane[at] = plane[at] === plane[at] ? plane[at] : last;
}

/** Clamped to 8 bits, with colours drawn out into the voids, so that neither JPEG nor a texture filter darkens their rims. */
function solid(plane: Float32Array): Float32Array {
  const result = new Float32Array(plane.length);
  let voids = false;
  for (let i = 0; i < plane.length; i++) {
    result[i] = plane[i] < 0 ? 0 : plane[i] > 255 ? 255 : plane[i];
    if (plane[i] !== plane[i]) voids = true;
  }
  if (!voids) return result;
  for (let row = 0; row < TILE_SIZE; row++) extend(result, row * TILE_SIZE, 1);
  for (let column = 0; column < TILE_SIZE; column++) extend(result, column, TILE_SIZE);
  return result[0] === result[0] ? result : result.fill(0);
}

/** `holes` says that some of the land in this tile has no imagery. */
export function makeImageryTile({ imageryFormat, quality }: BakePlan, planes: Planes, holes: boolean): Uint8Array {
  const colours = planes.map(solid);
  const [known] = planes;
  // At a zoom where the land is smaller than a pixel, nothing counts as a hole.
  const opaque = !holes && known.some((value) => value === value);
  if (imageryFormat === "jpeg" && opaque) return encodeTileJpeg(colours, quality);
  const pixels = new Uint8Array(4 * known.length);
  for (let i = 0; i < known.length; i++) {
    for (let channel = 0; channel < 3; channel++) pixels[4 * i + channel] = colours[channel][i] + 0.5;
    pixels[4 * i + 3] = known[i] === known[i] ? 255 : 0;
  }
  return encodeTilePng(pixels, known.includes(NaN) ? 4 : 3);
}
