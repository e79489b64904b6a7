// What can be asked of a terrain, in world coordinates. Before the first land is ready there is no model.
import { PickingInfo } from "@babylonjs/core/Collisions/pickingInfo.js";
import type { Ray } from "@babylonjs/core/Culling/ray.js";
import { Vector2, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import { castRay } from "../core/field/pagedGrid.js";
import { surfaceHeight, type RayHit, type XYZ } from "../core/field/surface.js";
import type { GeoFrame, GeographicPosition } from "../core/geo/geoFrame.js";
import { MAX_LAYERS } from "../core/preset/materialFields.js";
import { invalidSetting } from "../core/schema/parse.js";
import { TerrainError } from "../core/terrainError.js";
import type { TerrainModel } from "./terrainModel.js";

/** On endless and streamed land a ray visits every cell that it might hit, so it gives up after this many. */
const RAY_CELLS = 20_000;
/** Metres by which both ends of a line of sight are raised, so that a point on the ground does not hide itself. */
const SIGHT_LIFT = 0.01;

const point: XYZ = { x: 0, y: 0, z: 0 };
const normal: XYZ = { x: 0, y: 0, z: 0 };
const layerWeights = new Float32Array(MAX_LAYERS);

const MAX_CLIMBS = 64;
const DOWN: XYZ = { x: 0, y: -1, z: 0 };

/** On a tilted land: the highest ground on a vertical of the world, as a local position. NaN where there is none. */
function dropOnto(model: TerrainModel, x: number, z: number): XYZ {
  const { transform, grid } = model;
  let top: number;
  if (model.endless) {
    const rise = transform.inverse[4];
    const level = transform.toLocal({ x, y: 0, z }, point).y;
    const limit = (): number => ((rise > 0 ? grid.maxHeight : grid.minHeight) - level) / rise;
    top = limit();
    // The range of an unbounded land grows with each look at it, so the start climbs until it is above the ground.
    for (let looks = !grid.inMemory && grid.unbounded ? MAX_CLIMBS : 0; looks > 0; looks--) {
      const start = transform.toLocal({ x, y: top + transform.scale.y, z }, point);
      model.heightAt(start.x, start.z);
      if (limit() === top) break;
      top = limit();
    }
  } else top = transform.boundsOf(0, 0, grid.columns - 1, grid.rows - 1).maxY;
  const hit = cast(model, { x, y: top + transform.scale.y, z }, DOWN, Infinity, RAY_CELLS);
  if (!hit) return { x: NaN, y: NaN, z: NaN };
  const { offsetX, offsetZ } = model.source.placement;
  return { x: hit.point.x + offsetX, y: hit.point.y, z: hit.point.z + offsetZ };
}

/** The local east (x) and north (z) of the ground under a point of the world. The answer is good until the next call. */
function locate(model: TerrainModel, x: number, z: number): XYZ {
  const { transform } = model;
  if (!transform.upright) return dropOnto(model, x, z);
  point.x = transform.eastOf(x, z);
  point.z = transform.northOf(x, z);
  return point;
}

/** The same, but also in a hole or beside the land: where the vertical of a tilted one passes its middle height. */
export function locateAnywhere(model: TerrainModel, x: number, z: number): XYZ {
  const ground = locate(model, x, z);
  if (!Number.isNaN(ground.x)) return ground;
  const { transform, levels } = model;
  const rise = (levels.minHeight + levels.maxHeight) / 2 - transform.toLocal({ x, y: 0, z }, point).y;
  return transform.toLocal({ x, y: rise / transform.inverse[4] || 0, z }, point);
}

export function heightOf(model: TerrainModel | undefined, x: number, z: number): number {
  if (!model) return NaN;
  const { transform } = model;
  if (!transform.upright) return transform.toWorld(dropOnto(model, x, z), point).y;
  return model.heightAt(transform.eastOf(x, z), transform.northOf(x, z)) * transform.axes[4] + transform.position.y;
}

export function heightsOf<Heights extends Float32Array | Float64Array>(
  model: TerrainModel | undefined,
  coordinates: ArrayLike<number>,
  result: Heights,
): Heights {
  const count = coordinates.length / 2;
  if (!Number.isInteger(count))
    throw invalidSetting(
      "coordinates",
      `must hold an x and a z for each point, but its length is ${coordinates.length}`,
    );
  if (result.length < count)
    throw invalidSetting("result", `must have room for ${count} heights, but its length is ${result.length}`);
  if (!model) return result.fill(NaN, 0, count) as Heights;
  const { grid, transform } = model;
  if (!transform.upright) {
    for (let at = 0; at < count; at++) result[at] = heightOf(model, coordinates[2 * at], coordinates[2 * at + 1]);
    return result;
  }
  // Twice as fast as calling `heightOf` for each point.
  const { offsetX, offsetZ } = model.source.placement;
  const [rise, lift] = [transform.axes[4], transform.position.y];
  for (let at = 0; at < count; at++) {
    const x = coordinates[2 * at];
    const z = coordinates[2 * at + 1];
    result[at] = surfaceHeight(grid, transform.eastOf(x, z) - offsetX, transform.northOf(x, z) - offsetZ) * rise + lift;
  }
  return result;
}

export function layerOf(
  model: TerrainModel | undefined,
  x: number,
  z: number,
  weights: Float32Array = layerWeights,
): number {
  const count = model?.layerRules?.count ?? 0;
  if (weights.length < count)
    throw invalidSetting("weights", `must have room for ${count} layers, but its length is ${weights.length}`);
  weights.fill(0);
  if (!model?.layerRules) return -1;
  const { x: east, z: north } = locate(model, x, z);
  return model.layerRules.weightsAt(east, north, weights);
}

/** Straight up where there is no ground. */
export function normalOf(model: TerrainModel | undefined, x: number, z: number, result: Vector3): void {
  result.set(0, 1, 0);
  if (!model) return;
  const { x: east, z: north } = locate(model, x, z);
  if (!Number.isNaN(model.heightAt(east, north, normal))) model.transform.normalToWorld(normal, result);
}

/** Babylon would read the normal and the UV from the mesh's vertices, which on the CPU are not the land's. */
class TerrainPickingInfo extends PickingInfo {
  normal: Vector3 | null = null;
  uv?: Vector2;

  override getNormal(): Vector3 | null {
    return this.normal?.clone() ?? null;
  }

  override getTextureCoordinates(): Vector2 | null {
    return this.uv?.clone() ?? null;
  }
}

/** `length` and the distance of the hit are the world's; its point and normal are the grid's own. */
function cast(model: TerrainModel, origin: XYZ, direction: XYZ, length: number, maxCells: number): RayHit | null {
  const { grid, transform, source } = model;
  const from = transform.toLocal(origin, { ...point });
  from.x -= source.placement.offsetX;
  from.z -= source.placement.offsetZ;
  const along = transform.directionToLocal(direction, { ...point });
  const stretch = transform.movesOnly
    ? 1
    : Math.hypot(along.x, along.y, along.z) / Math.hypot(direction.x, direction.y, direction.z);
  const hit = castRay(grid, from, along, length * stretch, maxCells);
  if (hit) hit.distance /= stretch;
  return hit;
}

export function isInSight(model: TerrainModel | undefined, from: XYZ, to: XYZ): boolean {
  const direction = { x: to.x - from.x, y: to.y - from.y, z: to.z - from.z };
  const length = Math.hypot(direction.x, direction.y, direction.z);
  if (!Number.isFinite(length))
    throw new TerrainError("invalid-setting", "hasLineOfSight needs two points with finite coordinates.");
  if (!model) return true;
  const lift = model.transform.directionToWorld({ x: 0, y: SIGHT_LIFT, z: 0 }, point);
  return !cast(model, { x: from.x + lift.x, y: from.y + lift.y, z: from.z + lift.z }, direction, length, Infinity);
}

export function pick(model: TerrainModel | undefined, mesh: AbstractMesh, ray: Ray): PickingInfo {
  const info = new TerrainPickingInfo();
  info.ray = ray;
  if (!model) return info;
  model.transform.update();
  const step = ray.direction.length();
  const hit = cast(model, ray.origin, ray.direction, ray.length * step, RAY_CELLS);
  if (!hit) return info;
  info.hit = true;
  info.distance = hit.distance;
  info.pickedPoint = ray.direction.scale(hit.distance / step).addInPlace(ray.origin);
  info.pickedMesh = mesh;
  info.normal = model.transform.normalToWorld(hit.normal, new Vector3());
  const { columns, rows, cellSizeX, cellSizeZ } = model.grid;
  if (!model.endless)
    info.uv = new Vector2(
      0.5 + hit.point.x / (cellSizeX * (columns - 1)),
      0.5 + hit.point.z / (cellSizeZ * (rows - 1)),
    );
  return info;
}

function georeferenced(model: TerrainModel | undefined): { model: TerrainModel; geo: GeoFrame } {
  if (model?.source.geo) return { model, geo: model.source.geo };
  throw new TerrainError(
    "invalid-setting",
    model ? "This land is not georeferenced: its source names no coordinate system." : "The terrain is not ready yet.",
  );
}

export function worldOf(
  given: TerrainModel | undefined,
  longitude: number,
  latitude: number,
  height?: number,
): Vector3 {
  const { model, geo } = georeferenced(given);
  const local = geo.toLocal(longitude, latitude, height ?? 0);
  const ground = height === undefined ? model.heightAt(local.x, local.z) : local.y;
  const position = model.transform.toWorld({ ...local, y: ground || 0 }, new Vector3());
  if (Number.isNaN(ground)) position.y = NaN;
  return position;
}

export function geographicOf(given: TerrainModel | undefined, position: Vector3): GeographicPosition {
  const { model, geo } = georeferenced(given);
  const { x, y, z } = model.transform.toLocal(position, point);
  return geo.toGeographic(x, y, z);
}
