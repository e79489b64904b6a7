// From an address to a pyramid: a template, a function, TileJSON, PMTiles or a GeoTIFF.
import { extensionOf, nameOfUrl } from "../formats/fileNames.js";
import { lettersAt } from "../formats/raster.js";
import { formatBySignature } from "../formats/recognise.js";
import { invalidSetting, isPlainObject } from "../schema/parse.js";
import { cancelled, messageOf, TerrainError } from "../terrainError.js";
import { downloadAsync, downloadTileAsync, RemoteFile, type HttpOptions } from "./http.js";
import { describe } from "./manifests.js";
import { retryingAsync } from "./requestQueue.js";
import { MANIFEST_NAME } from "./tileSetFormat.js";
import type { TileSource } from "./tileSource.js";
import type { TileAddress, TileContent, TileFunction } from "./tileSourceFields.js";

const isTemplate = (url: string): boolean => [/\{z\}/, /\{x\}/, /\{-?y\}/].every((part) => part.test(url));

function parseUrl(url: string, base = (globalThis as { location?: { href: string } }).location?.href): URL {
  try {
    return new URL(url, base);
  } catch (error) {
    throw new TerrainError("load-failed", `"${nameOfUrl(url)}" could not be loaded: it is not a whole URL.`, {
      cause: error,
    });
  }
}

/** `home` is the address that the user gave. Headers may hold a secret, so a manifest cannot direct them to another origin. */
function templateReader(
  templates: string[],
  home: URL,
  base: string | undefined,
  options: HttpOptions,
  flipped = false,
): TileSource["readAsync"] {
  return (z, x, y, signal) => {
    const fromSouth = 2 ** z - 1 - y;
    const parts: Record<string, number> = { z, x, y: flipped ? fromSouth : y, "-y": fromSouth };
    const url = parseUrl(
      templates[(x + y) % templates.length].replace(/\{(z|x|-?y)\}/g, (_, key: string) => String(parts[key])),
      base,
    );
    return downloadTileAsync(url.href, url.origin === home.origin ? options : { timeout: options.timeout }, signal);
  };
}

/** Copies what the function returns, as workers take the bytes away and holes are filled in place. */
async function ownCopyAsync(content: TileContent, path: string): Promise<Uint8Array | Float32Array | undefined> {
  if (content === null || content === undefined) return undefined;
  const kind = Object.prototype.toString.call(content).slice(8, -1);
  if (kind === "Float32Array")
    return (content as Float32Array).map((height) => (Number.isFinite(height) ? height : NaN));
  if (kind === "Uint8Array") return new Uint8Array(content as Uint8Array);
  if (kind === "ArrayBuffer") return new Uint8Array((content as ArrayBuffer).slice(0));
  if (kind === "Blob" || kind === "File") return new Uint8Array(await (content as Blob).arrayBuffer());
  throw invalidSetting(
    path,
    `must return a picture's bytes, a Float32Array of heights or nothing, but returned ${kind}`,
  );
}

function functionReader(tile: TileFunction, path: string, timeout: number): TileSource["readAsync"] {
  return async (z, x, y, signal) => {
    const abort = new AbortController();
    const stop = (): void => abort.abort();
    const timer = setTimeout(stop, 1000 * timeout);
    signal.addEventListener("abort", stop);
    const stopped = new Promise<never>((_, reject) =>
      abort.signal.addEventListener("abort", () => reject(new Error(`no answer in ${timeout} s`))),
    );
    let content: TileContent;
    try {
      content = await Promise.race([stopped, tile(z, x, y, abort.signal)]);
    } catch (error) {
      throw signal.aborted
        ? cancelled()
        : new TerrainError("load-failed", `${path} failed for tile ${z}/${x}/${y}: ${messageOf(error)}.`, {
            cause: error,
          });
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", stop);
    }
    return ownCopyAsync(content, path);
  };
}

async function openTileJsonAsync(home: URL, options: HttpOptions, signal: AbortSignal): Promise<TileSource> {
  const name = nameOfUrl(home.href);
  const { json, base } = await retryingAsync(async () => {
    const { bytes, response } = await downloadAsync(home.href, options, signal);
    try {
      return { json: JSON.parse(new TextDecoder().decode(bytes)) as unknown, base: response.url || home.href };
    } catch (error) {
      throw new TerrainError("invalid-file", `"${name}" is not valid JSON: ${messageOf(error)}.`);
    }
  }, signal);
  const readerOf = (tiles: unknown): TileSource["readAsync"] => {
    if (Array.isArray(tiles) && tiles.length > 0 && tiles.every((url) => typeof url === "string" && isTemplate(url))) {
      return templateReader(tiles, home, base, options, isPlainObject(json) && json.scheme === "tms");
    }
    throw new TerrainError(
      "invalid-file",
      `"${name}" is not TileJSON: "tiles" must be a list of URLs with {z}, {x} and {y}.`,
    );
  };
  return {
    ...describe(json, name, async (imagery) => readerOf(imagery.tiles)),
    name,
    readAsync: readerOf(isPlainObject(json) && json.tiles),
  };
}

/** `path` names the settings, for messages. `signal` lasts as long as the source is in use. */
export async function openTileSourceAsync(
  { url, tile, headers }: TileAddress,
  path: string,
  timeout: number,
  signal: AbortSignal,
): Promise<TileSource> {
  if (tile) return { name: `${path}.tile`, minZoom: 0, readAsync: functionReader(tile, `${path}.tile`, timeout) };
  const options = { headers, timeout };
  try {
    new Headers(headers);
  } catch {
    // The browser's own message would quote the value, which may be a secret.
    throw invalidSetting(`${path}.headers`, "has a name or a value that HTTP does not allow");
  }
  const home = parseUrl(url!);
  if (isTemplate(url!))
    return { name: nameOfUrl(url!), minZoom: 0, readAsync: templateReader([url!], home, undefined, options) };
  if (/\{(z|x|-?y)\}/.test(url!))
    throw invalidSetting(`${path}.url`, "must hold all of {z}, {x} and {y}, or none of them");
  if (home.pathname.endsWith("/")) home.pathname += MANIFEST_NAME;
  if (extensionOf(home.pathname) === "json") return openTileJsonAsync(home, options, signal);
  const file = new RemoteFile(home.href, options);
  const open = await retryingAsync(async () => {
    await file.openAsync(signal);
    const start = lettersAt(file.head, 0, 64);
    if (start.startsWith("PMTiles"))
      return async () => (await import("./pmtilesSource.js")).openPmtilesAsync(file, signal);
    if (formatBySignature(file.head) === "tif")
      return async () => (await import("./cogSource.js")).openCogAsync(file, signal);
    if (/^\s*\{/.test(start)) return () => openTileJsonAsync(home, options, signal);
    throw new TerrainError(
      "invalid-file",
      `"${file.name}" is not PMTiles, TileJSON or a GeoTIFF. Other elevation files are a source of type "file".`,
    );
  }, signal);
  return open();
}
