// .zip (PKWARE's APPNOTE, with ZIP64) and .gz (RFC 1952). Sizes are checked before anything is unpacked, and never trusted.
import { TerrainError } from "../terrainError.js";
import type { JobContext } from "../workers/jobs.js";
import { chooseEntries } from "./archiveEntries.js";
import { crc32 } from "./crc32.js";
import { inflatePieces, type Wrapper } from "./inflate.js";
import { cutShort, invalidFile, MAX_DEFLATE_RATIO, viewOf, type NamedBytes } from "./raster.js";

/** `room` is what is left of the limit, which archives within archives share. */
interface ArchiveInput extends NamedBytes {
  room: number;
  heightFile?: string;
}

interface ZipEntry {
  name: string;
  flags: number;
  method: number;
  crc: number;
  packed: number;
  size: number;
  start: number;
}

/** Up to this size it is cheaper to believe a gzip trailer than to check it first. */
const HARMLESS_BYTES = 1 << 26;

function tooLarge(room: number): TerrainError {
  return new TerrainError(
    "too-large",
    `is too large: it unpacks to more than the limit of ${Number((room / 1e9).toFixed(2))} GB`,
  );
}

/** Returns how many bytes came, and stops as soon as that is more than `limit`. */
async function inflateInto(
  target: Uint8Array | undefined,
  limit: number,
  packed: Uint8Array,
  wrapper: Wrapper,
  context: JobContext,
): Promise<number> {
  let length = 0;
  for await (const piece of inflatePieces([packed], wrapper)) {
    if (length + piece.length > limit) return Infinity;
    target?.set(piece, length);
    length += piece.length;
    await context.progress(target ? length / limit : 0);
  }
  return length;
}

async function gunzip({ name, bytes, room }: ArchiveInput, context: JobContext): Promise<NamedBytes[]> {
  if (bytes.length < 18) throw cutShort("it ends inside the gzip header");
  const inner = name.replace(/\.gz(ip)?$/i, "");
  // The trailer holds the size modulo 2³² of the last member only, and in a truncated file it is noise.
  const claimed = viewOf(bytes).getUint32(bytes.length - 4, true);
  if (claimed <= Math.min(room, Math.max(HARMLESS_BYTES, 20 * bytes.length))) {
    const unpacked = new Uint8Array(claimed);
    if ((await inflateInto(unpacked, claimed, bytes, "gzip", context)) === claimed)
      return [{ name: inner, bytes: unpacked }];
  }
  const size = await inflateInto(undefined, room, bytes, "gzip", context);
  if (size > room) throw tooLarge(room);
  const unpacked = new Uint8Array(size);
  await inflateInto(unpacked, size, bytes, "gzip", context);
  return [{ name: inner, bytes: unpacked }];
}

function listEntries(bytes: Uint8Array): ZipEntry[] {
  const view = viewOf(bytes);
  const read = (at: number, size: 2 | 4 | 8): number => {
    if (!(at >= 0 && at + size <= bytes.length))
      throw invalidFile("is damaged: its zip directory points outside the file");
    return size === 2
      ? view.getUint16(at, true)
      : size === 4
        ? view.getUint32(at, true)
        : Number(view.getBigUint64(at, true));
  };
  let end = bytes.length - 22;
  const earliest = Math.max(0, end - 0xffff);
  while (end >= earliest && read(end, 4) !== 0x06054b50) end--;
  if (end < earliest) throw cutShort("the zip directory at its end is missing");
  const end64 = end >= 20 && read(end - 20, 4) === 0x07064b50 ? read(end - 12, 8) : undefined;
  const count = end64 === undefined ? read(end + 10, 2) : read(end64 + 32, 8);
  const entries: ZipEntry[] = [];
  for (let at = end64 === undefined ? read(end + 16, 4) : read(end64 + 48, 8); entries.length < count;) {
    if (read(at, 4) !== 0x02014b50) throw invalidFile("is damaged: its zip directory is unreadable");
    const extras = at + 46 + read(at + 28, 2);
    const extrasEnd = extras + read(at + 30, 2);
    let wide = extras;
    while (wide + 4 <= extrasEnd && read(wide, 2) !== 1) wide += 4 + read(wide + 2, 2);
    // A field of all ones has its value in the ZIP64 extra, in this order.
    wide -= 4;
    const [size, packed, header] = [24, 20, 42].map((field) =>
      read(at + field, 4) === 0xffffffff ? read((wide += 8), 8) : read(at + field, 4),
    );
    entries.push({
      name: new TextDecoder().decode(bytes.subarray(at + 46, extras)),
      flags: read(at + 8, 2),
      method: read(at + 10, 2),
      crc: read(at + 16, 4),
      packed,
      size,
      start: header + 30 + read(header + 26, 2) + read(header + 28, 2),
    });
    at = extrasEnd + read(at + 32, 2);
  }
  return entries;
}

async function unpackEntry(
  bytes: Uint8Array,
  { name, flags, method, crc, packed, size, start }: ZipEntry,
  context: JobContext,
): Promise<Uint8Array> {
  if (flags & 1) throw invalidFile(`holds "${name}" under a password. Unpack it first`);
  if (method !== 0 && method !== 8)
    throw invalidFile(`holds "${name}" packed by method ${method}, not Deflate. Unpack it first`);
  if (start + packed > bytes.length) throw cutShort(`"${name}" runs past its end`);
  const data = bytes.subarray(start, start + packed);
  if (size <= packed * MAX_DEFLATE_RATIO) {
    const unpacked = method === 0 ? new Uint8Array(data) : new Uint8Array(size);
    const length = method === 0 ? packed : await inflateInto(unpacked, size, data, "deflate-raw", context);
    if (length === size && crc32(unpacked) === crc) return unpacked;
  }
  throw invalidFile(`is damaged: "${name}" does not unpack to the size and checksum that the directory states`);
}

async function unzip({ name, bytes, room, heightFile }: ArchiveInput, context: JobContext): Promise<NamedBytes[]> {
  const entries = chooseEntries(listEntries(bytes), heightFile);
  if (entries.reduce((sum, { size }) => sum + size, 0) > room) throw tooLarge(room);
  const files: NamedBytes[] = [];
  for (const entry of entries) {
    const progress = (fraction: number): Promise<void> | void =>
      context.progress((files.length + fraction) / entries.length);
    files.push({
      name: name ? `${name}/${entry.name}` : entry.name,
      bytes: await unpackEntry(bytes, entry, { progress }),
    });
  }
  return files;
}

export const jobs = { zip: unzip, gz: gunzip };
