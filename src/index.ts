import { TerrainComponent } from "./terrain/terrainComponent.js";
import { teachSceneLoader } from "./terrain/terrainCopies.js";

export * from "./core/index.js";
export { AboveGroundBehavior } from "./cameras/aboveGroundBehavior.js";
export type { PhysicsSettings } from "./core/preset/physicsFields.js";
export type { SkySettings } from "./core/preset/skyFields.js";
export type { WaterSettings } from "./core/preset/waterFields.js";
export { strokeDeclaration, type StrokeDeclaration, type StrokeSetting } from "./core/edit/strokeDeclaration.js";
export { TerrainEditor } from "./edit/terrainEditor.js";
export { TerrainSplatMaterial } from "./material/terrainSplatMaterial.js";
export type { TerrainStreaming, TerrainTile } from "./mesh/landStreaming.js";
export type { PhysicsTarget, TerrainPhysics } from "./physics/terrainPhysics.js";
export { Skydome } from "./sky/skydome.js";
export type { GroundRegion } from "./mesh/land.js";
export { TerrainComponent } from "./terrain/terrainComponent.js";
export { TerrainGeneratorComponent } from "./terrain/terrainGeneratorComponent.js";
export type { TerrainStats } from "./terrain/terrainRenderer.js";

// Here, as bundlers may drop any chunk whose exports go unused, but not the entry.
teachSceneLoader(TerrainComponent);
