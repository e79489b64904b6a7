// Unpacks one strip or tile of a TIFF file, to no more than the size that its directory gives.
import { getDecoder, type GeoTIFFImage } from "geotiff";
import { inflateBlock } from "./inflateBlock.js";
import { decodeLzw } from "./lzw.js";
import { blamingFile, invalidFile, lettersAt, viewOf } from "./raster.js";

export const [NONE, LZW, JPEG, DEFLATE, PACKBITS, OLD_DEFLATE, LERC, ZSTD] = [1, 5, 7, 8, 32773, 32946, 34887, 50000];
/** How many bytes one packed byte can stand for. */
export const MAX_RATIOS: Record<number, number | undefined> = {
  [NONE]: 1,
  [PACKBITS]: 64,
  [DEFLATE]: 1032,
  [OLD_DEFLATE]: 1032,
  [LZW]: 2732,
  [ZSTD]: 32768,
};
/** The LERC format allows no larger side for its micro blocks. */
const MAX_LERC_BLOCK = 32;

export interface Block {
  bytes: Uint8Array;
  mask?: ArrayLike<number> | null;
}

const overfull = (): Error => invalidFile("is damaged: a strip or tile holds more than its directory states");

/** The decoder allocates whatever a blob's header claims, and goes on to any blob that follows. */
function checkedLercBlob(bytes: Uint8Array, samples: number): ArrayBuffer {
  if (lettersAt(bytes, 0, 5) !== "Lerc2") throw invalidFile("is damaged: a strip or tile is not LERC data");
  const word = (index: number): number => viewOf(bytes).getUint32(6 + 4 * index, true);
  // Version 3 added a checksum before the size, and version 4 a depth after it.
  const [rowsAt, deep] = [word(0) >= 3 ? 2 : 1, word(0) >= 4];
  const [microBlock, length] = [3, 4].map((index) => word(rowsAt + index + (deep ? 1 : 0)));
  const claimed = word(rowsAt) * word(rowsAt + 1) * (deep ? word(rowsAt + 2) : 1);
  if (!(claimed > 0 && claimed <= samples) || microBlock > MAX_LERC_BLOCK) throw overfull();
  return new Uint8Array(bytes.subarray(0, length)).buffer;
}

/** The samples that the frame headers before the first scan claim. */
function samplesOfJpeg(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  let samples = 0;
  for (let at = 2; at + 10 <= bytes.length && bytes[at + 1] !== 0xda; at += 2 + view.getUint16(at + 2)) {
    if (bytes[at + 1] >= 0xc0 && bytes[at + 1] <= 0xc2)
      samples += view.getUint16(at + 5) * view.getUint16(at + 7) * bytes[at + 9];
  }
  return samples;
}

export async function codecOf(
  tiff: { image: GeoTIFFImage; bits: number; numbers(tag: "LercParameters"): ArrayLike<number> },
  compression: number,
): Promise<(packed: Uint8Array, size: number) => Block | Promise<Block>> {
  const { numbers, image, bits } = tiff;
  if (compression === NONE) return (bytes) => ({ bytes });
  if (compression === LZW) return (packed, size) => ({ bytes: decodeLzw(packed, size) });
  if (compression === DEFLATE || compression === OLD_DEFLATE)
    return (packed, size) => ({ bytes: inflateBlock(packed, size) });
  if (compression === ZSTD) {
    const zstd = new (await import("zstddec")).ZSTDDecoder();
    await zstd.init();
    return (packed, size) =>
      blamingFile("TIFF", () => {
        // It answers every failure, a lack of room too, with nothing.
        const bytes = zstd.decode(packed, size);
        if (bytes.length === 0)
          throw invalidFile("is damaged: a strip or tile is not ZSTD data, or holds more than its directory states");
        return { bytes };
      });
  }
  if (compression === LERC) {
    const { default: lerc } = await import("lerc");
    const unwrap = await codecOf(tiff, [NONE, DEFLATE, ZSTD][numbers("LercParameters")[1] ?? 0]);
    return (packed, size) =>
      blamingFile("TIFF", async () => {
        const blob = checkedLercBlob((await unwrap(packed, 2 * size + 4096)).bytes, (8 * size) / bits);
        const { pixels, mask } = lerc.decode(blob, { returnPixelInterleavedDims: true });
        return { bytes: new Uint8Array(pixels[0].buffer, pixels[0].byteOffset, pixels[0].byteLength), mask };
      });
  }
  if (![JPEG, PACKBITS].includes(compression))
    throw invalidFile(`uses TIFF compression ${compression}, which is not supported. Save it with Deflate or LZW`);
  const parameters = { predictor: 1, JPEGTables: image.fileDirectory.getValue("JPEGTables") };
  const decoder = await blamingFile("TIFF", () =>
    getDecoder(compression, parameters as unknown as Parameters<typeof getDecoder>[1]),
  );
  return (packed, size) =>
    blamingFile("TIFF", async () => {
      if (compression === JPEG && samplesOfJpeg(packed) > size) throw overfull();
      return { bytes: new Uint8Array(await decoder.decodeBlock(new Uint8Array(packed).buffer)) };
    });
}
