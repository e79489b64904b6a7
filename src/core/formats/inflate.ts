// Deflate through the platform's own zlib, which is several times faster than any in JavaScript.
import { messageOf } from "../terrainError.js";
import { cutShort, invalidFile } from "./raster.js";

export type Wrapper = "deflate" | "deflate-raw" | "gzip";

// Asked for by name at run time, so that bundlers see no Node import.
export const nodeZlib = typeof process === "object" ? process.getBuiltinModule?.("node:zlib") : undefined;

/** A browser inflates each piece that it is fed in one go, so this bounds what a bomb can allocate. */
const FEED_BYTES = 1 << 15;

/** Yields the unpacked bytes piece by piece. Leaving the loop stops the work. */
export async function* inflatePieces(parts: Iterable<Uint8Array>, wrapper: Wrapper): AsyncGenerator<Uint8Array> {
  try {
    yield* nodeZlib ? inflateInNode(nodeZlib, parts, wrapper) : inflateInBrowser(parts, wrapper);
  } catch (error) {
    const cause = messageOf(error).replace(/\.$/, "");
    throw /unexpected end|truncated/i.test(cause)
      ? cutShort("its compressed data ends early")
      : invalidFile(`has damaged compressed data (${cause})`);
  }
}

function inflateInNode(
  zlib: NonNullable<typeof nodeZlib>,
  parts: Iterable<Uint8Array>,
  wrapper: Wrapper,
): AsyncIterable<Uint8Array> {
  const create = { deflate: zlib.createInflate, "deflate-raw": zlib.createInflateRaw, gzip: zlib.createGunzip }[
    wrapper
  ];
  const stream = create({ chunkSize: 1 << 18 });
  // Each write is a trip to another thread, and PNG files come in chunks of 8 kB.
  const left = parts[Symbol.iterator]();
  const feed = (error?: Error | null): void => {
    if (error) return;
    const batch: Uint8Array[] = [];
    try {
      for (let size = 0, part; size < 1 << 18 && !(part = left.next()).done; size += part.value.length)
        batch.push(part.value);
    } catch (unreadable) {
      return void stream.destroy(unreadable as Error);
    }
    if (batch.length === 0) stream.end();
    else stream.write(batch.length === 1 ? batch[0] : concat(batch), feed);
  };
  feed();
  return stream;
}

async function* inflateInBrowser(parts: Iterable<Uint8Array>, wrapper: Wrapper): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new DecompressionStream(wrapper);
  const reader = readable.getReader();
  const feed = async (): Promise<void> => {
    const writer = writable.getWriter();
    for (const part of parts)
      for (let at = 0; at < part.length; at += FEED_BYTES) await writer.write(part.slice(at, at + FEED_BYTES));
    await writer.close();
  };
  // The reader meets the same error.
  feed().catch(() => undefined);
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) yield piece.value;
  } finally {
    reader.cancel().catch(() => undefined);
  }
}

export function concat(parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
