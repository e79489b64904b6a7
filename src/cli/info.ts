import { rangeOf } from "../core/formats/raster.js";
import { readFields } from "../core/formats/readFields.js";
import { crsLabel, isWkt } from "../core/geo/crs.js";
import { mosaicAsync } from "../core/geo/mosaic.js";
import { TILE_SET_KEY, type OwnGrid } from "../core/stream/tileSetFormat.js";
import { flagName, pick, UsageError, type Command, type Console, type FlagValues } from "./command.js";
import { checkCrsUsedAsync, READ_FLAGS, readInputsAsync } from "./files.js";
import { rounded } from "./output.js";
import { finestGridOf, readManifestAsync, tileSetKindOf } from "./tileSetInfo.js";

type CompassBounds = Record<"west" | "south" | "east" | "north", number>;
type LandFacts = Record<string, string | number | boolean | CompassBounds | null>;

function factsOf({ columns, rows, cellSizeX, cellSizeZ, georeference }: OwnGrid, heights: LandFacts): LandFacts {
  const bounds = georeference && {
    west: georeference.west,
    south: georeference.north - (rows - 1) * georeference.stepY,
    east: georeference.west + (columns - 1) * georeference.stepX,
    north: georeference.north,
  };
  return { columns, rows, cellSizeX, cellSizeZ, ...heights, crs: georeference?.crs ?? null, bounds: bounds ?? null };
}

async function factsOfFilesAsync(files: string[], values: FlagValues, console: Console): Promise<LandFacts> {
  const parts = await readInputsAsync(files, values, console);
  await checkCrsUsedAsync(
    values.crs as string | undefined,
    parts.map(({ name, field }) => ({ name, georeference: field.georeference })),
  );
  const field = await mosaicAsync(parts, console.step("Joining"));
  const { heights } = field;
  const [min, max] = rangeOf(heights);
  const [minHeight, maxHeight] = min <= max ? [min, max] : [null, null];
  let noDataCount = 0;
  for (let i = 0; i < heights.length; i++) if (heights[i] !== heights[i]) noDataCount++;
  return factsOf(field, { minHeight, maxHeight, noDataCount });
}

async function factsOfTileSetAsync(name: string): Promise<LandFacts> {
  const manifest = await readManifestAsync(name);
  const { minHeight, maxHeight, holes, imagery } = manifest[TILE_SET_KEY];
  const [west, south, east, north] = manifest.bounds ?? [];
  return {
    ...factsOf(finestGridOf(manifest), { minHeight, maxHeight, noDataCount: holes ? null : 0 }),
    degrees: manifest.bounds ? { west, south, east, north } : null,
    minZoom: manifest.minzoom,
    maxZoom: manifest.maxzoom,
    tileSize: manifest.tileSize,
    encoding: manifest.encoding === "mapbox" ? "terrain-rgb" : manifest.encoding,
    imagery: imagery?.format ?? null,
    imageryZoom: imagery?.maxzoom ?? null,
    attribution: manifest.attribution ?? null,
  };
}

function textOf(name: string, value: LandFacts[string]): string {
  if (value === null) return name === "noDataCount" ? "some" : "none";
  if (typeof value === "object")
    return Object.entries(value)
      .map(([side, place]) => `${side} ${Number(place.toPrecision(11))}`)
      .join(", ");
  if (typeof value === "number" && /^cellSize|Height$/.test(name)) return `${rounded(value)} m`;
  return name === "crs" && isWkt(String(value)) ? crsLabel(String(value)) : String(value);
}

export const info: Command = {
  usage: "info FILE [--json]",
  summary: "Prints the size, cell size, height range and coordinate system of an elevation file or a baked tile set.",
  flags: { Options: { json: { help: "Print one JSON object." } }, ...READ_FLAGS },
  async run(files, values, console) {
    if (files.length === 0) throw new UsageError("The file is missing: info FILE.");
    const tileSet = files.find(tileSetKindOf);
    const [forFiles] = Object.keys(pick<object>(values, readFields));
    if (tileSet && files.length > 1) throw new UsageError(`"${tileSet}" is read as a tile set, so name it alone.`);
    if (tileSet && forFiles) throw new UsageError(`${flagName(forFiles)} is for elevation files, not for a tile set.`);
    const facts = await (tileSet ? factsOfTileSetAsync(tileSet) : factsOfFilesAsync(files, values, console));
    if (values.json) return console.print(JSON.stringify(facts, null, 2));
    for (const [name, value] of Object.entries(facts)) console.print(`${name.padEnd(13)}${textOf(name, value)}`);
  },
};
