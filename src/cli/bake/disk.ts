// Files too large to hold. Node's modules are asked for by name at run time, as workers are bundled without them.
import type { ByteSource } from "../../core/formats/raster.js";

export const fs = process.getBuiltinModule("node:fs");
export const path = process.getBuiltinModule("node:path");
export const zlib = process.getBuiltinModule("node:zlib");
export const crypto = process.getBuiltinModule("node:crypto");

export function withFile<T>(file: string, work: (handle: number) => T): T {
  const handle = fs.openSync(file, "r");
  try {
    return work(handle);
  } finally {
    fs.closeSync(handle);
  }
}

export function readInto(handle: number, bytes: Uint8Array, position: number): Uint8Array {
  for (let done = 0; done < bytes.length;) {
    const count = fs.readSync(handle, bytes, done, bytes.length - done, position + done);
    if (count === 0) throw new Error(`it ends before byte ${position + bytes.length}`);
    done += count;
  }
  return bytes;
}

export function writeAt(handle: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length;)
    done += fs.writeSync(handle, bytes, done, bytes.length - done, position + done);
}

/** Reads only the stretches that are asked for. */
export function lazyBytes(file: string): ByteSource {
  const { size: length } = fs.statSync(file);
  const subarray = (from: number, to: number): Uint8Array =>
    withFile(file, (handle) => readInto(handle, new Uint8Array(Math.max(0, Math.min(to, length) - from)), from));
  return { length, subarray };
}

export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** The file appears whole or not at all, even if the process is killed or another one writes the same file. */
export async function writeAtomicAsync(file: string, write: (handle: number) => unknown): Promise<void> {
  const draft = `${file}.${crypto.randomUUID()}.draft`;
  const handle = fs.openSync(draft, "w+");
  try {
    try {
      await write(handle);
      fs.fsyncSync(handle);
    } finally {
      fs.closeSync(handle);
    }
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** The JSON that an earlier run left in `file`, or else the result of `work`, which is left there. */
export async function rememberedAsync<T>(file: string, work: () => Promise<T>): Promise<T> {
  if (!fs.existsSync(file)) {
    const json = JSON.stringify(await work());
    await writeAtomicAsync(file, (handle) => fs.writeFileSync(handle, json));
  }
  return JSON.parse(fs.readFileSync(file, "utf8")) as T;
}
