// A terrain as JSON, within a Babylon scene file; docs/editing.md gives the layout.
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { DecodeBase64ToBinary, EncodeArrayBufferToBase64 } from "@babylonjs/core/Misc/stringTools.js";
import { HeightField, type HeightFieldInit } from "../core/field/heightField.js";
import { notSaved } from "../core/generate/filterFields.js";
import { isTextureObject } from "../core/preset/materialFields.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import { isModelName } from "../core/scatter/scatterFields.js";
import { invalidSetting, isPlainObject, pathTo } from "../core/schema/parse.js";
import { messageOf, TerrainError } from "../core/terrainError.js";

const VERSION = 1;
/** Stands where a function was. */
const FUNCTION = "function";
/** One mid-grey pixel: the only stand-in that every field of pictures takes. */
const GREY =
  "data:image/png;base64,iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4AWNoAAAAggCBTBfX3wAAAABJRU5ErkJggg==";

export interface SavedTerrain {
  version: number;
  preset: unknown;
  edits?: string;
}

function mapValues<From, To>(object: object, change: (value: From, key: string) => To): Record<string, To> {
  return Object.fromEntries(
    Object.entries(object)
      .map(([key, value]) => [key, change(value, key)])
      .filter(([, value]) => value !== undefined),
  );
}

export function writeTerrain(name: string, preset: TerrainPreset, edits: Uint8Array | undefined): SavedTerrain {
  const lose = (path: string, why: string, standIn?: string): string | undefined => {
    Logger.Warn(`babylon-terrain: ${path} of "${name}" is not saved, as it ${why}. Set it again after loading.`);
    return standIn;
  };
  const write = (value: unknown, path: string): unknown => {
    if (typeof value === "function") return lose(path, "is a function", FUNCTION);
    if (typeof value !== "object" || value === null) return value;
    if (/^source(\.imagery)?\.headers$/.test(path)) return lose(path, "may hold a key");
    // GeoJSON is the user's own JSON, with whatever a `toJSON` makes of it.
    if (/^drape\[\d+]\.data$/.test(path)) return JSON.parse(JSON.stringify(value));
    if (Array.isArray(value)) return value.map((item, index) => write(item, `${path}[${index}]`));
    if (value instanceof Float32Array) return EncodeArrayBufferToBase64(value);
    if (value instanceof HeightField || isPlainObject(value))
      return mapValues(value, (item, key) => write(item, pathTo(path, key)));
    // What is left is a texture or a mesh.
    if (!isTextureObject(value)) {
      const mesh = (value as { name?: string }).name;
      if (isModelName(mesh))
        return lose(path, `is a mesh named "${mesh}", which would be read as the built-in model`, mesh);
      // An empty name would make the whole terrain unreadable.
      return mesh || lose(path, "is a mesh without a name", "unnamed");
    }
    const { url } = value as { url?: string | null };
    return url && !/^(blob:|data:(?!image\/))/.test(url) ? url : lose(path, "is a texture without a URL", GREY);
  };
  return { version: VERSION, preset: write(preset, ""), ...(edits && { edits: EncodeArrayBufferToBase64(edits) }) };
}

/** The preset is still to be checked, and so are the edits. */
export function readTerrain(name: string, saved: unknown): { preset: unknown; edits?: Uint8Array } {
  const refuse = (problem: string): TerrainError =>
    new TerrainError("invalid-file", `The saved terrain "${name}" ${problem}.`);
  const { version, preset, edits } = (saved ?? {}) as Partial<SavedTerrain>;
  if (typeof version === "number" && version > VERSION)
    throw refuse(
      `is of version ${version}, but this babylon-terrain reads terrains up to version ${VERSION}. Update the library`,
    );
  if (version !== VERSION)
    throw refuse(`is damaged: its version must be the number ${VERSION}, but is ${JSON.stringify(version)}`);
  if (!isPlainObject(preset) || !isPlainObject(preset.source))
    throw refuse("is damaged: it lacks its preset or its source");
  try {
    const source = withHeightFunction(withTileFunction(preset.source, "source"));
    if (Array.isArray(source.filters))
      source.filters = source.filters.map((filter) => (isPlainObject(filter) ? withHeightFunction(filter) : filter));
    if (isPlainObject(source.imagery)) source.imagery = withTileFunction(source.imagery, "source.imagery");
    if (isPlainObject(source.field)) source.field = readField(source.field);
    return {
      preset: { ...preset, source },
      edits: edits === undefined ? undefined : new Uint8Array(decode(edits, "edits")),
    };
  } catch (error) {
    throw refuse(`is damaged: ${messageOf(error).replace(/\.$/, "")}`);
  }
}

/** The rest of the preset stays valid, so that the user need only pass the function again. */
function withTileFunction(settings: Record<string, unknown>, path: string): Record<string, unknown> {
  const tile = (): never => {
    throw invalidSetting(
      `${path}.tile`,
      "is a function, which a scene file cannot hold: pass it to updateAsync after loading",
    );
  };
  return { ...settings, ...(settings.tile === FUNCTION && { tile }) };
}

function withHeightFunction(settings: Record<string, unknown>): Record<string, unknown> {
  return settings.type === "function" && settings.height === FUNCTION ? { ...settings, height: notSaved } : settings;
}

function decode(text: unknown, field: string): ArrayBuffer {
  if (typeof text !== "string" || /[^A-Za-z0-9+/=]/.test(text) || text.length % 4 > 0)
    throw new Error(`${field} is not Base64 text`);
  return DecodeBase64ToBinary(text);
}

function readField({ heights, maps, ...rest }: Record<string, unknown>): HeightField {
  const samples = (text: unknown, key: string): Float32Array => {
    const bytes = decode(text, `source.field.${key}`);
    if (bytes.byteLength !== 4 * Number(rest.columns) * Number(rest.rows))
      throw new Error(`source.field.${key} does not hold ${rest.columns} × ${rest.rows} samples`);
    return new Float32Array(bytes);
  };
  const erosion = isPlainObject(maps)
    ? mapValues({ flow: maps.flow, sediment: maps.sediment, wear: maps.wear }, (text, key) =>
        samples(text, `maps.${key}`),
      )
    : undefined;
  return new HeightField({
    ...rest,
    heights: samples(heights, "heights"),
    maps: erosion,
  } as unknown as HeightFieldInit);
}
