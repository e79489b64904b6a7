// What can be asked of a terrain, in world coordinates. Before the first land is ready there is no model.
import { PickingInfo } from "@babylonjs/core/Collisions/pickingInfo.js";
import type { Ray } from "@babylonjs/core/Culling/ray.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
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

export function heightOf(model: TerrainModel | undefined, x: number, z: number): number {
  if (!model) return NaN;
  const { transform } = model;
  return model.heightAt(transform.eastOf(x), transform.northOf(z)) + transform.position.y;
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
  // Twice as fast as calling `heightOf` for each point.
  const { grid, transform } = model;
  const { offsetX, offsetZ } = model.source.placement;
  const lift = transform.position.y;
  for (let at = 0; at < count; at++) {
    const east = transform.eastOf(coordinates[2 * at]);
    result[at] = surfaceHeight(grid, east - offsetX, transform.northOf(coordinates[2 * at + 1]) - offsetZ) + lift;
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
  return model.layerRules.weightsAt(model.transform.eastOf(x), model.transform.northOf(z), weights);
}

/** Straight up where there is no ground. */
export function normalOf(model: TerrainModel | undefined, x: number, z: number, result: Vector3): void {
  result.set(0, 1, 0);
  if (!model) return;
  const { transform } = model;
  if (!Number.isNaN(model.heightAt(transform.eastOf(x), transform.northOf(z), normal)))
    transform.directionToWorld(normal, result);
}

/** Babylon would read the normal from the mesh's vertices, which on the CPU are not the land's. */
class TerrainPickingInfo extends PickingInfo {
  normal: Vector3 | null = null;

  override getNormal(): Vector3 | null {
    return this.normal?.clone() ?? null;
  }
}

function cast(model: TerrainModel, origin: XYZ, direction: XYZ, length: number, maxCells: number): RayHit | null {
  const { grid, transform, source } = model;
  const from = transform.toLocal(origin, { ...point });
  from.x -= source.placement.offsetX;
  from.z -= source.placement.offsetZ;
  return castRay(grid, from, transform.directionToLocal(direction, { ...point }), length, maxCells);
}

export function isInSight(model: TerrainModel | undefined, from: XYZ, to: XYZ): boolean {
  const direction = { x: to.x - from.x, y: to.y - from.y, z: to.z - from.z };
  const length = Math.hypot(direction.x, direction.y, direction.z);
  if (!Number.isFinite(length))
    throw new TerrainError("invalid-setting", "hasLineOfSight needs two points with finite coordinates.");
  return !model || !cast(model, { x: from.x, y: from.y + SIGHT_LIFT, z: from.z }, direction, length, Infinity);
}

/** `origin` is the ray's in the world, where the ray is in the mesh's frame. */
export function pick(model: TerrainModel | undefined, mesh: AbstractMesh, ray: Ray, origin = ray.origin): PickingInfo {
  const info = new TerrainPickingInfo();
  info.ray = origin === ray.origin ? ray : Object.assign(ray.clone(), { origin });
  if (!model) return info;
  model.transform.update();
  const step = ray.direction.length();
  const hit = cast(model, origin, ray.direction, ray.length * step, RAY_CELLS);
  if (!hit) return info;
  info.hit = true;
  info.distance = hit.distance;
  info.pickedPoint = ray.direction.scale(hit.distance / step).addInPlace(origin);
  info.pickedMesh = mesh;
  info.normal = model.transform.directionToWorld(hit.normal, new Vector3());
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
  const position = model.transform.toWorld(geo.toLocal(longitude, latitude, height ?? 0), new Vector3());
  if (height === undefined) position.y = heightOf(model, position.x, position.z);
  return position;
}

export function geographicOf(given: TerrainModel | undefined, position: Vector3): GeographicPosition {
  const { model, geo } = georeferenced(given);
  const { x, y, z } = model.transform.toLocal(position, point);
  return geo.toGeographic(x, y, z);
}
