import { nameOfUrl } from "../formats/fileNames.js";
import { cancelled, messageOf, TerrainError } from "../terrainError.js";
import type { WorkOptions } from "../workers/workerPool.js";

/** What one array can hold in every browser. */
const MAX_BYTES = 2 ** 31 - 2 ** 21;
/** A server's word on the length is trusted this far before any byte has come. */
const FIRST_ALLOCATION = 1 << 28;

/** Downloads a whole file. A failure names the URL, without its query, which may hold a key. */
export async function fetchBytesAsync(
  url: string,
  { signal, onProgress }: WorkOptions = {},
  maxBytes = MAX_BYTES,
): Promise<Uint8Array> {
  const name = nameOfUrl(url);
  const tooLarge = (): TerrainError =>
    new TerrainError(
      "too-large",
      `"${name}" is too large: the limit for ${maxBytes < MAX_BYTES ? `such a file is ${maxBytes / 1e6} MB` : "a download is 2 GB"}.`,
    );
  let response: Response | undefined;
  try {
    response = await fetch(url, { signal });
    if (!response.ok) {
      throw new TerrainError(
        "load-failed",
        `"${name}" could not be loaded: the server answered ${`${response.status} ${response.statusText}`.trim()}.`,
      );
    }
    const promised = Number(response.headers.get("content-length")) || 0;
    if (promised > maxBytes) throw tooLarge();
    let bytes = new Uint8Array(Math.min(promised, FIRST_ALLOCATION));
    let length = 0;
    const reader = response.body?.getReader();
    for (let piece = await reader?.read(); piece && !piece.done; piece = await reader!.read()) {
      const end = length + piece.value.length;
      if (end > maxBytes) throw await reader!.cancel().then(tooLarge);
      if (end > bytes.length) {
        const grown = new Uint8Array(end <= promised ? promised : Math.min(maxBytes, 2 * end));
        grown.set(bytes);
        bytes = grown;
      }
      bytes.set(piece.value, length);
      length = end;
      if (promised) onProgress?.(Math.min(1, length / promised));
    }
    return length === bytes.length ? bytes : bytes.slice(0, length);
  } catch (error) {
    response?.body?.cancel().catch(() => undefined);
    if (signal?.aborted) throw cancelled();
    if (error instanceof TerrainError) throw error;
    const cause = response
      ? "the download broke off"
      : "the address is wrong, the server is out of reach, or it does not allow this origin (CORS)";
    throw new TerrainError("load-failed", `"${name}" could not be loaded (${messageOf(error)}): ${cause}.`, {
      cause: error,
    });
  }
}
