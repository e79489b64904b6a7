// Reads the pictures that lie over the whole land: masks, the class map and the colour map.
import type { Scene } from "@babylonjs/core/scene.js";
import {
  isTextureObject,
  type LayerSettings,
  type MaterialSettings,
  type PictureSource,
} from "../../core/preset/materialFields.js";
import { readDrapedImageAsync } from "../../core/source/drapedImage.js";
import { nameOfUrl } from "../../core/formats/fileNames.js";
import { isSideFile } from "../../core/formats/recognise.js";
import { fetchBytesAsync } from "../../core/source/fetchBytes.js";
import type { LoadedSource } from "../../core/source/loadedSource.js";
import { TerrainError } from "../../core/terrainError.js";
import { runPaced } from "../../core/workers/pacer.js";
import { blankImage, resample, words, type Image } from "../../core/field/rgbaImage.js";
import { decodePictureAsync, readPictureAsync } from "../../gpu/readPicture.js";

export interface CoverContext {
  scene: Scene;
  source: LoadedSource;
  maxSize: number;
  signal: AbortSignal;
  report(error: unknown): void;
}

/** What decides one layer's mask. */
export type MaskRule = Pick<LayerSettings, "mask" | "classes">;

type PictureOptions = Partial<Parameters<typeof readDrapedImageAsync>[2]>;

/** A list is a picture and its side files, in any order. */
async function readAsync(
  picture: PictureSource | readonly string[],
  { scene, source, maxSize, signal }: CoverContext,
  options?: PictureOptions,
): Promise<Image> {
  if (isTextureObject(picture)) return readPictureAsync(picture, scene, signal);
  const urls = [picture].flat();
  const sides = urls.filter((url) => urls.length > 1 && isSideFile(nameOfUrl(url)));
  const [url, ...surplus] = urls.filter((other) => !sides.includes(other));
  if (!url || surplus.length > 0) {
    const names = urls.map((each) => `"${nameOfUrl(each)}"`).join(", ");
    throw new TerrainError(
      "invalid-setting",
      `The list ${names} must hold one picture, and otherwise only its world, .prj or .aux.xml files.`,
    );
  }
  const [bytes, ...contents] = await Promise.all([url, ...sides].map((each) => fetchBytesAsync(each, { signal })));
  const sideFiles = Object.fromEntries(sides.map((side, i) => [nameOfUrl(side), contents[i]]));
  const draped = await readDrapedImageAsync(bytes, source, {
    ...options,
    name: nameOfUrl(url),
    sideFiles,
    maxSize,
    signal,
  });
  return draped ?? decodePictureAsync(bytes, url, scene, signal);
}

export async function loadColorMapAsync(
  { url, bands, stretch }: Pick<NonNullable<MaterialSettings["colorMap"]>, "url" | "bands" | "stretch">,
  context: CoverContext,
): Promise<Image[]> {
  const image = await readAsync(url, context, { bands, stretch });
  return [
    await runPaced(
      resample(image, Math.min(image.width, context.maxSize), Math.min(image.height, context.maxSize), "map"),
      context.signal,
    ),
  ];
}

function maskSource({ mask }: MaskRule): { url?: PictureSource; channel: number } {
  return typeof mask === "object" && !isTextureObject(mask)
    ? { url: mask.url, channel: "rgba".indexOf(mask.channel) }
    : { url: mask, channel: 0 };
}

/**
 * `rules` are in painting order. Returns a slice for each four masks, and a last one whose bits say which layers can show at
 * each texel. A picture that fails is reported, and its layers stay hidden.
 */
export async function loadMasksAsync(
  rules: readonly MaskRule[],
  classMap: MaterialSettings["classMap"],
  context: CoverContext,
): Promise<Image[]> {
  const urls = [...new Set(rules.flatMap((rule) => maskSource(rule).url ?? []))];
  const [classImage, ...pictures] = await Promise.all([
    classMap && rules.some((rule) => rule.classes)
      ? readAsync(classMap, context, { classes: true }).catch(context.report)
      : undefined,
    ...urls.map((url) => readAsync(url, context).catch(context.report)),
  ]);
  const side = (axis: "width" | "height"): number =>
    Math.min(context.maxSize, Math.max(2, ...[classImage, ...pictures].map((image) => image?.[axis] ?? 0)));
  const [width, height] = [side("width"), side("height")];
  const fitted = new Map<PictureSource | undefined, Image>();
  for (const [index, image] of pictures.entries())
    if (image) fitted.set(urls[index], await runPaced(resample(image, width, height, "map"), context.signal));

  const slices: Image[] = [];
  const presence = blankImage(width, height);
  words(presence.pixels).fill(
    rules.reduce((bits, rule, position) => (rule.mask || rule.classes ? bits : bits | (1 << position)), 0),
  );
  let count = 0;
  for (const [position, rule] of rules.entries()) {
    if (!rule.mask && !rule.classes) continue;
    const { url, channel } = maskSource(rule);
    const plane = { image: (slices[count >> 2] ??= blankImage(width, height)), channel: count++ & 3 };
    if ((url && !fitted.has(url)) || (rule.classes && !classImage)) continue;
    await runPaced(
      fillMask(plane, url ? { image: fitted.get(url)!, channel } : undefined, rule.classes, classImage ?? undefined),
      context.signal,
    );
    await runPaced(markPresence(plane, words(presence.pixels), 1 << position), context.signal);
  }
  return [...slices, presence];
}

interface Plane {
  image: Image;
  channel: number;
}

function* fillMask(
  { image: { width, height, pixels }, channel }: Plane,
  mask?: Plane,
  classes?: readonly number[],
  classImage?: Image,
): Generator<void> {
  const chosen = new Uint8Array(256);
  for (const number of classes ?? []) chosen[number] = 1;
  for (let y = 0; y < height; y++) {
    for (let x = 0, at = 4 * y * width; x < width; x++, at += 4) {
      let weight = mask ? mask.image.pixels[at + mask.channel] : 255;
      if (classes && classImage) {
        // Class numbers cannot be interpolated, so the nearest one counts.
        const nearest =
          4 *
          (Math.round((y * (classImage.height - 1)) / (height - 1)) * classImage.width +
            Math.round((x * (classImage.width - 1)) / (width - 1)));
        weight *= classImage.pixels[nearest + 3] > 0 ? chosen[classImage.pixels[nearest]] : 0;
      }
      pixels[at + channel] = weight;
    }
    yield;
  }
}

/** Filtering spreads a mask by one texel, so its bit is set one texel further too. */
function* markPresence(
  { image: { width, height, pixels }, channel }: Plane,
  presence: Uint32Array,
  bit: number,
): Generator<void> {
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (pixels[4 * (y * width + x) + channel] === 0) continue;
      for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++) {
        for (let column = Math.max(0, x - 1); column <= Math.min(width - 1, x + 1); column++)
          presence[row * width + column] |= bit;
      }
    }
    yield;
  }
}
