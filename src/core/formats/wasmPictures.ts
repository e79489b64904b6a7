// JPEG and WebP through libjpeg-turbo and libwebp in WebAssembly: the decoders that GDAL uses.
import { checkGridSize } from "../geo/limits.js";
import { TerrainError } from "../terrainError.js";
import type { JobContext } from "../workers/jobs.js";
import { decodeInBrowserAsync } from "./browserPicture.js";
import { calibrating } from "./calibrate.js";
import { heightsOfPicture } from "./picture.js";
import { blamingFile, cutShort, lettersAt, viewOf, type DecodeInput, type Picture, type Raster } from "./raster.js";

type Exports = Record<string, (...numbers: number[]) => number> & { memory: WebAssembly.Memory };
/** Gets the library with the file in its memory at `input`, and room for four numbers at `info`. Returns a view of that memory. */
type Decode = (library: Exports, bytes: Uint8Array, input: number, info: number) => Picture;

export interface PictureJobs extends Record<string, (input: never, context: JobContext) => unknown> {
  decode(input: DecodeInput, context: JobContext): Promise<Raster>;
  picture(input: { bytes: Uint8Array }): Promise<Picture>;
}

function fail(): never {
  throw new Error("the decoder gave up");
}

const IMPORTS = {
  env: { setjmp: () => 0, longjmp: fail },
  wasi_snapshot_preview1: {
    environ_sizes_get: () => 0,
    environ_get: fail,
    proc_exit: fail,
    fd_close: fail,
    fd_seek: fail,
    fd_write: fail,
  },
};
const [TJPF_RGB, TJPF_GRAY, TJCS_GRAY, TJFLAG_ACCURATEDCT] = [0, 6, 2, 4096];

const decodeWholeJpeg: Decode = (library, bytes, input, info) => {
  const decoder = library.tjInitDecompress() || fail();
  if (library.tjDecompressHeader3(decoder, input, bytes.length, info, info + 4, info + 8, info + 12) !== 0) fail();
  const [columns, rows, , colourSpace] = new Uint32Array(library.memory.buffer, info, 4);
  checkGridSize(columns, rows);
  // Every block of 8 × 8 takes at least a bit.
  if (columns * rows > 512 * bytes.length)
    throw cutShort(`${bytes.length} bytes cannot hold ${columns} × ${rows} pixels`);
  const [channels, format] = colourSpace === TJCS_GRAY ? [1, TJPF_GRAY] : [3, TJPF_RGB];
  const output = library.malloc(columns * rows * channels) || fail();
  if (
    library.tjDecompress2(
      decoder,
      input,
      bytes.length,
      output,
      columns,
      columns * channels,
      rows,
      format,
      TJFLAG_ACCURATEDCT,
    ) !== 0
  )
    fail();
  return {
    columns,
    rows,
    channels,
    fullScale: 255,
    samples: new Uint8Array(library.memory.buffer, output >>> 0, columns * rows * channels),
  };
};

export const decodeJpeg: Decode = (library, bytes, input, info) => {
  try {
    return decodeWholeJpeg(library, bytes, input, info);
  } catch (error) {
    // The library gives no cause. A whole file has an end-of-image marker after its last start-of-scan.
    const lastMarker = (code: number): number =>
      bytes.findLastIndex((byte, i) => byte === code && bytes[i - 1] === 0xff);
    throw !(error instanceof TerrainError) && lastMarker(0xd9) <= lastMarker(0xda)
      ? cutShort("its JPEG data has no end mark")
      : error;
  }
};

export const decodeWebp: Decode = (library, bytes, input, info) => {
  const view = viewOf(bytes);
  if (bytes.length < 30 || view.getUint32(4, true) + 8 > bytes.length)
    throw cutShort("it is smaller than its WebP header states");
  if (lettersAt(bytes, 12, 4) === "VP8X")
    checkGridSize((view.getUint32(23, true) >>> 8) + 1, (view.getUint32(26, true) >>> 8) + 1);
  const output = library.WebPDecodeRGBA(input, bytes.length, info, info + 4) || fail();
  const [columns, rows] = new Uint32Array(library.memory.buffer, info, 2);
  checkGridSize(columns, rows);
  return {
    columns,
    rows,
    channels: 4,
    fullScale: 255,
    samples: new Uint8Array(library.memory.buffer, output >>> 0, 4 * columns * rows),
  };
};

/** Each file gets an instance of its own, so that its memory is given back and a failure leaves nothing behind. */
export function pictureJobs(format: "JPEG" | "WebP", wasm: Uint8Array<ArrayBuffer>, decode: Decode): PictureJobs {
  let compiled: Promise<WebAssembly.Module | undefined> | undefined;
  const read = async (bytes: Uint8Array): Promise<Picture> => {
    // A content security policy may forbid WebAssembly, and a browser's lockdown mode takes it away.
    const module = await (compiled ??= Promise.resolve()
      .then(() => WebAssembly.compile(wasm))
      .catch(() => undefined));
    if (!module) return blamingFile(format, () => decodeInBrowserAsync(bytes, format === "WebP"));
    const library = (await WebAssembly.instantiate(module, IMPORTS)).exports as Exports;
    return blamingFile(format, () => {
      const [input, info] = [library.malloc(bytes.length) || fail(), library.malloc(16)];
      new Uint8Array(library.memory.buffer).set(bytes, input);
      return decode(library, bytes, input, info);
    });
  };
  return {
    decode: calibrating(async (input, context) => heightsOfPicture(await read(input.bytes), input, context)),
    picture: async ({ bytes }) => {
      const picture = await read(bytes);
      return { ...picture, samples: picture.samples.slice() };
    },
  };
}

/** The jobs of a worker that cannot start. Its library is the one string in its `source` that starts "\0asm" in base 64. */
export function jobsOfWorker(format: "JPEG" | "WebP", source: string): PictureJobs {
  const wasm = Uint8Array.from(atob(/AGFzbQ[\w+/=]+/.exec(source)![0]), (letter) => letter.charCodeAt(0));
  return pictureJobs(format, wasm, format === "JPEG" ? decodeJpeg : decodeWebp);
}
