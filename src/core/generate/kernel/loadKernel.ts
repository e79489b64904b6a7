import { warnOnce } from "../../workers/warnOnce.js";

let loading: Promise<WebAssembly.Module | undefined> | undefined;

async function compile(): Promise<WebAssembly.Module | undefined> {
  const { default: text } = await import("./noise.as.ts?text");
  try {
    return await WebAssembly.compile(Uint8Array.from(atob(text), (character) => character.charCodeAt(0)));
  } catch {
    warnOnce(
      "WebAssembly with SIMD cannot run here (a content security policy needs 'wasm-unsafe-eval'), so slower JavaScript makes the same land.",
    );
  }
}

/** The compiled noise kernel, to be handed to jobs; undefined where WebAssembly is forbidden or lacks SIMD. */
export function loadKernelAsync(): Promise<WebAssembly.Module | undefined> {
  return (loading ??= compile().catch((error: unknown) => {
    // The chunk could not be fetched; the next call may have a network again.
    loading = undefined;
    throw error;
  }));
}
