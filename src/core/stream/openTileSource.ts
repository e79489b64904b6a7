// From an address to a pyramid: a template, a function, TileJSON, PMTiles or a GeoTIFF.
import { extensionOf, nameOfUrl } from "../formats/fileNames.js";
import { lettersAt } from "../formats/raster.js";
import { formatBySignature } from "../formats/recognise.js";
import { decodeText } from "../formats/text.js";
import { invalidSetting, isPlainObject } from "../schema/parse.js";
import { cancelled, messageOf, TerrainError } from "../terrainError.js";
import { downloadAsync, parseUrl, type HttpOptions } from "./http.js";
import { describe } from "./manifests.js";
import { RemoteFile } from "./remoteFile.js";
import { retryingAsync } from "./requestQueue.js";
import { TileHost, type TileRequest } from "./tileHost.js";
import { MANIFEST_NAME } from "./tileSetFormat.js";
import type { TileSource } from "./tileSource.js";
import type { TileAddress, TileContent, TileFunction } from "./tileSourceFields.js";
import { inheritQuery, UrlTemplate } from "./urlTemplate.js";

/** A pyramid whose tiles have an address each. `requestOf` gets the filled template. */
function templateSource(
  templates: UrlTemplate[],
  requestOf: (url: string) => TileRequest,
  lifetime: AbortSignal,
): Pick<TileSource, "minZoom" | "readAsync" | "advice"> {
  const host = new TileHost(lifetime);
  const { unfilled, minZoom } = templates[0];
  return {
    minZoom,
    advice: unfilled && `Its address holds {${unfilled}}, which is not a known placeholder: put the value in its place`,
    readAsync: (z, x, y, signal) =>
      host.readAsync(requestOf(templates[(x + y) % templates.length].fill(z, x, y)), signal),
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
      return { json: JSON.parse(decodeText(bytes)) as unknown, base: response.url || home.href };
    } catch (error) {
      throw new TerrainError("invalid-file", `"${name}" is not valid JSON: ${messageOf(error)}.`);
    }
  }, signal);
  const found = parseUrl(base);
  // The query and the headers may hold a secret, so a manifest cannot direct them to another origin.
  const requestOf = (filled: string): TileRequest => {
    const url = parseUrl(filled, base);
    for (const manifest of [found, home]) inheritQuery(url, manifest);
    return { url: url.href, options: url.origin === home.origin ? options : { ...options, headers: undefined } };
  };
  const sourceOf = (tiles: unknown): ReturnType<typeof templateSource> => {
    const flipped =
      isPlainObject(json) && typeof json.scheme === "string" && /^\W*tms\b/i.test(json.scheme.normalize("NFKC"));
    const templates = [tiles].flat().map((url) => new UrlTemplate(typeof url === "string" ? url.trim() : "", flipped));
    if (templates.length > 0 && templates.every(({ isComplete }) => isComplete))
      return templateSource(templates, requestOf, signal);
    throw new TerrainError(
      "invalid-file",
      `"${name}" is not TileJSON: "tiles" must be a list of URLs with {z}, {x} and {y}, or with {quadkey}.`,
    );
  };
  const description = describe(json, name, async (imagery) => sourceOf(imagery.tiles).readAsync);
  const tiles = sourceOf(isPlainObject(json) && json.tiles);
  return { ...description, ...tiles, name, minZoom: Math.max(description.minZoom, tiles.minZoom) };
}

/** `path` names the settings, for messages. `signal` lasts as long as the source is in use. `fresh` passes the browser's cache by. */
export async function openTileSourceAsync(
  { url, tile, headers }: TileAddress,
  path: string,
  timeout: number,
  signal: AbortSignal,
  fresh = false,
): Promise<TileSource> {
  if (tile) return { name: `${path}.tile`, minZoom: 0, readAsync: functionReader(tile, `${path}.tile`, timeout) };
  const options = { headers, timeout, fresh };
  try {
    new Headers(headers);
  } catch {
    // The browser's own message would quote the value, which may be a secret.
    throw invalidSetting(`${path}.headers`, "has a name or a value that HTTP does not allow");
  }
  const template = new UrlTemplate(url!);
  if (template.isComplete) {
    const requestOf = (filled: string): TileRequest => ({ url: parseUrl(filled).href, options });
    requestOf(template.fill(0, 0, 0));
    return { name: nameOfUrl(url!), ...templateSource([template], requestOf, signal) };
  }
  if (template.hasCoordinate) throw invalidSetting(`${path}.url`, "must hold all of {z}, {x} and {y}, or none of them");
  const home = parseUrl(url!);
  if (home.pathname.endsWith("/")) home.pathname += MANIFEST_NAME;
  if (extensionOf(home.pathname) === "json") return openTileJsonAsync(home, options, signal);
  const file = new RemoteFile(home.href, options);
  const open = await retryingAsync(async () => {
    await file.openAsync(signal);
    if (lettersAt(file.head, 0, 7) === "PMTiles")
      return async () => (await import("./pmtilesSource.js")).openPmtilesAsync(file, signal);
    if (formatBySignature(file.head) === "tif")
      return async () => (await import("./cogSource.js")).openCogAsync(file, signal);
    if (/^\s*\{/.test(decodeText(file.head))) return () => openTileJsonAsync(home, options, signal);
    throw new TerrainError(
      "invalid-file",
      `"${file.name}" is not PMTiles, TileJSON or a GeoTIFF. Other elevation files are a source of type "file".`,
    );
  }, signal);
  return open();
}
