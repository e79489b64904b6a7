// The file of edits; docs/editing.md gives its layout.
import { zlibSync } from "fflate";
import { crc32 } from "../formats/crc32.js";
import { concat } from "../formats/inflate.js";
import { inflateBlock } from "../formats/inflateBlock.js";
import { TerrainError } from "../terrainError.js";
import { Channel, CHANNELS, CHUNK, CHUNK_REACH, chunkKey, PLANE_BYTES, Sheet, type Chunk } from "./sheet.js";

const MAGIC = 0x44455442; // "BTED"
const VERSION = 1;
const SAMPLES = CHUNK * CHUNK;
/** A file of a few megabytes could otherwise unpack to more than a page may hold. */
const MAX_BYTES = 2 ** 31;
/** The least and most that a channel may hold; paint is from 0 to 1. */
const LIMITS: Record<number, number[]> = { [Channel.offset]: [-1e9, 1e9], [Channel.hole]: [-1, 1] };

/** Of a sample's bits, from those to its west and north: exact on a plane, and close on any smooth shape. */
function predict(bits: Int32Array, at: number): number {
  const inRow = at % CHUNK > 0;
  if (at < CHUNK) return inRow ? bits[at - 1] : 0;
  return inRow ? bits[at - 1] + bits[at - CHUNK] - bits[at - CHUNK - 1] : bits[at - CHUNK];
}

/** What prediction leaves is small, so with the sign folded in and the bytes sorted by rank, most of it is runs of zeros. */
function packPlane(plane: Float32Array, bytes: Uint8Array): void {
  const bits = new Int32Array(plane.buffer);
  for (let at = 0; at < SAMPLES; at++) {
    const rest = (bits[at] - predict(bits, at)) | 0;
    const folded = (rest << 1) ^ (rest >> 31);
    for (let rank = 0; rank < 4; rank++) bytes[rank * SAMPLES + at] = folded >>> (8 * rank);
  }
}

function unpackPlane(bytes: Uint8Array): Float32Array {
  const bits = new Int32Array(SAMPLES);
  for (let at = 0; at < SAMPLES; at++) {
    const folded =
      bytes[at] | (bytes[SAMPLES + at] << 8) | (bytes[2 * SAMPLES + at] << 16) | (bytes[3 * SAMPLES + at] << 24);
    bits[at] = ((folded >>> 1) ^ -(folded & 1)) + predict(bits, at);
  }
  return new Float32Array(bits.buffer);
}

function numbers(type: "Int32" | "Float64", ...values: number[]): Uint8Array {
  const size = type === "Int32" ? 4 : 8;
  const view = new DataView(new ArrayBuffer(size * values.length));
  values.forEach((value, at) => view[`set${type}`](size * at, value, true));
  return new Uint8Array(view.buffer);
}

/** The same edits give the same bytes, in whatever order their chunks were made. */
export function writeEdits(sheets: readonly Sheet[]): Uint8Array<ArrayBuffer> {
  const parts = [numbers("Int32", sheets.length)];
  for (const { lattice, chunks } of sheets) {
    const planes = [...chunks]
      .sort(([a], [b]) => a - b)
      .flatMap(([, { x, y, planes: all }]) =>
        all.flatMap((plane, channel) => (plane ? [{ x, y, channel, plane }] : [])),
      );
    parts.push(
      numbers("Float64", lattice.originX, lattice.originZ, lattice.cellSizeX, lattice.cellSizeZ),
      numbers("Int32", planes.length),
    );
    for (const { x, y, channel, plane } of planes) {
      parts.push(numbers("Int32", x, y, channel), new Uint8Array(PLANE_BYTES));
      packPlane(plane, parts.at(-1)!);
    }
  }
  const body = concat(parts);
  const packed = zlibSync(body);
  const file = concat([numbers("Int32", MAGIC, VERSION, packed.length, body.length), packed]);
  return concat([file, numbers("Int32", crc32(file))]);
}

/** Throws a `TerrainError` that starts with `name` for anything but a whole, sound file of a known version. */
export function readEdits(given: Uint8Array | ArrayBuffer, name: string): Sheet[] {
  const refuse = (problem: string): TerrainError => new TerrainError("invalid-file", `${name} ${problem}.`);
  const isBuffer = (given as ArrayBuffer | undefined)?.[Symbol.toStringTag] === "ArrayBuffer";
  if (!isBuffer && !ArrayBuffer.isView(given))
    throw new TerrainError("invalid-setting", `${name} must be a Uint8Array or an ArrayBuffer.`);
  const bytes = ArrayBuffer.isView(given)
    ? new Uint8Array(given.buffer, given.byteOffset, given.byteLength)
    : new Uint8Array(given);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const word = (at: number): number => view.getUint32(at, true);
  if (bytes.length < 4 || word(0) !== MAGIC)
    throw refuse('is not a file of terrain edits: it does not start with "BTED"');
  if (bytes.length < 20) throw refuse(`is cut short: it has only ${bytes.length} bytes`);
  if (word(4) > VERSION)
    throw refuse(
      `is of version ${word(4)}, but this babylon-terrain reads edits up to version ${VERSION}. Update the library`,
    );
  if (bytes.length < word(8) + 20) throw refuse(`is cut short: it has ${bytes.length} of its ${word(8) + 20} bytes`);
  if (bytes.length > word(8) + 20 || crc32(bytes.subarray(0, -4)) !== word(bytes.length - 4))
    throw refuse("is damaged: its checksum does not match");
  if (word(12) >= MAX_BYTES)
    throw new TerrainError("too-large", `${name} unpacks to ${word(12)} bytes, but the limit is ${MAX_BYTES}.`);
  try {
    const body = inflateBlock(bytes.subarray(16, -4), word(12));
    return readSheets(body, (problem) => refuse(`is damaged: ${problem}`));
  } catch (error) {
    throw error instanceof TerrainError && error.message.startsWith(name)
      ? error
      : refuse("is damaged: its content cannot be unpacked");
  }
}

function readSheets(body: Uint8Array, refuse: (problem: string) => TerrainError): Sheet[] {
  const view = new DataView(body.buffer, body.byteOffset, body.length);
  let next = 0;
  const take = (size: number): number => {
    if ((next += size) > body.length) throw refuse("its content ends early");
    return next - size;
  };
  const whole = (): number => view.getInt32(take(4), true);
  const real = (): number => view.getFloat64(take(8), true);
  const sheets: Sheet[] = [];
  for (let left = whole(); left > 0; left--) {
    const lattice = { originX: real(), originZ: real(), cellSizeX: real(), cellSizeZ: real() };
    if (!Object.values(lattice).every(Number.isFinite) || !(lattice.cellSizeX > 0 && lattice.cellSizeZ > 0))
      throw refuse("a sheet has no valid cell size or origin");
    const sheet = new Sheet(lattice);
    for (let planes = whole(); planes > 0; planes--) {
      const [x, y, channel] = [whole(), whole(), whole()];
      if (Math.max(Math.abs(x), Math.abs(y)) >= CHUNK_REACH || channel < 0 || channel >= CHANNELS)
        throw refuse(`it has channel ${channel} at chunk ${x}, ${y}`);
      const plane = unpackPlane(body.subarray(take(PLANE_BYTES), next));
      const [min, max] = LIMITS[channel] ?? [0, 1];
      if (!plane.every((value) => value >= min && value <= max))
        throw refuse(`channel ${channel} has a value outside ${min} to ${max}`);
      const chunk: Chunk = sheet.chunks.get(chunkKey(x, y)) ?? { x, y, planes: [] };
      chunk.planes[channel] = plane;
      sheet.replace(x, y, chunk);
    }
    if (sheet.chunks.size > 0) sheets.push(sheet);
  }
  if (next < body.length) throw refuse("it has content after its last sheet");
  return sheets;
}
