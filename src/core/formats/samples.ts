// Binary samples of any type and byte order.
import type { SampleType } from "./readFields.js";

export const SAMPLE_ARRAYS = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};
export type SampleArray = InstanceType<(typeof SAMPLE_ARRAYS)[SampleType]>;

export const FULL_SCALES: Partial<Record<SampleType, number>> = { uint8: 255, uint16: 65535 };

export function sizeOf(type: SampleType): number {
  return SAMPLE_ARRAYS[type].BYTES_PER_ELEMENT;
}

export function sampleTypeOf(kind: "uint" | "int" | "float", bits: number): SampleType | undefined {
  const type = `${kind}${bits}`;
  return Object.hasOwn(SAMPLE_ARRAYS, type) ? (type as SampleType) : undefined;
}

function swapBytes(bytes: Uint8Array, size: number): void {
  for (let low = 0, high = size - 1; low < high; low++, high--) {
    for (let at = 0; at + size <= bytes.length; at += size) {
      const byte = bytes[at + low];
      bytes[at + low] = bytes[at + high];
      bytes[at + high] = byte;
    }
  }
}

/** A view of `bytes` where they are aligned and little-endian, as every platform is, and otherwise a copy. */
export function samplesOf(bytes: Uint8Array, type: SampleType, littleEndian: boolean): SampleArray {
  const size = sizeOf(type);
  const usable = littleEndian && bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  if (!littleEndian) swapBytes(usable, size);
  return new SAMPLE_ARRAYS[type](usable.buffer as ArrayBuffer, usable.byteOffset, Math.floor(usable.length / size));
}

/** Copies `count` samples that lie `stride` apart. */
export function copySamples(
  source: SampleArray,
  from: number,
  stride: number,
  count: number,
  target: SampleArray,
  to: number,
): void {
  if (stride === 1) target.set(source.subarray(from, from + count), to);
  else for (let i = 0; i < count; i++) target[to + i] = source[from + i * stride];
}

let halfTable: Float32Array | undefined;

/** From the bits of IEEE 754 half-precision numbers. */
export function floatsOfHalves(halves: SampleArray): SampleArray {
  halfTable ??= Float32Array.from({ length: 65536 }, (_, bits) => {
    const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
    return (
      (bits >> 15 ? -1 : 1) *
      (exponent === 31 ? NaN : exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15))
    );
  });
  const floats = new Float32Array(halves.length);
  for (let i = 0; i < floats.length; i++) floats[i] = halfTable[halves[i]];
  return floats;
}
