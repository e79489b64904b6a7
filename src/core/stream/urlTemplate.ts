// The addresses of tiles, from templates as TileJSON, MapLibre, Leaflet, OpenLayers and WMTS write them.
import { MERCATOR_HALF_SIDE } from "../geo/wgs84.js";

/** Other spellings of a placeholder, in lower case. */
const ALIASES = new Map(
  Object.entries({
    z: ["zoom", "level", "tilematrix"],
    x: ["col", "tilecol"],
    y: ["row", "tilerow"],
    quadkey: ["q"],
    ratio: ["r"],
  }).flatMap(([name, others]) => others.map((other) => [other, name])),
);
const KNOWN = /^([zxys]|-y|quadkey|ratio|prefix|bbox-epsg-3857|[a-z]-[a-z]|\d-\d)$/;
/** `new URL` and `URLSearchParams` encode braces. */
const PLACEHOLDER = /(?:\{|%7B)([\w-]+)(?:\}|%7D)/gi;

/** The template with each placeholder that is known in plain braces, under its usual name. */
function normalised(template: string): string {
  return template.replace(PLACEHOLDER, (whole, given: string) => {
    const name = ALIASES.get(given.toLowerCase()) ?? given.toLowerCase();
    return KNOWN.test(name) ? `{${name}}` : whole;
  });
}

/** A digit for each zoom: 0 north-west, 1 north-east, 2 south-west, 3 south-east. */
function quadkeyOf(z: number, x: number, y: number): string {
  let key = "";
  for (let bit = z - 1; bit >= 0; bit--) key += ((x >> bit) & 1) + 2 * ((y >> bit) & 1);
  return key;
}

export class UrlTemplate {
  private readonly text: string;

  /** With `flipped`, `{y}` counts rows from the south. */
  constructor(
    text: string,
    private readonly flipped = false,
  ) {
    this.text = normalised(text);
  }

  /** It gives each tile an address of its own. */
  get isComplete(): boolean {
    const { text } = this;
    return /\{(quadkey|bbox-epsg-3857)\}/.test(text) || [/\{z\}/, /\{x\}/, /\{-?y\}/].every((part) => part.test(text));
  }

  get hasCoordinate(): boolean {
    return /\{(z|x|-?y)\}/.test(this.text);
  }

  /** Zoom 0 has no quadkey. */
  get minZoom(): number {
    return this.text.includes("{quadkey}") ? 1 : 0;
  }

  /** A placeholder that goes to the server as it stands, such as `{apikey}`. */
  get unfilled(): string | undefined {
    return [...this.text.matchAll(PLACEHOLDER)].find(([, name]) => !KNOWN.test(name))?.[1];
  }

  fill(z: number, x: number, y: number): string {
    const fromSouth = 2 ** z - 1 - y;
    const metres = (tiles: number): number => (tiles / 2 ** (z - 1) - 1) * MERCATOR_HALF_SIDE;
    /** A tile always takes the same host, so that the browser's cache finds it. */
    const among = (range: string): string => {
      const [first, last] = [range.charCodeAt(0), range.charCodeAt(2)];
      return String.fromCharCode(first + ((x + y) % Math.max(1, last - first + 1)));
    };
    const parts: Record<string, string | number> = {
      z,
      x,
      y: this.flipped ? fromSouth : y,
      "-y": fromSouth,
      s: among("a-c"),
      // The land must not depend on the screen.
      ratio: "",
      quadkey: quadkeyOf(z, x, y),
      prefix: (x % 16).toString(16) + (y % 16).toString(16),
      "bbox-epsg-3857": [x, fromSouth, x + 1, fromSouth + 1].map(metres).join(),
    };
    return this.text.replace(/\{([\w-]+)\}/g, (whole, name: string) =>
      KNOWN.test(name) ? String(parts[name] ?? among(name)) : whole,
    );
  }
}

/** Signatures of S3, Google Cloud Storage and Azure that hold for one file, and would get any other refused. */
const SIGNED_FOR_ONE_FILE = /[?&](X-(Amz|Goog)-Signature=|AWSAccessKeyId=|GoogleAccessId=|sr=b(&|$))/i;

/** Adds the parameters of a manifest's query that a tile on the same origin lacks. They keep their spelling. */
export function inheritQuery(tile: URL, manifest: URL): void {
  if (tile.origin !== manifest.origin || SIGNED_FOR_ONE_FILE.test(manifest.search)) return;
  if (!/^https?:$/.test(tile.protocol) || SIGNED_FOR_ONE_FILE.test(tile.search)) return;
  const lacks = (pair: string): boolean =>
    [...new URLSearchParams(pair).keys()].some((key) => !tile.searchParams.has(key));
  const added = manifest.search.slice(1).split("&").filter(lacks);
  if (added.length > 0) tile.search = [tile.search.slice(1), ...added].filter(Boolean).join("&");
}
