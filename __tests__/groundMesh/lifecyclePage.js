// Runs in the browser: the twins, asset containers and a stock material.
import { AssetContainer, KeepAssets } from "@babylonjs/core/assetContainer.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import HavokPhysics from "@babylonjs/havok";
import { OBJExport } from "@babylonjs/serializers/OBJ/objSerializer.js";
import "../support/scenePage.js";
import { createTwin, KINDS } from "./twins.js";

let havok;

Object.assign(window.kit, {
  createTwin,
  KINDS,
  OBJExport,
  StandardMaterial,
  async enableHavok(scene) {
    havok ??= await HavokPhysics({ locateFile: () => "/havok.wasm" });
    scene.enablePhysics(undefined, new HavokPlugin(true, havok));
  },
  moveAll(scene, kept = {}) {
    const container = new AssetContainer(scene);
    container.moveAllFromScene(Object.assign(new KeepAssets(), { cameras: [...scene.cameras] }, kept));
    return container;
  },
});
