import { factorsOf, statedEncoding, type ColourEncoding } from "../formats/colourEncoding.js";
import { decodePictureAsync, withDefaultWorkers } from "../formats/decoders.js";
import { invalidFile, naming } from "../formats/raster.js";
import { formatBySignature } from "../formats/recognise.js";
import { WorkerPool, type WorkOptions } from "../workers/workerPool.js";
import type { TileFile } from "./tileJobs.js";
import { readTileFacts, type TileFacts } from "./tileSetFormat.js";
import { isTileSize, TILE_SIZE_RULE } from "./tileSource.js";

/** Heights in metres, or RGBA colours: a square, row by row from the north. */
export type Pixels = Float32Array | Uint32Array;

export interface DecodedTile<P extends Pixels> {
  pixels: P;
  /** Baked height tiles say what lies beneath them. */
  facts?: TileFacts;
}

/** Takes over `content`. `name` is for messages. */
export type TileDecoder<P extends Pixels> = (
  content: Uint8Array | Float32Array,
  name: string,
) => Promise<DecodedTile<P>>;

const pool = new WorkerPool(
  () => import("./tile.worker.ts?text"),
  () => import("./tileJobs.js"),
);

/** No signal goes to the workers: a tile takes milliseconds, and cancelling would end the thread. */
async function fileOf(
  bytes: Uint8Array,
  lossy: boolean,
): Promise<[TileFile, WorkOptions & { transfer: ArrayBuffer[] }]> {
  const format = formatBySignature(bytes);
  if (format !== "png" && format !== "webp" && !(lossy && format === "jpg"))
    throw invalidFile(`is not a ${lossy ? "JPEG, " : ""}PNG or WebP picture`);
  const file = format === "png" ? { bytes } : { picture: await decodePictureAsync(format, bytes, {}) };
  const moved = file.picture?.samples ?? bytes;
  return [file, { ...withDefaultWorkers<WorkOptions>({}), transfer: [moved.buffer as ArrayBuffer] }];
}

/** What the user has set goes before what the set `says`, term by term. */
export function heightDecoder(settings: ColourEncoding, says: ColourEncoding = {}): TileDecoder<Float32Array> {
  const stated = statedEncoding(settings) ?? says.encoding;
  const encoding = stated && { ...factorsOf(says), ...factorsOf(settings), encoding: stated };
  let proven = false;
  return (content, name) =>
    naming(name, async () => {
      if (content.BYTES_PER_ELEMENT === 4) {
        if (!isTileSize(Math.sqrt(content.length)))
          throw invalidFile(`has ${content.length} heights, but ${TILE_SIZE_RULE}`);
        return { pixels: content as Float32Array };
      }
      const facts = readTileFacts(content as Uint8Array);
      const [file, options] = await fileOf(content as Uint8Array, false);
      const pixels = await pool.run("heights", { file, encoding, proven }, options);
      proven ||= !pixels.every(Number.isNaN);
      return { pixels, facts };
    });
}

export const colourDecoder: TileDecoder<Uint32Array> = (content, name) =>
  naming(name, async () => {
    if (content.BYTES_PER_ELEMENT !== 1)
      throw invalidFile("holds heights, but imagery must be the bytes of a JPEG, PNG or WebP picture");
    const [file, options] = await fileOf(content as Uint8Array, true);
    return { pixels: await pool.run("colours", { file }, options) };
  });
