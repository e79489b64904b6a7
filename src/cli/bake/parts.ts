// A part is the file that one job leaves in the work folder: its tiles, and what the tile above needs to know.
import type { TileFacts } from "../../core/stream/tileSetFormat.js";
import { TerrainError } from "../../core/terrainError.js";
import { bytesOf, fs, path, readInto, withFile, writeAtomicAsync } from "./disk.js";
import { TILE_SIZE, type Planes, type PyramidName, type TileIndex } from "./plan.js";

/** Of a tile and everything beneath it. */
export interface Summary {
  /** The tile's pixels before rounding. */
  planes: Planes;
  /** Only for a height tile that was stored. */
  facts?: TileFacts;
  stored?: Float32Array;
  holes: boolean;
  tileCount: number;
}

export interface StoredTile extends TileIndex {
  bytes: Uint8Array;
}

interface Header extends Omit<Summary, "planes" | "stored"> {
  channels: number;
  tiles: (TileIndex & { length: number })[];
}

const PLANE_BYTES = 4 * TILE_SIZE * TILE_SIZE;

export const partFile = (folder: string, pyramid: PyramidName, { z, x, y }: TileIndex): string =>
  path.join(folder, `${pyramid}-${z}-${x}-${y}.part`);

/** The header's length, the header as JSON, the tiles, and the planes. */
export function writePartAsync(
  file: string,
  { planes, stored, ...summary }: Summary,
  tiles: StoredTile[],
): Promise<void> {
  const header: Header = {
    ...summary,
    channels: planes.length,
    tiles: tiles.map(({ z, x, y, bytes }) => ({ z, x, y, length: bytes.length })),
  };
  const json = new TextEncoder().encode(JSON.stringify(header));
  return writeAtomicAsync(file, (handle) => {
    for (const piece of [
      Uint32Array.of(json.length),
      json,
      ...tiles.map(({ bytes }) => bytes),
      ...planes,
      ...(stored ? [stored] : []),
    ]) {
      fs.writeFileSync(handle, bytesOf(piece));
    }
  });
}

/** `read` gets the header, and the position of the first tile. */
function withPart<T>(file: string, read: (handle: number, header: Header, start: number) => T): T {
  return withFile(file, (handle) => {
    let header: Header;
    const length = new Uint32Array(1);
    try {
      const { size } = fs.fstatSync(handle);
      readInto(handle, bytesOf(length), 0);
      header = JSON.parse(
        new TextDecoder().decode(readInto(handle, new Uint8Array(Math.min(size, length[0])), 4)),
      ) as Header;
      const expected = header.tiles.reduce(
        (sum, tile) => sum + tile.length,
        4 + length[0] + PLANE_BYTES * (header.channels + (header.facts ? 1 : 0)),
      );
      if (size !== expected) throw new Error();
    } catch {
      throw new TerrainError(
        "invalid-file",
        `"${file}" is damaged, perhaps by a copy that was cut short. Delete it and bake again.`,
      );
    }
    return read(handle, header, 4 + length[0]);
  });
}

export function readSummary(file: string): Summary {
  return withPart(file, (handle, { tiles, channels, ...summary }, start) => {
    const first = tiles.reduce((sum, tile) => sum + tile.length, start);
    const planeAt = (index: number): Float32Array =>
      new Float32Array(readInto(handle, new Uint8Array(PLANE_BYTES), first + index * PLANE_BYTES).buffer);
    return {
      ...summary,
      planes: Array.from({ length: channels }, (_, channel) => planeAt(channel)),
      stored: summary.facts && planeAt(channels),
    };
  });
}

export function readTiles(file: string, zoom: number): StoredTile[] {
  return withPart(file, (handle, { tiles }, start) =>
    tiles.flatMap(({ length, ...tile }) => {
      start += length;
      return tile.z === zoom ? [{ ...tile, bytes: readInto(handle, new Uint8Array(length), start - length) }] : [];
    }),
  );
}
