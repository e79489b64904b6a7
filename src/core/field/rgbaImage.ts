// RGBA8 images on the CPU, row 0 at the top.
import { sampleCell } from "./resample.js";

export interface Image {
  width: number;
  height: number;
  pixels: Uint8Array;
}

export function halve({ width, height, pixels }: Image, across = true, down = true): Image {
  const result = blankImage(across ? Math.max(1, width >> 1) : width, down ? Math.max(1, height >> 1) : height);
  const right = result.width < width ? 1 : 0;
  const below = result.height < height ? width : 0;
  const from = words(pixels);
  const to = words(result.pixels);
  for (let y = 0, out = 0; y < result.height; y++) {
    for (let x = 0, at = y * (width + below); x < result.width; x++, at += 1 + right) {
      const a = from[at],
        b = from[at + right],
        c = from[at + below],
        d = from[at + below + right];
      // Two channels at a time, each with room to carry.
      const even = (a & 0xff00ff) + (b & 0xff00ff) + (c & 0xff00ff) + (d & 0xff00ff) + 0x20002;
      const odd =
        ((a >>> 8) & 0xff00ff) + ((b >>> 8) & 0xff00ff) + ((c >>> 8) & 0xff00ff) + ((d >>> 8) & 0xff00ff) + 0x20002;
      to[out++] = ((even >> 2) & 0xff00ff) | (((odd >> 2) & 0xff00ff) << 8);
    }
  }
  return result;
}

export function blankImage(width: number, height: number): Image {
  return { width, height, pixels: new Uint8Array(4 * width * height) };
}

export function words(pixels: Uint8Array): Uint32Array {
  return new Uint32Array(pixels.buffer, pixels.byteOffset, pixels.length / 4);
}

/** The image and its halves, down to one pixel. */
export function mipmapsOf(image: Image): Uint8Array[] {
  const chain = [image.pixels];
  while (image.width > 1 || image.height > 1) chain.push((image = halve(image)).pixels);
  return chain;
}

/**
 * Bilinear, after halving while the image is twice too large. A tile wraps around; a map keeps its corner pixels on the corners.
 * Yields after each row.
 */
export function* resample(image: Image, width: number, height: number, kind: "tile" | "map"): Generator<void, Image> {
  while (image.width >= 2 * width || image.height >= 2 * height) {
    image = halve(image, image.width >= 2 * width, image.height >= 2 * height);
    yield;
  }
  if (image.width === width && image.height === height) return image;
  const taps = (count: number, from: number): { first: number; step: number; share: number }[] =>
    Array.from({ length: count }, (_, index) => {
      const position =
        kind === "tile" ? ((index + 0.5) * from) / count - 0.5 + from : (index * (from - 1)) / Math.max(1, count - 1);
      const first = Math.floor(position);
      return { first: first % from, step: ((first + 1) % from) - (first % from), share: position - first };
    });
  const columns = taps(width, image.width);
  const { pixels } = image;
  const result = blankImage(width, height);
  let out = 0;
  for (const row of taps(height, image.height)) {
    const above = 4 * row.first * image.width;
    const south = 4 * row.step * image.width;
    for (const { first, step, share } of columns) {
      for (let at = above + 4 * first, end = at + 4; at < end; at++)
        result.pixels[out++] = sampleCell(pixels, at, 4 * step, south, share, row.share) + 0.5;
    }
    yield;
  }
  return result;
}
