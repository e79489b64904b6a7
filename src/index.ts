import { TerrainComponent } from "./component/terrainComponent.js";
import { teachSceneLoader } from "./component/terrainCopies.js";

export * from "./core/index.js";
export { AboveGroundBehavior } from "./component/aboveGroundBehavior.js";
export type { PhysicsSettings } from "./core/preset/physicsFields.js";
export type { SkySettings } from "./core/preset/skyFields.js";
export type { WaterSettings } from "./core/preset/waterFields.js";
export { strokeDeclaration, type StrokeDeclaration, type StrokeSetting } from "./core/edit/strokeDeclaration.js";
export type { TerrainMeshOptions } from "./component/meshOptions.js";
export { TerrainEditor } from "./component/terrainEditor.js";
export { TerrainSplatMaterial } from "./render/material/terrainSplatMaterial.js";
export type { TerrainStreaming, TerrainTile } from "./model/terrainStreaming.js";
export type { PhysicsTarget, TerrainPhysics } from "./features/physics/terrainPhysics.js";
export { Skydome } from "./features/sky/skydome.js";
export type { GroundRegion } from "./model/terrainTransform.js";
export { TerrainComponent } from "./component/terrainComponent.js";
export { TerrainGeneratorComponent } from "./component/terrainGeneratorComponent.js";
export type { TerrainStats } from "./render/terrainRenderer.js";

// Here, as bundlers may drop any chunk whose exports go unused, but not the entry.
teachSceneLoader(TerrainComponent);
