// Reads GeoJSON (RFC 7946) into flat lists of coordinates.
import { decodeText } from "../formats/text.js";
import { isPlainObject, MAX_DEPTH, numberOf, TOO_DEEP } from "../schema/parse.js";
import { messageOf, TerrainError } from "../terrainError.js";

/** x, y, x, y, … */
export type Polyline = number[];

/** One point, line or polygon. A polygon's first path is its outline and the others are holes; none repeats its first point. */
export interface Figure {
  kind: "point" | "line" | "polygon";
  paths: Polyline[];
  properties: Record<string, unknown>;
  /** Its feature's place in the file. */
  where: string;
}

export interface Figures {
  figures: Figure[];
  /** The name in the `crs` member that GeoJSON had before 2016. */
  crs?: string;
}

const GEOMETRIES: Record<string, Figure["kind"]> = { point: "point", linestring: "line", polygon: "polygon" };
/** Collections within each other. */
const MAX_NESTING = 16;
/** Half of the longest text that V8 can hold. */
export const MAX_GEOJSON_BYTES = 256e6;
export const MAX_POSITIONS = 10e6;
const MAX_FIGURES = 2e6;

export function tooLarge(name: string, limit: string): TerrainError {
  const advice = "Cut it down, as with ogr2ogr -clipsrc or -simplify";
  return new TerrainError("too-large", `${name} is too large: the limit is ${limit}. ${advice}.`);
}

/** The start of a value, which may be huge or hold itself. */
export function shown(value: unknown, depth = 3): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  if (typeof value !== "object" || value === null) return value === undefined ? "missing" : String(value).slice(0, 40);
  if (!Array.isArray(value)) return "an object";
  return `[${depth > 0 ? value.slice(0, 8).map((item) => shown(item, depth - 1)) : "…"}]`.slice(0, 40);
}

const inside = (where: string, key: string): string => (where ? `${where}.${key}` : key);

/** Parsing a text of nothing but brackets would take many times its size, so this looks first. */
function isNestedTooDeeply(text: string): boolean {
  for (let at = 0, depth = 0, quoted = false; at < text.length; at++) {
    const letter = text[at];
    if (letter === '"') quoted = !quoted;
    else if (quoted) at += Number(letter === "\\");
    else if (letter === "]" || letter === "}") depth--;
    else if ((letter === "[" || letter === "{") && ++depth > MAX_DEPTH) return true;
  }
  return false;
}

/** Python writes NaN and Infinity where JSON has null. */
function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!/[:,[]\s*(NaN|-?Infinity)\b/.test(text)) throw error;
    return JSON.parse(
      text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|(NaN|-?Infinity)/g, (whole, word) => (word ? "null" : whole)),
    );
  }
}

/** One JSON text, one on each line (GeoJSONL), or one after each record separator (RFC 8142). */
export function parseGeoJson(bytes: Uint8Array, name: string): unknown {
  if (bytes.length > MAX_GEOJSON_BYTES) throw tooLarge(name, `${MAX_GEOJSON_BYTES / 1e6} MB`);
  const whole = decodeText(bytes);
  const text = whole.replaceAll("\x1e", "").trim();
  const fault = (cause: string): TerrainError =>
    new TerrainError("invalid-file", `${name} is not GeoJSON: ${cause.replace(/\s+/g, " ")}.`);
  if (text === "") throw fault("it is empty");
  if (text.startsWith("<")) throw fault("it is HTML or XML");
  if (text.startsWith("PK")) throw fault("it is a ZIP archive");
  if (isNestedTooDeeply(text)) throw new TerrainError("invalid-file", `${name} ${TOO_DEEP}.`);
  try {
    return parseJson(text);
  } catch (error) {
    const separated = whole.startsWith("\x1e");
    const values: unknown[] = [];
    for (const [index, part] of (separated ? whole.split("\x1e").slice(1) : whole.split(/\r\n?|\n/)).entries()) {
      try {
        if (part.trim()) values.push(parseJson(part.trim()));
      } catch (partError) {
        throw fault(
          values.length === 0
            ? messageOf(error)
            : `in ${separated ? "record" : "line"} ${index + 1}, ${messageOf(partError)}`,
        );
      }
    }
    return values;
  }
}

/** Yields after each feature. `name` starts every error's message. */
export function* readGeoJson(json: unknown, name: string): Generator<void, Figures> {
  const figures: Figure[] = [];
  let positionCount = 0;
  const fault = (where: string, problem: string): TerrainError =>
    new TerrainError("invalid-file", `${name} is not GeoJSON: ${where || "it"} ${problem}.`);

  const listOf = (value: unknown, where: string): unknown[] => {
    if (!Array.isArray(value)) throw fault(where, `is ${shown(value)}, but must be a list`);
    return value;
  };

  const makeRoomFor = (count: number): void => {
    if (figures.length + count > MAX_FIGURES)
      throw tooLarge(name, `${MAX_FIGURES / 1e6} million points, lines and polygons`);
  };

  const pathOf = (positions: unknown[], closed: boolean, whereIs: (index: number) => string): Polyline => {
    if ((positionCount += positions.length) > MAX_POSITIONS)
      throw tooLarge(name, `${MAX_POSITIONS / 1e6} million positions`);
    const path: Polyline = [];
    positions.forEach((position, index) => {
      const [x, y] = Array.isArray(position) ? [numberOf(position[0]), numberOf(position[1])] : [NaN, NaN];
      if (!Number.isFinite(x) || !Number.isFinite(y))
        throw fault(whereIs(index), `is ${shown(position)}, but must be a list of two or three numbers`);
      if (x !== path.at(-2) || y !== path.at(-1)) path.push(x, y);
    });
    if (closed && path.length > 2 && path[0] === path.at(-2) && path[1] === path.at(-1)) path.length -= 2;
    return path;
  };

  const pathsOf = (kind: Figure["kind"], coordinates: unknown[], where: string): Polyline[] => {
    if (coordinates.length === 0) return [];
    if (kind === "point") return [pathOf([coordinates], false, () => where)];
    if (kind === "line") return [pathOf(coordinates, false, (index) => `${where}[${index}]`)];
    const rings = coordinates.map((ring, at) =>
      pathOf(listOf(ring, `${where}[${at}]`), true, (index) => `${where}[${at}][${index}]`),
    );
    // Simplifying leaves rings without an area behind.
    return rings[0].length < 6 ? [] : rings.filter((ring) => ring.length >= 6);
  };

  function* read(
    object: unknown,
    where: string,
    feature: Pick<Figure, "properties" | "where">,
    depth: number,
  ): Generator<void> {
    if (!isPlainObject(object)) throw fault(where, `is ${shown(object)}, but must be an object`);
    if (depth > MAX_NESTING)
      throw fault(where, `is nested too deeply: the limit is ${MAX_NESTING} collections within each other`);
    const type = typeof object.type === "string" ? object.type.trim().toLowerCase() : "";
    if (type === "featurecollection" || type === "geometrycollection") {
      const key = type === "featurecollection" ? "features" : "geometries";
      const items = listOf(object[key], inside(where, key));
      makeRoomFor(items.length);
      for (const [index, item] of items.entries())
        yield* read(item, `${inside(where, key)}[${index}]`, feature, depth + 1);
    } else if (type === "feature") {
      const properties = isPlainObject(object.properties) ? object.properties : {};
      if (object.geometry !== null)
        yield* read(object.geometry, inside(where, "geometry"), { properties, where }, depth + 1);
    } else {
      const single = type.replace(/^multi/, "");
      if (!Object.hasOwn(GEOMETRIES, single)) {
        throw fault(
          inside(where, "type"),
          `is ${shown(object.type)}, but must be FeatureCollection, Feature or a geometry's${type === "topology" ? ". Convert TopoJSON first" : ""}`,
        );
      }
      const [kind, at] = [GEOMETRIES[single], inside(where, "coordinates")];
      const coordinates = listOf(object.coordinates, at);
      const parts = single === type ? [coordinates] : coordinates;
      makeRoomFor(parts.length);
      for (const [index, part] of parts.entries()) {
        const partAt = single === type ? at : `${at}[${index}]`;
        const paths = pathsOf(kind, listOf(part, partAt), partAt);
        if (paths.length > 0) yield void figures.push({ kind, paths, ...feature });
      }
    }
  }

  yield* read(
    Array.isArray(json) ? { type: "FeatureCollection", features: json } : json,
    "",
    { properties: {}, where: "" },
    0,
  );
  const crs = (json as { crs?: { properties?: { name?: unknown } } }).crs?.properties?.name;
  return { figures, crs: typeof crs === "string" ? crs : undefined };
}
