// A Cloud-Optimized GeoTIFF as a pyramid: its overviews are the coarser zooms, and its tiles are read by ranges.
import { GeoTIFF } from "geotiff";
import { withDefaultWorkers } from "../formats/decoders.js";
import { describeTiff } from "../formats/geoKeys.js";
import { blamingFile, invalidFile, naming } from "../formats/raster.js";
import { tiffImageOf, type TiffImage } from "../formats/tiffImage.js";
import { centreOf } from "../geo/lattice.js";
import { groundScaleAsync } from "../geo/projection.js";
import { WorkerPool, type WorkOptions } from "../workers/workerPool.js";
import type { CogTile } from "./cogJobs.js";
import type { RemoteFile } from "./http.js";
import { retryingAsync } from "./requestQueue.js";
import { isTileSize, type TileSource } from "./tileSource.js";

const pool = new WorkerPool(
  () => import("./cog.worker.ts?text"),
  () => import("./cogJobs.js"),
);

const ADVICE = 'Convert it with "gdal_translate -of COG", or load it whole as a source of type "file"';
/** Directories are read in pieces of this size, as the parser asks for a few bytes at a time. */
const PIECE = 65_536;

type TileReader = (x: number, y: number, signal: AbortSignal) => Promise<Float32Array>;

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
    const alike = (): boolean =>
      image.isTiled &&
      image.getTileWidth() === images[0].image.getTileWidth() &&
      image.getTileHeight() === image.getTileWidth();
    if (index === 0 || (alike() && (isMask || halves())))
      (index > 0 && isMask ? masks : images).push(tiffImageOf(image, file.head));
  }
  return images.map((samples) => ({
    samples,
    mask: masks.find(({ columns, rows }) => columns === samples.columns && rows === samples.rows),
  }));
}

/** Reads the tiles of one image. One that the file leaves out is all NaN. */
function tileReaderOf(
  file: RemoteFile,
  tiff: TiffImage,
  units: Pick<CogTile, "noDataValue" | "scale" | "offset">,
): TileReader {
  const { columns, rows, image, bands, bits, type, numbers } = tiff;
  const [[size], offsets, lengths] = [numbers("TileWidth"), numbers("TileOffsets"), numbers("TileByteCounts")];
  const [across, down] = [Math.ceil(columns / size), Math.ceil(rows / size)];
  return async (x, y, signal) => {
    // An overview whose size was rounded down may lack the last tile, which would hold one pixel. Its neighbour stands in.
    const index = Math.min(y, down - 1) * across + Math.min(x, across - 1);
    if (!lengths[index]) return new Float32Array(size * size).fill(NaN);
    const bytes = await file.readAsync(offsets[index], lengths[index], signal);
    const tile = {
      bytes,
      size,
      bits,
      type,
      ...units,
      bands: image.planarConfiguration === 2 ? 1 : bands,
      west: x < across ? 0 : size,
      north: y < down ? 0 : size,
      columns: Math.min(size, columns - (index % across) * size),
      rows: Math.min(size, rows - Math.floor(index / across) * size),
      littleEndian: image.littleEndian,
      tags: Object.fromEntries(
        (["Compression", "Predictor", "LercParameters"] as const).map((tag) => [tag, numbers(tag)]),
      ),
    };
    return naming(file.name, () =>
      pool.run("heights", tile, { ...withDefaultWorkers<WorkOptions>({}), transfer: [bytes.buffer as ArrayBuffer] }),
    );
  };
}

async function openAsync(file: RemoteFile, signal: AbortSignal): Promise<TileSource> {
  const overviews = await blamingFile("TIFF", () => readImagesAsync(file, signal));
  const images = overviews.map(({ samples }) => samples);
  const [{ columns, rows, numbers, noDataValue }] = images;
  const [size] = numbers("TileWidth");
  if (!isTileSize(size) || size !== numbers("TileLength")[0])
    throw invalidFile(`is not stored in square tiles. ${ADVICE}`);
  if (images[0].bands >= 3 && images[0].bits === 8) throw invalidFile("is a colour picture, not a band of heights");
  const { georeference, metresPerUnit, scale = 1, offset = 0 } = await describeTiff(images[0], 0);
  if (georeference && !(georeference.stepX > 0 && georeference.stepY > 0))
    throw invalidFile('is not stored north up. Convert it with "gdalwarp -of COG"');
  const [perX, perY] = georeference
    ? await groundScaleAsync(georeference.crs, ...centreOf({ ...georeference, columns, rows }), metresPerUnit)
    : [1, 1];
  const maxZoom = Math.max(images.length - 1, Math.ceil(Math.log2(Math.max(columns, rows) / size)));
  const readers = overviews.map(({ samples, mask }) => ({
    heights: tileReaderOf(file, samples, { noDataValue, scale, offset }),
    mask: mask && tileReaderOf(file, mask, { scale: 1, offset: 0 }),
  }));
  return {
    name: file.name,
    minZoom: maxZoom - images.length + 1,
    maxZoom,
    grid: {
      columns,
      rows,
      tileSize: size,
      georeference,
      cellSizeX: (georeference?.stepX ?? 1) * perX,
      cellSizeZ: (georeference?.stepY ?? 1) * perY,
    },
    async readAsync(z, x, y, tileSignal) {
      const reader = readers[maxZoom - z];
      const heights = await reader.heights(x, y, tileSignal);
      const shown = await reader.mask?.(x, y, tileSignal);
      for (let at = 0; shown && at < heights.length; at++) if (!shown[at]) heights[at] = NaN;
      return heights;
    },
  };
}

export function openCogAsync(file: RemoteFile, signal: AbortSignal): Promise<TileSource> {
  return naming(file.name, () => openAsync(file, signal));
}
