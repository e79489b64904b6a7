// A file that is read by ranges (RFC 9110, section 14), from servers that keep to that and servers that do not.
import { nameOfUrl } from "../formats/fileNames.js";
import { TerrainError } from "../terrainError.js";
import {
  downloadBytesAsync,
  FileReplacedError,
  HttpError,
  isPage,
  PageError,
  type Download,
  type HttpOptions,
} from "./http.js";

/** As much as PMTiles asks for first, and enough for the directories of most GeoTIFFs. */
const HEAD_BYTES = 16_384;

/** Some bytes, and what came with them of the file's version. Across origins a page may see only `modified`. */
interface FilePart {
  bytes: Uint8Array;
  /** The bytes are the range that was asked for, or its start. Otherwise they are the whole file. */
  partial: boolean;
  size?: number;
  etag?: string;
  modified?: string;
}

const startsAlike = (a: Uint8Array, b: Uint8Array): boolean =>
  a.subarray(0, b.length).every((byte, at) => byte === b[at]);
const areSame = (a: Uint8Array, b: Uint8Array): boolean => a.length === b.length && startsAlike(a, b);
const differ = <T>(a: T | undefined, b: T | undefined): boolean => a !== undefined && b !== undefined && a !== b;

/**
 * All that it returns is of the version that it opened: a read that meets another throws a `FileReplacedError`.
 * If its server answers with all of it, that one download serves every later read.
 */
export class RemoteFile {
  /** The file's first bytes, once `openAsync` has returned. */
  head: Uint8Array = new Uint8Array(0);
  private whole = false;
  private version: Pick<FilePart, "size" | "etag" | "modified"> = {};

  constructor(
    readonly url: string,
    private readonly options: HttpOptions,
  ) {}

  get name(): string {
    return nameOfUrl(this.url);
  }

  async openAsync(signal: AbortSignal): Promise<void> {
    const { bytes, partial, ...version } = await this.requestAsync(0, HEAD_BYTES, signal);
    [this.head, this.whole, this.version] = [bytes, !partial, version];
    if (partial && bytes.length < Math.min(HEAD_BYTES, version.size ?? 0))
      this.head = await this.readAsync(0, HEAD_BYTES, signal);
  }

  /** Returns bytes of its own; fewer than `length` only at the file's end. */
  async readAsync(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array> {
    if (this.whole && offset >= this.head.length) {
      // The one download was cut short, so the next read makes another.
      this.head = this.head.slice(0, HEAD_BYTES);
      this.whole = false;
      throw this.failure("the download was cut short");
    }
    const size = this.version.size ?? (offset === 0 && length <= HEAD_BYTES ? this.head.length : Infinity);
    // Some servers refuse a range that passes the end. One that starts there is asked for, as the file may have grown.
    const end = offset < size ? Math.min(size, offset + length) : offset + length;
    if (this.whole || end <= this.head.length) return this.head.slice(offset, end);
    const part = await this.requestAsync(offset, end - offset, signal);
    const { bytes } = part;
    if (await this.isReplacedAsync(part, offset, end - offset, signal)) throw new FileReplacedError(this.name);
    if (!part.partial) {
      if (bytes.length <= offset || bytes.length < this.head.length || !startsAlike(this.head, bytes))
        throw this.failure("the server answered with something else");
      [this.head, this.whole] = [bytes, true];
      return bytes.slice(offset, end);
    }
    const reached = offset + bytes.length;
    if (reached >= Math.min(end, part.size ?? 0)) return bytes;
    // A server may send less than it is asked for, if it says so.
    const rest = await this.readAsync(reached, end - reached, signal);
    const joined = new Uint8Array(bytes.length + rest.length);
    joined.set(bytes);
    joined.set(rest, bytes.length);
    return joined;
  }

  /** Mirrors and scripts give one file many tags and dates, so a new one is put to the test. */
  private async isReplacedAsync(part: FilePart, offset: number, length: number, signal: AbortSignal): Promise<boolean> {
    const { version } = this;
    if (differ(part.size, version.size)) return true;
    if (part.etag !== undefined && version.etag !== undefined) {
      if (part.etag === version.etag) return false;
      const again = await this.requestAsync(offset, length, signal, true);
      if (again.etag === part.etag || !areSame(again.bytes, part.bytes)) return true;
      // The same bytes have come under two tags, so this server's tags say nothing.
      version.etag = undefined;
    } else if (!differ(part.modified, version.modified)) {
      return false;
    }
    const start = await this.requestAsync(0, HEAD_BYTES, signal, true);
    if (!startsAlike(start.bytes, this.head)) return true;
    version.modified = start.modified;
    return false;
  }

  private async requestAsync(offset: number, length: number, signal: AbortSignal, fresh = false): Promise<FilePart> {
    const { bytes, response } = await this.downloadRangeAsync(offset, length, signal, fresh);
    const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
    const [, first, last, size] = /(\d+)-(\d+)(?:\/(\d+))?/.exec(header("content-range") ?? "")?.map(Number) ?? [];
    // A 200 may carry the range alone, and not say so. A file that is just as long as its head is found out later.
    const unmarked = offset === 0 ? bytes.length === length : bytes.length <= length && !startsAlike(bytes, this.head);
    const stated = first === offset && bytes.length > 0 && last - first + 1 === bytes.length;
    const partial = response.status === 206 || stated || (first === undefined && unmarked);
    const whole = !partial && bytes.length === size;
    if (first !== undefined && !stated && !whole) throw this.failure("the server sent other bytes than were asked for");
    // From the middle of a file, any bytes may come.
    const data = offset > 0 && partial && (response.status === 206 || stated || bytes.length === length);
    if (!data && isPage(bytes)) throw new PageError(this.url);
    return {
      bytes: partial && bytes.length > length ? bytes.slice(0, length) : bytes,
      partial,
      size: size || undefined,
      // A proxy that compresses makes a tag weak, or adds the coding to it.
      etag: header("etag")?.replace(/^W\/|-(gzip|br|zstd)(?="$)/g, ""),
      modified: header("last-modified"),
    };
  }

  /** After a 416, what is left of the file is shorter than the range, so all of that is asked for. */
  private async downloadRangeAsync(
    offset: number,
    length: number,
    signal: AbortSignal,
    fresh: boolean,
  ): Promise<Download> {
    const { headers } = this.options;
    const rest = offset === 0 ? headers : { ...headers, Range: `bytes=${offset}-` };
    for (const each of [{ ...headers, Range: `bytes=${offset}-${offset + length - 1}` }, rest]) {
      try {
        return await downloadBytesAsync(this.url, { ...this.options, ...(fresh && { fresh }), headers: each }, signal);
      } catch (error) {
        if (!(error instanceof HttpError && error.status === 416 && (offset > 0 || each !== rest))) throw error;
      }
    }
    const start = await this.requestAsync(0, HEAD_BYTES, signal, true);
    const { size, etag } = this.version;
    if (differ(start.size, size) || differ(start.etag, etag) || !startsAlike(start.bytes, this.head))
      throw new FileReplacedError(this.name);
    throw new TerrainError("invalid-file", `"${this.name}" is cut short: its server has no byte ${offset} of it.`);
  }

  private failure(cause: string): TerrainError {
    return new TerrainError("load-failed", `"${this.name}" could not be loaded: ${cause}.`);
  }
}
