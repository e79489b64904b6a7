// Imagery and land cover, lined up with a land.
import { decodePictureAsync, handOver, tiffs, withDefaultWorkers } from "../formats/decoders.js";
import { invalidFile, naming, type Picture, type Raster } from "../formats/raster.js";
import { withCrsAsync } from "../formats/readFiles.js";
import { formatBySignature } from "../formats/recognise.js";
import { readSides } from "../formats/sideFiles.js";
import { degreesFor } from "../geo/ellipsoid.js";
import { coverAsync, createControlGridAsync, latticeOf, resized, type Lattice } from "../geo/lattice.js";
import { findProjectionAsync } from "../geo/projection.js";
import { footprintOf } from "../geo/warp.js";
import { WorkerPool, type WorkOptions } from "../workers/workerPool.js";
import type { LoadedSource } from "./loadedSource.js";

export interface DrapeOptions extends WorkOptions {
  name: string;
  /** The most texels on a side. */
  maxSize: number;
  /** The picture holds class numbers: they come back in red, and are never blended. */
  classes?: boolean;
  /** As in `imageryFields`. */
  bands?: readonly number[];
  stretch?: readonly number[];
  /** World and .prj files by name, which place a PNG, JPEG or WebP picture. */
  sideFiles?: Record<string, Uint8Array>;
}

/** RGBA, row 0 north, with the first and last texel centres on the land's corner samples, and alpha 0 outside the picture. */
export interface DrapedImage {
  width: number;
  height: number;
  pixels: Uint8Array;
}

const pool = new WorkerPool(
  () => import("./drape.worker.ts?text"),
  () => import("./drape.js"),
);

/** The lattices of the land and of the picture. Unless both know where they lie, the picture is stretched from corner to corner. */
async function latticesAsync(
  { grid }: LoadedSource,
  picture: Picture & Pick<Raster, "georeference">,
  prj?: string,
): Promise<[Lattice, Lattice]> {
  const { columns, rows, georeference } = picture;
  const land = grid.inMemory ? latticeOf(grid) : undefined;
  if (!land || !georeference) {
    const plain = { west: 0, north: 0, stepX: 1, stepY: 1, columns, rows };
    return [plain, plain];
  }
  // Steps keep their signs here, so that a picture that runs from the south needs no flipping.
  const upright = { ...georeference, stepX: Math.abs(georeference.stepX), stepY: Math.abs(georeference.stepY) };
  const named = await withCrsAsync({ ...picture, georeference: upright }, prj, undefined, degreesFor(land.crs));
  // Where one of the two names no system, their coordinates are taken to be in the same one.
  const crs = land.crs && (named?.crs ?? land.crs);
  if (crs !== land.crs && !(await findProjectionAsync(crs))) {
    throw invalidFile("is in a coordinate system that is not known. Reproject it with gdalwarp to that of the heights");
  }
  return [land, { ...georeference, crs, columns, rows }];
}

async function drapeAsync(
  bytes: Uint8Array,
  source: LoadedSource,
  options: DrapeOptions,
): Promise<DrapedImage | undefined> {
  const { name, maxSize, classes = false, bands, stretch, sideFiles = {}, workers, signal } = options;
  const work = withDefaultWorkers({ workers, signal });
  const format = formatBySignature(bytes);
  const { crs, side } = readSides(
    name,
    Object.entries(sideFiles).map(([sideName, content]) => ({ name: sideName, bytes: content })),
    true,
  );
  const plain = format === "png" || format === "jpg" || format === "webp";
  if (format !== "tif" && Object.keys(sideFiles).length > 0) {
    if (!plain) throw invalidFile("cannot be placed by side files: only PNG, JPEG, WebP and TIFF pictures can");
    if (!side.georeference) throw invalidFile("has side files, but none that says where it lies. Add its world file");
  }
  if (format !== "tif" && !(plain && (classes || side.georeference))) {
    if (classes) throw invalidFile("is no class map: it must be a GeoTIFF or a PNG");
    return undefined;
  }
  const picture: Picture & Pick<Raster, "georeference"> = plain
    ? await decodePictureAsync(format, bytes, work)
    : await tiffs.run("imagery", ...handOver({ bytes, classes, bands, stretch }, false, work));
  picture.georeference ??= side.georeference;

  const [land, own] = await latticesAsync(source, picture, crs);
  const cover = await coverAsync(own, land, 0.5, "The land");
  if (!(cover.right >= 0 && cover.bottom >= 0 && cover.left < land.columns && cover.top < land.rows))
    throw invalidFile("lies elsewhere on Earth: it covers none of the land");
  // As fine as the picture is. Classes get twice that, so that their edges stay where they are.
  const [left, top] = [Math.max(0, cover.left), Math.max(0, cover.top)];
  const { sizeX, sizeY } = footprintOf(
    await createControlGridAsync(land, { left, top, right: left, bottom: top }, own, "The land"),
  );
  const detail = classes && land !== own ? 2 : 1;
  const [width, height] = [sizeX * (land.columns - 1), sizeY * (land.rows - 1)].map((texels) =>
    Math.max(2, Math.min(maxSize, Math.round(detail * texels) + 1)),
  );
  const map = await createControlGridAsync(
    resized(land, width, height),
    { left: 0, top: 0, right: width - 1, bottom: height - 1 },
    own,
    "The land",
    signal,
  );
  const pixels = await pool.run(
    "drape",
    { picture, map, classes },
    { ...work, transfer: [picture.samples.buffer as ArrayBuffer] },
  );
  return { width, height, pixels };
}

/** Undefined for an ordinary picture, which the browser decodes faster. */
export function readDrapedImageAsync(
  bytes: Uint8Array,
  source: LoadedSource,
  options: DrapeOptions,
): Promise<DrapedImage | undefined> {
  return naming(options.name, () => drapeAsync(bytes, source, options));
}
