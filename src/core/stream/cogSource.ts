// A Cloud-Optimized GeoTIFF as a pyramid: its overviews are the coarser zooms, and its tiles are read by ranges.
import { GeoTIFF, type GeoTIFFImage } from "geotiff";
import { describeTiff } from "../formats/geoKeys.js";
import { blamingFile, invalidFile, naming } from "../formats/raster.js";
import { locateAsync } from "../formats/readFiles.js";
import { tiffImageOf, type TiffImage } from "../formats/tiffImage.js";
import { CogTiles } from "./cogTiles.js";
import type { RemoteFile } from "./remoteFile.js";
import { retryingAsync } from "./requestQueue.js";
import { isTileSize, type TileSource } from "./tileSource.js";

const ADVICE = 'Convert it with "gdal_translate -of COG", or load it whole as a source of type "file"';
/** Directories are read in pieces of this size, as the parser asks for a few bytes at a time. */
const PIECE = 65_536;
/** For a file whose own blocks are not square, or no power of two wide. */
const TILE_SIZE = 256;

/** TIFF 6.0 has a tile's sides in multiples of 16. */
const hasTiles = (image: GeoTIFFImage): boolean =>
  image.isTiled &&
  [image.getTileWidth(), image.getTileHeight()].every((side) => Number.isInteger(side) && side >= 16 && side <= 4096);

/** One zoom: its samples, and the mask that GDAL may keep beside them. */
interface Overview {
  samples: TiffImage;
  mask?: TiffImage;
}

/** The full image, and then each overview that halves the one before. */
async function readImagesAsync(file: RemoteFile, signal: AbortSignal): Promise<Overview[]> {
  let piece = { offset: 0, bytes: file.head };
  const slice = async ({ offset, length }: { offset: number; length: number }): Promise<ArrayBuffer> => {
    let from = piece;
    if (offset < from.offset || offset + length > from.offset + from.bytes.length) {
      from = piece = {
        offset,
        bytes: await retryingAsync(() => file.readAsync(offset, Math.max(length, PIECE), signal), signal),
      };
    }
    return from.bytes.slice(offset - from.offset, offset - from.offset + length).buffer;
  };
  const fetch = (slices: { offset: number; length: number }[]): Promise<ArrayBuffer[]> =>
    Promise.all(slices.map(slice));
  const tiff = await GeoTIFF.fromSource({ fetch } as unknown as Parameters<typeof GeoTIFF.fromSource>[0]);
  tiff.parser.eager = true;
  const [images, masks]: TiffImage[][] = [[], []];
  for (let index = 0, count = await tiff.getImageCount(); index < count; index++) {
    const image = await tiff.getImage(index);
    const isMask = Number(image.fileDirectory.getValue("NewSubfileType") ?? 0) & 4;
    const halves = (): boolean => Math.abs(image.getWidth() - images[0].columns / 2 ** images.length) < 1.5;
    if (index === 0 || (hasTiles(image) && (isMask || halves())))
      (index > 0 && isMask ? masks : images).push(tiffImageOf(image, file.head));
  }
  return images.map((samples) => ({
    samples,
    mask: masks.find(({ columns, rows }) => columns === samples.columns && rows === samples.rows),
  }));
}

async function openAsync(file: RemoteFile, signal: AbortSignal): Promise<TileSource> {
  const overviews = await blamingFile("TIFF", () => readImagesAsync(file, signal));
  const images = overviews.map(({ samples }) => samples);
  const [{ columns, rows, numbers, noDataValue }] = images;
  if (!hasTiles(images[0].image)) throw invalidFile(`is not stored in square tiles. ${ADVICE}`);
  const [[width], [height]] = [numbers("TileWidth"), numbers("TileLength")];
  const size = isTileSize(width) && width === height ? width : TILE_SIZE;
  if (images[0].bands >= 3 && images[0].bits === 8) throw invalidFile("is a colour picture, not a band of heights");
  const { scale = 1, offset = 0, ...place } = await describeTiff(images[0], 0);
  if (place.georeference && !(place.georeference.stepX > 0 && place.georeference.stepY > 0))
    throw invalidFile('is not stored north up. Convert it with "gdalwarp -of COG"');
  const { georeference, cellSizeX = 1, cellSizeZ = 1 } = await locateAsync({ ...place, columns, rows }, undefined, {});
  const maxZoom = Math.max(images.length - 1, Math.ceil(Math.log2(Math.max(columns, rows) / size)));
  const readers = overviews.map(({ samples, mask }) => ({
    heights: new CogTiles(file, samples, size, { noDataValue, scale, offset }, signal),
    mask: mask && new CogTiles(file, mask, size, { scale: 1, offset: 0 }, signal),
  }));
  return {
    name: file.name,
    minZoom: maxZoom - images.length + 1,
    maxZoom,
    grid: { columns, rows, tileSize: size, georeference, cellSizeX, cellSizeZ },
    async readAsync(z, x, y, tileSignal) {
      const reader = readers[maxZoom - z];
      const heights = await reader.heights.readAsync(x, y, tileSignal);
      const shown = await reader.mask?.readAsync(x, y, tileSignal);
      for (let at = 0; shown && at < heights.length; at++) if (!shown[at]) heights[at] = NaN;
      return heights;
    },
  };
}

export function openCogAsync(file: RemoteFile, signal: AbortSignal): Promise<TileSource> {
  return naming(file.name, () => openAsync(file, signal));
}
