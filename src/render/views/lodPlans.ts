// Every way to select patches but rings of a given size. Loaded when a preset first asks for one.
import { EdgeDensities } from "../../core/lod/edgeDensities.js";
import type { LodCamera } from "../../core/lod/lodCamera.js";
import { MeasuredErrors } from "../../core/lod/measuredErrors.js";
import { Quadtree } from "../../core/lod/quadtree.js";
import { ringSizeFor, roughnessOf } from "../../core/lod/ringSize.js";
import { Tessellation } from "../../core/lod/tessellation.js";
import { TwoLevel } from "../../core/lod/twoLevel.js";
import type {
  ClipmapSettings,
  LodSettings,
  QuadtreeSettings,
  TessellationSettings,
  TwoLevelSettings,
} from "../../core/lod/lodFields.js";
import { runPaced } from "../../core/workers/pacer.js";
import { AtlasGeometry } from "./atlasGeometry.js";
import type { LodPlan } from "./lodGeometry.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import { RingGeometry } from "./ringGeometry.js";

/** Studies a model for a method, without holding up a frame. */
export function planAsync(model: TerrainModel, lod: LodSettings, signal: AbortSignal): LodPlan | Promise<LodPlan> {
  switch (lod.type) {
    case "clipmap":
      return planRings(model);
    case "quadtree":
      return planQuadtreeAsync(model, signal);
    case "tessellation":
      return planTessellationAsync(model, lod, signal);
    case "two-level":
      return planTwoLevelAsync(model, lod, signal);
  }
}

function planRings(model: TerrainModel): LodPlan {
  // Land that is not all in memory is judged once, around the camera, when its detail has first arrived.
  let roughness = model.grid.inMemory ? roughnessOf(model.levels) : undefined;
  const sizeFor = (lod: LodSettings, camera: LodCamera, margin: number): number => {
    const { ringSize, pixelError } = lod as ClipmapSettings;
    return roughness === undefined
      ? ringSize
      : ringSizeFor(roughness * camera.stretch[1] * margin, camera.focal, pixelError!);
  };
  return {
    suits: (other) => other.type === "clipmap" && other.pixelError !== undefined,
    createGeometry: (context, camera) => new RingGeometry(context, sizeFor(context.lod, camera, 1)),
    outdates(geometry, lod, camera, settled) {
      if (roughness === undefined && geometry.patches.count > 0 && settled())
        roughness = roughnessOf(model.levels, camera);
      // Rings shrink late, so that a lens at the border between two sizes does not remake them frame after frame.
      const { ringSize } = geometry as RingGeometry;
      return ringSize < sizeFor(lod, camera, 1) || ringSize > sizeFor(lod, camera, 1.1);
    },
  };
}

async function planQuadtreeAsync(model: TerrainModel, signal: AbortSignal): Promise<LodPlan> {
  const errors = model.grid.inMemory ? new MeasuredErrors(model) : undefined;
  if (errors) await runPaced(errors.buildInSteps(), signal);
  return {
    suits: (other) => other.type === "quadtree",
    createGeometry: (context) =>
      new AtlasGeometry(context, new Quadtree(model, context.lod as QuadtreeSettings, errors, context.surfaceSize)),
    refresh: (rect) => rect.level === 0 && errors?.refresh(rect),
  };
}

async function planTessellationAsync(
  model: TerrainModel,
  { patchSize }: TessellationSettings,
  signal: AbortSignal,
): Promise<LodPlan> {
  const densities = new EdgeDensities(model, Math.log2(patchSize));
  await runPaced(densities.buildInSteps(), signal);
  return {
    suits: (other) => other.type === "tessellation" && other.patchSize === patchSize,
    createGeometry: (context) =>
      new AtlasGeometry(context, new Tessellation(model, context.lod as TessellationSettings, densities)),
    refresh: (rect) => rect.level === 0 && densities.refresh(rect),
  };
}

async function planTwoLevelAsync(
  model: TerrainModel,
  { coarseTriangles }: TwoLevelSettings,
  signal: AbortSignal,
): Promise<LodPlan> {
  const mesh = new (await import("../../core/lod/coarseMesh.js")).CoarseMesh(model, coarseTriangles);
  await runPaced(mesh.buildInSteps(), signal);
  return {
    suits: (other) => other.type === "two-level" && other.coarseTriangles === coarseTriangles,
    createGeometry: (context) => new AtlasGeometry(context, new TwoLevel(model, context.lod as TwoLevelSettings, mesh)),
    refresh: () => mesh.refresh(),
    settle: () => mesh.settle(),
    isSettling: () => mesh.countdown > 0,
  };
}
