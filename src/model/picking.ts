// The core's surface queries in world coordinates.
import { PickingInfo } from "@babylonjs/core/Collisions/pickingInfo.js";
import type { Ray } from "@babylonjs/core/Culling/ray.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { castThroughCells } from "../core/field/raycast.js";
import { surfaceHeight, surfaceNormal, type RayHit, type XYZ } from "../core/field/surface.js";
import type { GeoFrame, GeographicPosition } from "../core/geo/geoFrame.js";
import { MAX_LAYERS } from "../core/preset/materialFields.js";
import { TerrainError } from "../core/terrainError.js";
import type { TerrainModel } from "./terrainModel.js";

/** On endless and streamed land a ray visits every cell that it might hit, so it gives up after this many. */
const RAY_CELLS = 20_000;
/** Metres by which both ends of a line of sight are raised, so that a point on the ground does not hide itself. */
const SIGHT_LIFT = 0.01;

const normal: XYZ = { x: 0, y: 0, z: 0 };
const layerWeights = new Float32Array(MAX_LAYERS);

/** Tells a land where its terrain's node is now. */
export function followNode(land: TerrainModel, node: TransformNode): void {
  // Between frames Babylon would answer from its cache, even though `position` has changed.
  land.node.copyFrom(node.parent ? (node.computeWorldMatrix(true), node.absolutePosition) : node.position);
}

export function heightOf(land: TerrainModel, x: number, z: number): number {
  return surfaceHeight(land.source.grid, land.gridX(x), land.gridZ(z)) + land.node.y;
}

export function heightsOf<Heights extends Float32Array | Float64Array>(
  land: TerrainModel | undefined,
  coordinates: ArrayLike<number>,
  result: Heights,
): Heights {
  const count = coordinates.length / 2;
  if (!Number.isInteger(count))
    throw new TerrainError(
      "invalid-setting",
      `coordinates must hold an x and a z for each point, but its length is ${coordinates.length}.`,
    );
  if (result.length < count)
    throw new TerrainError(
      "invalid-setting",
      `result must have room for ${count} heights, but its length is ${result.length}.`,
    );
  if (!land) return result.fill(NaN, 0, count) as Heights;
  const { grid } = land.source;
  for (let at = 0; at < count; at++)
    result[at] =
      surfaceHeight(grid, land.gridX(coordinates[2 * at]), land.gridZ(coordinates[2 * at + 1])) + land.node.y;
  return result;
}

export function layerOf(
  land: TerrainModel | undefined,
  x: number,
  z: number,
  weights: Float32Array = layerWeights,
): number {
  const count = land?.rules?.count ?? 0;
  if (weights.length < count)
    throw new TerrainError(
      "invalid-setting",
      `weights must have room for ${count} layers, but its length is ${weights.length}.`,
    );
  weights.fill(0);
  return land?.layerWeightsAt(land.columnAt(x), land.rowAt(z), weights) ?? -1;
}

/** Leaves `result` alone where there is no ground. */
export function normalOf(land: TerrainModel, x: number, z: number, result: Vector3): void {
  if (surfaceNormal(land.source.grid, land.gridX(x), land.gridZ(z), normal))
    result.set(normal.x, normal.y, 0 - normal.z * land.south);
}

/** Babylon would read the normal from the mesh's vertices, which on the CPU are not the land's. */
class LandPickingInfo extends PickingInfo {
  normal: Vector3 | null = null;

  override getNormal(): Vector3 | null {
    return this.normal?.clone() ?? null;
  }
}

function cast(land: TerrainModel, origin: XYZ, direction: XYZ, length: number, maxCells: number): RayHit | null {
  const { grid } = land.source;
  const from = { x: land.gridX(origin.x), y: origin.y - land.node.y, z: land.gridZ(origin.z) };
  const along = { x: direction.x, y: direction.y, z: -direction.z * land.south };
  return "raycast" in grid
    ? grid.raycast(from, along, length)
    : castThroughCells(grid, { min: grid.minHeight, max: grid.maxHeight }, from, along, length, maxCells);
}

export function isInSight(land: TerrainModel | undefined, from: XYZ, to: XYZ): boolean {
  const direction = { x: to.x - from.x, y: to.y - from.y, z: to.z - from.z };
  const length = Math.hypot(direction.x, direction.y, direction.z);
  if (!Number.isFinite(length))
    throw new TerrainError("invalid-setting", "hasLineOfSight needs two points with finite coordinates.");
  return !land || !cast(land, { x: from.x, y: from.y + SIGHT_LIFT, z: from.z }, direction, length, Infinity);
}

/** `origin` is the ray's in the world, where the ray is in the mesh's frame. */
export function pickLand(
  land: TerrainModel | undefined,
  mesh: AbstractMesh,
  ray: Ray,
  origin = ray.origin,
): PickingInfo {
  const info = new LandPickingInfo();
  info.ray = origin === ray.origin ? ray : Object.assign(ray.clone(), { origin });
  if (!land) return info;
  followNode(land, mesh.parent as TransformNode);
  const step = ray.direction.length();
  const hit = cast(land, origin, ray.direction, ray.length * step, RAY_CELLS);
  if (!hit) return info;
  info.hit = true;
  info.distance = hit.distance;
  info.pickedPoint = ray.direction.scale(hit.distance / step).addInPlace(origin);
  info.pickedMesh = mesh;
  info.normal = new Vector3(hit.normal.x, hit.normal.y, 0 - hit.normal.z * land.south);
  return info;
}

function georeferenced(land: TerrainModel | undefined): { land: TerrainModel; geo: GeoFrame } {
  if (land?.source.geo) return { land, geo: land.source.geo };
  throw new TerrainError(
    "invalid-setting",
    land ? "This land is not georeferenced: its source names no coordinate system." : "The terrain is not ready yet.",
  );
}

export function worldOf(
  given: TerrainModel | undefined,
  longitude: number,
  latitude: number,
  height?: number,
): Vector3 {
  const { land, geo } = georeferenced(given);
  const { x, y, z } = geo.toLocal(longitude, latitude, height ?? 0);
  const position = new Vector3(x, y, -z * land.south).addInPlace(land.node);
  if (height === undefined) position.y = heightOf(land, position.x, position.z);
  return position;
}

export function geographicOf(given: TerrainModel | undefined, position: Vector3): GeographicPosition {
  const { land, geo } = georeferenced(given);
  const { x, y, z } = position.subtract(land.node);
  return geo.toGeographic(x, y, -z * land.south);
}
