// One lazy worker for each family of formats.
import { WorkerPool, type WorkOptions } from "../workers/workerPool.js";
import type { DecodeInput, Picture, Raster } from "./raster.js";
import type { Format } from "./readFields.js";
import type { PictureJobs } from "./wasmPictures.js";

export const archives = new WorkerPool(
  () => import("./archive.worker.ts?text"),
  () => import("./archive.js"),
);
const pngs = new WorkerPool(
  () => import("./png.worker.ts?text"),
  () => import("./png.js"),
);
const binaryGrids = new WorkerPool(
  () => import("./binaryGrids.worker.ts?text"),
  () => import("./binaryGrids.js"),
);
const textGrids = new WorkerPool(
  () => import("./textGrids.worker.ts?text"),
  () => import("./textGrids.js"),
);
export const tiffs = new WorkerPool(
  () => import("./tiff.worker.ts?text"),
  () => import("./tiff.js"),
);
const exrs = new WorkerPool(
  () => import("./exr.worker.ts?text"),
  () => import("./exr.js"),
);

// These two are WebAssembly that ships once, inside their workers.
function wasmPool(format: "JPEG" | "WebP", loadSource: () => Promise<{ default: string }>): WorkerPool<PictureJobs> {
  return new WorkerPool(loadSource, async () => ({
    jobs: (await import("./wasmPictures.js")).jobsOfWorker(format, (await loadSource()).default),
  }));
}
const jpegs = wasmPool("JPEG", () => import("./jpeg.worker.ts?text"));
const webps = wasmPool("WebP", () => import("./webp.worker.ts?text"));
/** A picture is decoded in one piece, which the calling thread should be spared wherever it can be. */
const inWorker = (options: WorkOptions): WorkOptions => ({ ...options, workers: options.workers || undefined });

/** Node has no frames to protect, so there the calling thread does the work in slices, which spares a copy of the file. */
export function withDefaultWorkers<T extends WorkOptions>(options: T): T {
  return typeof Worker === "undefined" ? { ...options, workers: options.workers ?? 0 } : options;
}

/** The arguments for `WorkerPool.run`. Bytes that are not ours to give away are copied first. */
export function handOver<T extends { bytes: Uint8Array }>(
  input: T,
  owned: boolean,
  options: WorkOptions,
): [T, WorkOptions & { transfer?: ArrayBuffer[] }] {
  if (options.workers === 0) return [input, options];
  const bytes = owned ? input.bytes : new Uint8Array(input.bytes);
  return [
    { ...input, bytes },
    { ...options, transfer: [bytes.buffer as ArrayBuffer] },
  ];
}

/** Any picture but a TIFF, as pixels. */
export function decodePictureAsync(
  format: "png" | "jpg" | "webp",
  bytes: Uint8Array,
  options: WorkOptions,
): Promise<Picture> {
  if (format === "png") return pngs.run("picture", ...handOver({ bytes }, false, options));
  return (format === "jpg" ? jpegs : webps).run("picture", ...handOver({ bytes }, false, inWorker(options)));
}

export function decodeAsync(format: Format, input: DecodeInput, owned: boolean, options: WorkOptions): Promise<Raster> {
  switch (format) {
    case "png":
      return pngs.run("decode", ...handOver(input, owned, options));
    case "tif":
      return tiffs.run("decode", ...handOver(input, owned, options));
    case "exr":
      return exrs.run("decode", ...handOver(input, owned, options));
    case "jpg":
      return jpegs.run("decode", ...handOver(input, owned, inWorker(options)));
    case "webp":
      return webps.run("decode", ...handOver(input, owned, inWorker(options)));
    case "asc":
    case "xyz":
      return textGrids.run(format, ...handOver(input, owned, options));
    default:
      return binaryGrids.run(format, ...handOver(input, owned, options));
  }
}
