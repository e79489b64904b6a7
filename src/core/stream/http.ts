// Downloads that notice a stall, tell a missing tile from a failure, and put up with servers that ignore Range.
import { nameOfUrl } from "../formats/fileNames.js";
import { lettersAt } from "../formats/raster.js";
import { cancelled, messageOf, TerrainError } from "../terrainError.js";

export interface HttpOptions {
  headers?: Record<string, string>;
  /** Seconds of silence after which a request is given up. */
  timeout: number;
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

export async function downloadAsync(
  url: string,
  { headers, timeout }: HttpOptions,
  signal: AbortSignal,
): Promise<{ bytes: Uint8Array; response: Response }> {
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
    // Of a user's headers, fetch keeps only Authorization from the host that a redirect leads to.
    const secret = Object.keys(headers ?? {}).some((header) => !/^(range|authorization)$/i.test(header));
    response = await fetch(url, { headers, redirect: secret ? "error" : "follow", signal: abort.signal });
    const bytes = await readBodyAsync(response, name, restartTimer);
    if (!response.ok) throw new HttpError(url, response.status, retryAfterOf(response));
    if (/^\s*</.test(lettersAt(bytes, 0, 16)) && response.status !== 206) {
      throw new TerrainError(
        "invalid-file",
        `"${name}" is an HTML or XML page, not tile data. The address may be wrong, or need a login.`,
      );
    }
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

/** Undefined where the server says that there is no such tile. */
export async function downloadTileAsync(
  url: string,
  options: HttpOptions,
  signal: AbortSignal,
): Promise<Uint8Array | undefined> {
  try {
    const { bytes, response } = await downloadAsync(url, options, signal);
    return response.status === 204 ? undefined : bytes;
  } catch (error) {
    if (error instanceof HttpError && (error.status === 404 || error.status === 410)) return undefined;
    throw error;
  }
}

/** As much as PMTiles asks for first, and enough for the directories of most GeoTIFFs. */
const HEAD_BYTES = 16_384;

/** A file that is read by ranges. If its server answers with all of it, that one download serves every later read. */
export class RemoteFile {
  /** The file's first bytes, once `openAsync` has returned. */
  head: Uint8Array = new Uint8Array(0);
  private whole = false;

  constructor(
    readonly url: string,
    private readonly options: HttpOptions,
  ) {}

  get name(): string {
    return nameOfUrl(this.url);
  }

  async openAsync(signal: AbortSignal): Promise<void> {
    const { bytes, partial } = await this.requestAsync(0, HEAD_BYTES, signal);
    this.head = bytes;
    this.whole = !partial;
  }

  /** Returns bytes of its own; fewer than `length` only at the file's end. */
  async readAsync(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array> {
    if (this.whole && offset >= this.head.length) {
      // The one download was cut short, so the next read makes another.
      this.head = this.head.slice(0, HEAD_BYTES);
      this.whole = false;
      throw new TerrainError("load-failed", `"${this.name}" could not be loaded: the download was cut short.`);
    }
    if (!this.whole && offset + length > this.head.length && !(offset === 0 && length <= HEAD_BYTES)) {
      const { bytes, partial } = await this.requestAsync(offset, length, signal);
      if (partial) return bytes;
      if (bytes.length <= offset || this.head.some((byte, at) => byte !== bytes[at])) {
        throw new TerrainError(
          "load-failed",
          `"${this.name}" could not be loaded: the server answered with something else.`,
        );
      }
      this.head = bytes;
      this.whole = true;
    }
    return this.head.slice(offset, offset + length);
  }

  private async requestAsync(
    offset: number,
    length: number,
    signal: AbortSignal,
  ): Promise<{ bytes: Uint8Array; partial: boolean }> {
    const headers = { ...this.options.headers, Range: `bytes=${offset}-${offset + length - 1}` };
    const { bytes, response } = await downloadAsync(this.url, { ...this.options, headers }, signal);
    const partial = response.status === 206;
    const [, first, last] = /(\d+)-(\d+)/.exec(response.headers.get("content-range") ?? "")?.map(Number) ?? [];
    if (partial && first !== undefined && (first !== offset || last - first + 1 !== bytes.length)) {
      throw new TerrainError(
        "load-failed",
        `"${this.name}" could not be loaded: the server sent other bytes than were asked for.`,
      );
    }
    return { bytes, partial };
  }
}
