// PMTiles version 3 (Protomaps), written in one pass. It holds one leaf directory in memory, not an entry for every tile.
import { zxyToTileId } from "pmtiles";
import { concat } from "../../core/formats/inflate.js";
import { writeAt, zlib } from "./disk.js";
import type { StoredTile } from "./parts.js";

export interface Archive {
  /** In the order of their ids. */
  tiles: Iterable<StoredTile>;
  tileCount: number;
  format: "png" | "jpeg";
  maxzoom: number;
  bounds: number[];
  center: number[];
  metadata: object;
}

/** Readers fetch this much first, and must find the header and the root directory in it. */
export const FIRST_BYTES = 16384;
const HEADER_BYTES = 127;
/** An entry takes at most 8 + 1 + 5 + 1 bytes, so this many always fit. */
const ROOT_ENTRIES = 1000;
const LEAST_LEAF_ENTRIES = 2048;
const [UNCOMPRESSED, GZIP] = [1, 2];
const TILE_TYPES = { png: 2, jpeg: 3 };

/** `run` is 1 for a tile, and 0 for a leaf directory. */
interface DirectoryEntry {
  id: number;
  offset: number;
  length: number;
  run: number;
}

function gzip(bytes: Uint8Array): Uint8Array {
  const packed = zlib.gzipSync(bytes);
  // The header names the operating system, which must not change the bytes.
  packed[9] = 255;
  return packed;
}

function directoryOf(entries: DirectoryEntry[]): Uint8Array {
  const bytes: number[] = [];
  const put = (value: number): void => {
    for (; value >= 128; value = Math.floor(value / 128)) bytes.push(128 + (value % 128));
    bytes.push(value);
  };
  put(entries.length);
  entries.forEach(({ id }, i) => put(id - (entries[i - 1]?.id ?? 0)));
  for (const { run } of entries) put(run);
  for (const { length } of entries) put(length);
  // Each follows the one before it, which 0 stands for.
  entries.forEach(({ offset }, i) => put(i === 0 ? offset + 1 : 0));
  return gzip(Uint8Array.from(bytes));
}

/** `sections` are the offset and length of the root directory, the metadata, the leaves and the tiles. */
function headerOf({ tileCount, format, maxzoom, bounds, center }: Archive, sections: number[]): Uint8Array {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write("PMTiles\x03", "latin1");
  [...sections, tileCount, tileCount, tileCount].forEach((value, i) =>
    header.writeBigUInt64LE(BigInt(value), 8 + 8 * i),
  );
  header.set([1, GZIP, UNCOMPRESSED, TILE_TYPES[format], 0, maxzoom], 96);
  bounds.forEach((degrees, i) => header.writeInt32LE(Math.round(degrees * 1e7), 102 + 4 * i));
  header[118] = center[2];
  center.slice(0, 2).forEach((degrees, i) => header.writeInt32LE(Math.round(degrees * 1e7), 119 + 4 * i));
  return header;
}

/** Writes from byte `start` of the file, leaves `gap` bytes free after the first 16 kB, and returns the archive's length. */
export function writeArchive(handle: number, start: number, gap: number, archive: Archive): number {
  const { tileCount } = archive;
  const leafEntries = Math.max(LEAST_LEAF_ENTRIES, Math.ceil(tileCount / ROOT_ENTRIES));
  const tilesAt = FIRST_BYTES + gap;
  const [root, entries]: DirectoryEntry[][] = [[], []];
  const leaves: Uint8Array[] = [];
  let [tileBytes, leafBytes] = [0, 0];
  const closeLeaf = (): void => {
    const leaf = directoryOf(entries);
    root.push({ id: entries.splice(0)[0].id, offset: leafBytes, length: leaf.length, run: 0 });
    leaves.push(leaf);
    leafBytes += leaf.length;
  };
  for (const { z, x, y, bytes } of archive.tiles) {
    if (entries.length === leafEntries) closeLeaf();
    entries.push({ id: zxyToTileId(z, x, y), offset: tileBytes, length: bytes.length, run: 1 });
    writeAt(handle, bytes, start + tilesAt + tileBytes);
    tileBytes += bytes.length;
  }
  if (tileCount > ROOT_ENTRIES) closeLeaf();
  const directory = directoryOf(root.length > 0 ? root : entries);
  const metadata = gzip(new TextEncoder().encode(JSON.stringify(archive.metadata)));
  const leavesAt = tilesAt + tileBytes;
  const sections = [
    HEADER_BYTES,
    directory.length,
    leavesAt + leafBytes,
    metadata.length,
    leavesAt,
    leafBytes,
    tilesAt,
    tileBytes,
  ];
  writeAt(handle, concat([...leaves, metadata]), start + leavesAt);
  writeAt(handle, concat([headerOf(archive, sections), directory]), start);
  return leavesAt + leafBytes + metadata.length;
}
