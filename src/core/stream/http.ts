// Downloads that notice a stall, keep a user's headers to one origin, and tell a web page from data.
import { nameOfUrl } from "../formats/fileNames.js";
import { decodeText } from "../formats/text.js";
import { cancelled, messageOf, TerrainError } from "../terrainError.js";

export interface HttpOptions {
  headers?: Record<string, string>;
  /** Seconds of silence after which a request is given up. */
  timeout: number;
  /** The answer must come from the server, and not from the browser's cache. */
  fresh?: boolean;
}

/** A server's refusal. */
export class HttpError extends TerrainError {
  constructor(
    url: string,
    readonly status: number,
    readonly retryAfterMs?: number,
  ) {
    super("load-failed", `"${nameOfUrl(url)}" could not be loaded: the server answered ${status}.`);
  }

  /** Asking again soon would get the same answer. */
  get final(): boolean {
    return this.status >= 400 && this.status < 500 && ![408, 425, 429].includes(this.status);
  }
}

/** A web page in place of data. */
export class PageError extends TerrainError {
  constructor(url: string) {
    super(
      "invalid-file",
      `"${nameOfUrl(url)}" is an HTML or XML page, not tile data. The address may be wrong, or need a login.`,
    );
  }
}

/** What was read of a file so far belongs to an earlier version of it. */
export class FileReplacedError extends TerrainError {
  constructor(name: string) {
    super("load-failed", `"${name}" could not be loaded: it keeps changing on its server while it is read.`);
  }
}

export interface Download {
  bytes: Uint8Array;
  response: Response;
}

/** No picture, archive or manifest starts like this. */
export const isPage = (bytes: Uint8Array): boolean => /^\s*</.test(decodeText(bytes.subarray(0, 1024)));

/** The limit of the Fetch Standard. */
const MAX_REDIRECTS = 20;

/** For a tile, a manifest, or the whole of a file whose server ignores Range. */
const MAX_BYTES = 512e6;

/** Seconds, or a date (RFC 9110). A page sees this header only if the server exposes it, so a bare 429 gets a second. */
function retryAfterOf({ status, headers }: Response): number | undefined {
  const text = headers.get("retry-after") ?? "";
  const delay = /^\d+(\.\d+)?$/.test(text) ? 1000 * Number(text) : Date.parse(text) - Date.now();
  return Number.isNaN(delay) ? (status === 429 ? 1000 : undefined) : Math.min(3_600_000, Math.max(0, delay));
}

async function readBodyAsync(response: Response, name: string, onPiece: () => void): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let length = 0;
  const reader = response.body?.getReader();
  for (let piece = await reader?.read(); piece && !piece.done; piece = await reader!.read()) {
    pieces.push(piece.value);
    length += piece.value.length;
    if (Math.max(length, Number(response.headers.get("content-length"))) > MAX_BYTES) {
      throw new TerrainError(
        "too-large",
        `"${name}" is over ${MAX_BYTES / 1e6} MB, and its server sends it whole. Use a server that answers Range requests.`,
      );
    }
    onPiece();
  }
  const bytes = new Uint8Array(length);
  pieces.reduce((at, piece) => (bytes.set(piece, at), at + piece.length), 0);
  return bytes;
}

/**
 * Of a user's headers, fetch keeps only Authorization from another origin that a redirect leads to. With any other,
 * redirects are followed only where they are known to stay on the origin.
 */
async function fetchAsync(url: string, { headers, fresh }: HttpOptions, signal: AbortSignal): Promise<Response> {
  const init: RequestInit = { headers, signal, ...(fresh && { cache: "reload" }) };
  if (Object.keys(headers ?? {}).every((header) => /^(range|authorization)$/i.test(header))) return fetch(url, init);
  const { origin } = new URL(url);
  if (origin === (globalThis as { origin?: string }).origin) return fetch(url, { ...init, mode: "same-origin" });
  for (let count = 0, at = url; count <= MAX_REDIRECTS; count++) {
    const response = await fetch(at, { ...init, redirect: "manual" });
    const target = response.status >= 300 && response.status < 400 && response.headers.get("location");
    // A browser does not tell where a redirect leads.
    if (!target && response.type !== "opaqueredirect") return response;
    await response.body?.cancel();
    if (!target || new URL(target, at).origin !== origin) break;
    at = new URL(target, at).href;
  }
  throw new TerrainError(
    "load-failed",
    `"${nameOfUrl(url)}" could not be loaded: it redirects, and "headers" must not reach another origin. Set "url" to where it leads.`,
  );
}

/** Whatever the server sends with a status of success. */
export async function downloadBytesAsync(url: string, options: HttpOptions, signal: AbortSignal): Promise<Download> {
  const { timeout } = options;
  const name = nameOfUrl(url);
  const abort = new AbortController();
  const stop = (): void => abort.abort();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const restartTimer = (): void => {
    clearTimeout(timer);
    timer = setTimeout(stop, 1000 * timeout);
  };
  if (signal.aborted) throw cancelled();
  signal.addEventListener("abort", stop);
  let response: Response | undefined;
  try {
    restartTimer();
    response = await fetchAsync(url, options, abort.signal);
    const bytes = await readBodyAsync(response, name, restartTimer);
    if (!response.ok) throw new HttpError(url, response.status, retryAfterOf(response));
    return { bytes, response };
  } catch (error) {
    const stalled = abort.signal.aborted;
    stop();
    if (signal.aborted) throw cancelled();
    if (error instanceof TerrainError) throw error;
    if (stalled)
      throw new TerrainError("load-failed", `"${name}" could not be loaded: the server was silent for ${timeout} s.`);
    const cause = response
      ? "the download broke off"
      : "the address is wrong, the server is out of reach, or it does not allow this origin (CORS)";
    throw new TerrainError("load-failed", `"${name}" could not be loaded (${messageOf(error)}): ${cause}.`, {
      cause: error,
    });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", stop);
  }
}

/** A whole file that is not a web page. */
export async function downloadAsync(url: string, options: HttpOptions, signal: AbortSignal): Promise<Download> {
  const download = await downloadBytesAsync(url, options, signal);
  if (isPage(download.bytes)) throw new PageError(url);
  return download;
}

export function parseUrl(url: string, base = (globalThis as { location?: { href: string } }).location?.href): URL {
  try {
    return new URL(url, base);
  } catch (error) {
    throw new TerrainError("load-failed", `"${nameOfUrl(url)}" could not be loaded: it is not a whole URL.`, {
      cause: error,
    });
  }
}
