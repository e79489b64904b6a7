// L3DT's HF2: square tiles from the south-west, whose rows are a first sample and then differences. HFZ is this in gzip.
import { checkGridSize } from "../geo/limits.js";
import type { JobContext } from "../workers/jobs.js";
import { USUAL_MARKERS } from "./calibrate.js";
import { crsOfExtents, placeOfExtents } from "./extents.js";
import { cutShort, invalidFile, lettersAt, viewOf, type DecodeInput, type Raster } from "./raster.js";

const HEADER_BYTES = 28;
const BLOCK_HEADER_BYTES = 24;

/** The blocks of the extended header, by name. */
function blocksOf(bytes: Uint8Array): Map<string, DataView> {
  const blocks = new Map<string, DataView>();
  for (let at = 0; at + BLOCK_HEADER_BYTES <= bytes.length;) {
    const start = at + BLOCK_HEADER_BYTES;
    const end = start + viewOf(bytes).getUint32(at + 20, true);
    blocks.set(lettersAt(bytes, at + 4, 16).split("\0")[0], viewOf(bytes.subarray(start, end)));
    at = end;
  }
  return blocks;
}

function placeOf(blocks: Map<string, DataView>, columns: number, rows: number): Partial<Raster> {
  const box = blocks.get("georef-extents");
  if (box?.byteLength !== 34) return {};
  const [zone, datum, code] = ["utm", "datum", "epsg-prj"]
    .map((name) => blocks.get(`georef-${name}`))
    .map((block) => (block?.byteLength === 2 ? block.getInt16(0, true) : undefined));
  const edges = [2, 10, 18, 26].map((at) => box.getFloat64(at, true));
  const extents = { edges, unit: box.getInt16(0, true), zone, datum };
  return placeOfExtents(extents, code ? `EPSG:${code & 0xffff}` : crsOfExtents(extents), columns, rows);
}

export async function decodeHf2({ bytes, side, settings }: DecodeInput, context: JobContext): Promise<Raster> {
  if (bytes.length < HEADER_BYTES) throw cutShort("it ends inside the HF2 header");
  if (lettersAt(bytes, 0, 4) !== "HF2\0") throw invalidFile("does not start as an HF2 file does");
  const view = viewOf(bytes);
  const [columns, rows, tileSize] = [view.getUint32(6, true), view.getUint32(10, true), view.getUint16(14, true)];
  checkGridSize(columns, rows);
  if (tileSize < 8) throw invalidFile(`is damaged: it claims tiles of ${tileSize} samples`);
  let at = HEADER_BYTES + view.getUint32(24, true);
  const need = (count: number): void => {
    if (at + count > bytes.length) throw cutShort(`it ends before the last of its ${columns} × ${rows} samples`);
  };
  need(columns * rows);
  const place = placeOf(blocksOf(bytes.subarray(HEADER_BYTES, at)), columns, rows);
  const markers = [side?.noDataValue ?? NaN, settings.noDataValue ?? NaN, ...USUAL_MARKERS];

  const heights = new Float32Array(columns * rows);
  for (let bottom = 0; bottom < rows; bottom += tileSize) {
    for (let left = 0; left < columns; left += tileSize) {
      need(8);
      const [scale, offset] = [view.getFloat32(at, true), view.getFloat32(at + 4, true)];
      if (!Number.isFinite(scale + offset)) throw invalidFile(`is damaged: the tile at byte ${at} has no usable scale`);
      at += 8;
      const width = Math.min(tileSize, columns - left);
      for (let row = bottom; row < Math.min(rows, bottom + tileSize); row++) {
        need(5);
        const size = bytes[at];
        if (size !== 1 && size !== 2 && size !== 4)
          throw invalidFile(`is damaged: byte ${at} starts no row of samples`);
        let value = view.getInt32(at + 1, true);
        at += 5;
        need((width - 1) * size);
        for (let i = (rows - 1 - row) * columns + left, last = i + width - 1; ; i++, at += size) {
          const height = value * scale + offset;
          // The format knows no voids, and rounds a marker like any height.
          heights[i] =
            height > -9000 ? height : (markers.find((marker) => Math.abs(marker - height) <= scale) ?? height);
          if (i === last) break;
          value += size === 1 ? view.getInt8(at) : size === 2 ? view.getInt16(at, true) : view.getInt32(at, true);
        }
      }
      await context.progress(at / bytes.length);
    }
  }
  const spacing = view.getFloat32(20, true);
  const cellSize = !place.georeference && spacing > 0 && spacing < Infinity ? spacing : undefined;
  return { columns, rows, heights, cellSizeX: cellSize, cellSizeZ: cellSize, ...place };
}
