// From fields as they were read to one land that lies in the right place and has its voids dealt with.
import { HeightField, type HeightFieldInit } from "../field/heightField.js";
import { stage } from "../formats/readFiles.js";
import { DEGREES, epsgCodeOf, isGeographic, isLikeWgs84, normalCrs } from "../geo/crs.js";
import { degreesFor, otherBodyOf } from "../geo/ellipsoid.js";
import type { MapPlane } from "../geo/geoFrame.js";
import { centreOf, latticeOf } from "../geo/lattice.js";
import { finestOf, mosaicAsync, requireLattice, resampleAsync, unionAsync, type NamedField } from "../geo/mosaic.js";
import { groundScaleAsync, requireProjectionAsync } from "../geo/projection.js";
import { longitudeNear } from "../geo/wgs84.js";
import type { FieldSourceSettings } from "../preset/fileSourceFields.js";
import { invalidSetting } from "../schema/parse.js";
import { TerrainError } from "../terrainError.js";
import { WorkerPool, type WorkOptions } from "../workers/workerPool.js";

export type LandSettings = Pick<FieldSourceSettings, "noData" | "deterrace" | "origin">;

/** `plane` is absent for a land with no georeference. */
export interface PlacedField {
  field: HeightField;
  plane?: MapPlane;
}

const pool = new WorkerPool(
  () => import("./repair.worker.ts?text"),
  () => import("./repair.js"),
);

/** In cells. Reprojected lands have ragged edges, so they reach a little further, and neighbours overlap rather than gape. */
const REPROJECTED_REACH = 2;

export function fieldWith(field: HeightField, change: Partial<HeightFieldInit>): HeightField {
  const { columns, rows, heights, cellSizeX, cellSizeZ, georeference, maps } = field;
  return new HeightField({ columns, rows, heights, cellSizeX, cellSizeZ, georeference, maps, ...change });
}

function centred(field: HeightField): PlacedField {
  const lattice = latticeOf(field);
  return {
    field,
    plane: lattice && {
      crs: lattice.crs,
      origin: centreOf(lattice),
      scale: [field.cellSizeX / lattice.stepX, field.cellSizeZ / lattice.stepY],
    },
  };
}

/** The plane depends on the origin alone, so every land that is given that origin lies on the same one. */
async function aboutOriginAsync(
  parts: NamedField[],
  place: NonNullable<LandSettings["origin"]>,
  options: WorkOptions,
): Promise<PlacedField> {
  const finest = finestOf(parts);
  const own = requireLattice(finest);
  const asked = place.crs === undefined ? DEGREES : normalCrs(place.crs);
  const body = otherBodyOf(own.crs);
  // A grid in degrees serves as it is. Its datum only moves the origin within it.
  const degreesAlike = asked === DEGREES && isGeographic(own.crs) && (body || epsgCodeOf(own.crs));
  const crs = (degreesAlike && !isLikeWgs84(own.crs)) || (body && asked === DEGREES) ? degreesFor(own.crs) : asked;
  const origin = (await requireProjectionAsync(crs, "source.origin")).forward(place.longitude, place.latitude);
  if (Number.isNaN(origin[0])) throw invalidSetting("source.origin", "lies outside its crs");
  const scale = await groundScaleAsync(crs, ...origin);
  const plane = { crs, origin, scale };
  if (own.crs !== crs && !degreesAlike) {
    const anchor = {
      crs,
      west: origin[0],
      north: origin[1],
      stepX: finest.field.cellSizeX / scale[0],
      stepY: finest.field.cellSizeZ / scale[1],
    };
    return {
      plane,
      field: await resampleAsync(
        parts,
        await unionAsync(parts, anchor, REPROJECTED_REACH),
        scale,
        options,
        REPROJECTED_REACH,
      ),
    };
  }
  const field = await mosaicAsync(parts, options);
  if (isGeographic(crs)) origin[0] = longitudeNear(origin[0], centreOf(latticeOf(field)!)[0]);
  return { plane, field: fieldWith(field, { cellSizeX: own.stepX * scale[0], cellSizeZ: own.stepY * scale[1] }) };
}

async function withoutVoidsAsync(
  field: HeightField,
  name: string,
  { noData, origin }: LandSettings,
  options: WorkOptions,
): Promise<HeightField> {
  const { columns, rows } = field;
  if (noData === "hole" || !field.heights.includes(NaN)) return field;
  if (typeof noData === "number")
    return fieldWith(field, { heights: field.heights.map((height) => (height === height ? height : noData)) });
  if (field.heights.every(Number.isNaN))
    throw new TerrainError("invalid-file", `"${name}" holds no heights: every sample is no data.`);
  const heights = field.heights.slice();
  const input = { columns, rows, heights, all: noData === "fill", sharedEdges: !!origin };
  return fieldWith(field, { heights: await pool.run("fillVoids", input, { ...options, transfer: [heights.buffer] }) });
}

/** Leaves the given fields as they are, and returns the very one where there is nothing to do. `join` makes the grid of a land without an origin. */
export async function prepareLandAsync(
  given: NamedField[],
  settings: LandSettings,
  options: WorkOptions,
  join = mosaicAsync,
): Promise<PlacedField> {
  const parts: NamedField[] = [];
  for (const [i, { name, field }] of given.entries()) {
    const { columns, rows, heights } = field;
    const share = stage(options, (0.4 * i) / given.length, (0.4 * (i + 1)) / given.length);
    const smooth = settings.deterrace && (await pool.run("deterrace", { columns, rows, heights }, share));
    parts.push({ name, field: smooth ? fieldWith(field, { heights: smooth }) : field });
  }
  const placing = stage(options, 0.4, 0.8);
  const land = settings.origin
    ? await aboutOriginAsync(parts, settings.origin, placing)
    : centred(await join(parts, placing));
  return { ...land, field: await withoutVoidsAsync(land.field, parts[0].name, settings, stage(options, 0.8, 1)) };
}
