// The browser's own decoder, for where WebAssembly cannot run.
import { checkGridSize } from "../geo/limits.js";
import { invalidFile, type Picture } from "./raster.js";

const contextOf = (columns: number, rows: number): OffscreenCanvasRenderingContext2D =>
  new OffscreenCanvas(columns, rows).getContext("2d", { willReadFrequently: true })!;

/** Against fingerprinting, some browsers add noise to what is read from a canvas. In a height's top byte that is a spike. */
function isCanvasExact(): boolean {
  const context = contextOf(64, 64);
  const pattern = context.createImageData(64, 64);
  pattern.data.set(pattern.data.map((_, at) => (at % 4 === 3 ? 255 : (37 * at) % 251)));
  context.putImageData(pattern, 0, 0);
  return context.getImageData(0, 0, 64, 64).data.every((byte, at) => byte === pattern.data[at]);
}

/** With `exact`, the colours may stand for numbers. */
export async function decodeInBrowserAsync(bytes: Uint8Array, exact: boolean): Promise<Picture> {
  if (typeof OffscreenCanvas === "undefined" || (exact && !isCanvasExact()))
    throw invalidFile("needs WebAssembly to be decoded, which cannot run here. Use PNG, or allow 'wasm-unsafe-eval'");
  const bitmap = await createImageBitmap(new Blob([bytes as Uint8Array<ArrayBuffer>]), {
    colorSpaceConversion: "none",
  });
  try {
    const { width: columns, height: rows } = bitmap;
    checkGridSize(columns, rows);
    const context = contextOf(columns, rows);
    context.drawImage(bitmap, 0, 0);
    const samples = new Uint8Array(context.getImageData(0, 0, columns, rows).data.buffer);
    return { columns, rows, channels: 4, fullScale: 255, samples };
  } finally {
    bitmap.close();
  }
}
