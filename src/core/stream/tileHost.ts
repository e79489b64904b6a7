// Downloads the tiles of one pyramid, and tells a tile that does not exist from one that is withheld.
import { nameOfUrl } from "../formats/fileNames.js";
import { TerrainError, throwIfCancelled } from "../terrainError.js";
import { downloadAsync, HttpError, PageError, type HttpOptions } from "./http.js";

export interface TileRequest {
  url: string;
  options: HttpOptions;
}

/** How long the outcome of a check stands for other tiles. */
const VERDICT_MS = 2000;

class EmptyError extends TerrainError {
  constructor(url: string) {
    super("invalid-file", `"${nameOfUrl(url)}" is empty.`);
  }
}

/**
 * The answers that mean "no such tile" on some servers and a failure on others. S3 sends 403 unless its bucket may be
 * listed, and the host of a single-page app sends the index page; so do a wrong key and a login.
 */
export const mayMeanMissing = (error: unknown): error is TerrainError =>
  error instanceof PageError || error instanceof EmptyError || (error instanceof HttpError && error.status === 403);

async function downloadTileAsync({ url, options }: TileRequest, signal: AbortSignal): Promise<Uint8Array | undefined> {
  try {
    const { bytes, response } = await downloadAsync(url, options, signal);
    if (response.status === 204) return undefined;
    if (bytes.length === 0) throw new EmptyError(url);
    return bytes;
  } catch (error) {
    if (error instanceof HttpError && (error.status === 404 || error.status === 410)) return undefined;
    throw error;
  }
}

export class TileHost {
  /** The smallest tile that has come. While it can still be had, the key and the login hold. */
  private witness?: TileRequest & { length: number };
  private verdict?: { serving: Promise<boolean>; until: number };
  /** A tile has got a page twice running, so pages are this host's habit and no passing fault. */
  private sendsPages = false;

  /** Checks serve many tiles, so they end only with `lifetime`. */
  constructor(private readonly lifetime: AbortSignal) {}

  /** Undefined where there is no such tile. Until one has come, an answer that `mayMeanMissing` is an error. */
  async readAsync(request: TileRequest, signal: AbortSignal, again = false): Promise<Uint8Array | undefined> {
    try {
      const bytes = await downloadTileAsync(request, signal);
      if (bytes && bytes.length < (this.witness?.length ?? Infinity))
        this.witness = { ...request, length: bytes.length };
      return bytes;
    } catch (error) {
      if (!mayMeanMissing(error) || !this.witness || !(await this.isServingAsync(this.witness))) throw error;
      throwIfCancelled(signal);
      if (error instanceof HttpError) return undefined;
      this.sendsPages ||= again;
      return this.sendsPages ? undefined : this.readAsync(afresh(request), signal, true);
    }
  }

  private isServingAsync(witness: TileRequest): Promise<boolean> {
    if (this.verdict && performance.now() < this.verdict.until) return this.verdict.serving;
    const serving = downloadTileAsync(afresh(witness), this.lifetime).then(Boolean, (error) => {
      if (mayMeanMissing(error)) return false;
      throw error;
    });
    const verdict = (this.verdict = { serving, until: Infinity });
    serving.then(
      (yes) => (verdict.until = yes ? performance.now() + VERDICT_MS : 0),
      () => (verdict.until = 0),
    );
    return serving;
  }
}

const afresh = ({ url, options }: TileRequest): TileRequest => ({ url, options: { ...options, fresh: true } });
