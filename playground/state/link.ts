// A link carries a preset and a view in its hash: JSON, deflated, in URL-safe base64.
import { parsePreset, type TerrainPreset } from "babylon-terrain";
import { isView, type View } from "../view/cameraRig.js";

const PREFIX = "#preset=";
const MAX_JSON_BYTES = 1 << 20;

export async function makeLink(preset: unknown, view: View): Promise<string> {
  const packed = new Blob([JSON.stringify({ preset, view })]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return new URL(PREFIX + text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""), location.href).href;
}

async function unpack(text: string): Promise<{ preset: unknown; view?: unknown }> {
  const bytes = Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MAX_JSON_BYTES) throw new RangeError("It unpacks to more than any preset.");
      controller.enqueue(chunk);
    },
  });
  const content = await new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit),
  ).json();
  if (!content.preset) throw new TypeError("It holds no preset.");
  return content;
}

/** Reads the page's link, and takes it out of the address, where a reload would put it over later work. */
export async function takeLink(): Promise<{ preset: TerrainPreset; view?: View } | undefined> {
  const { hash } = location;
  if (!hash.startsWith(PREFIX)) return undefined;
  history.replaceState(null, "", location.pathname + location.search);
  const { preset, view } = await unpack(hash.slice(PREFIX.length)).catch((cause: unknown) => {
    throw new Error("This link is damaged, so its preset cannot be read. Perhaps only a part of it was copied.", {
      cause,
    });
  });
  return { preset: parsePreset(preset), view: isView(view) ? view : undefined };
}
