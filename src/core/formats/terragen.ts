// Terragen terrain files: tagged chunks, then 16-bit samples from the south, in units of the point spacing.
import type { JobContext } from "../workers/jobs.js";
import {
  cutShort,
  flipRows,
  invalidFile,
  lettersAt,
  TERRAGEN_SIGNATURE,
  viewOf,
  type DecodeInput,
  type Raster,
} from "./raster.js";
import { readGrid } from "./raw.js";

const CHUNK_BYTES = new Map([
  ["SIZE", 4],
  ["XPTS", 4],
  ["YPTS", 4],
  ["SCAL", 12],
  ["CRAD", 4],
  ["CRVM", 4],
  ["ALTW", 4],
]);

export async function decodeTerragen({ bytes }: DecodeInput, context: JobContext): Promise<Raster> {
  const view = viewOf(bytes);
  const chunks = new Map<string, number>();
  let at = TERRAGEN_SIGNATURE.length;
  while (!chunks.has("ALTW")) {
    const tag = lettersAt(bytes, at, 4);
    const size = CHUNK_BYTES.get(tag);
    if (at + 4 + (size ?? 0) > bytes.length) throw cutShort("it ends inside the Terragen header");
    if (!size) throw invalidFile(`is damaged: byte ${at} starts no Terragen chunk`);
    chunks.set(tag, at + 4);
    at += 4 + size;
  }
  const count = (tag: string): number | undefined =>
    chunks.has(tag) ? view.getUint16(chunks.get(tag)!, true) : undefined;
  const side = (count("SIZE") ?? -1) + 1;
  const [cellSizeX, cellSizeZ, unit] = [0, 4, 8].map((offset) =>
    chunks.has("SCAL") ? view.getFloat32(chunks.get("SCAL")! + offset, true) : 30,
  );
  if (![cellSizeX, cellSizeZ, unit].every((size) => size > 0 && size < Infinity))
    throw invalidFile("is damaged: its point spacing is not above 0");
  const raster = await readGrid(
    bytes,
    { columns: count("XPTS") ?? side, rows: count("YPTS") ?? side, type: "int16", littleEndian: true, start: at },
    context,
  );
  flipRows(raster);
  return {
    ...raster,
    gapless: true,
    cellSizeX,
    cellSizeZ,
    scale: (unit * view.getInt16(at - 4, true)) / 65536,
    offset: unit * view.getInt16(at - 2, true),
  };
}
