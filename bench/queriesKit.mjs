// What the benchmark of queries needs, bundled as one so that all of it shares one Babylon.
import "@babylonjs/core/Collisions/collisionCoordinator.js";
export { Ray } from "@babylonjs/core/Culling/ray.js";
export { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
export { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
export { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
export { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
export { Mesh } from "@babylonjs/core/Meshes/mesh.js";
export { Logger } from "@babylonjs/core/Misc/logger.js";
export { Scene } from "@babylonjs/core/scene.js";
export { generateHeightField, TerrainComponent } from "../src/index.ts";
export { seeded } from "../__tests__/support/seeded.js";
