import type { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import { amendShaders, jitterOf, substituteEffects } from "../../gpu/babylonInternals/passHooks.js";
import type { PatchMesh } from "../patches/patchMesh.js";
import type { PassShaders } from "./passShaders.js";

/** Shows the land to Babylon's passes. Their code is loaded when the first one meets it, and the scene is not ready until then. */
export function showToPasses(mesh: PatchMesh, material: NodeMaterial): void {
  const scene = mesh.getScene();
  let shaders: PassShaders | undefined;
  let asked = false;
  let settled = false;
  const load = (): PassShaders | undefined => {
    if (!asked) {
      asked = true;
      scene.addPendingData(load);
      mesh.context.tasks.start(
        import("./passShaders.js")
          .then(({ PassShaders }) => void (shaders = mesh.isDisposed() ? undefined : new PassShaders(mesh)))
          .finally(() => {
            settled = true;
            scene.removePendingData(load);
          }),
      );
    }
    return shaders;
  };
  // If the code cannot be loaded, the passes go on without the land.
  substituteEffects(
    mesh,
    (stock) => (load() ? shaders!.substitute(stock) : settled ? stock : undefined),
    (effect) => shaders?.bind(effect),
  );
  amendShaders(
    material,
    (defines, drawn) => {
      const jitters = drawn === mesh && !!jitterOf(mesh);
      if (jitters !== !!defines.TERRAIN_JITTER) defines.markAsUnprocessed();
      defines.TERRAIN_JITTER = jitters;
      return !(jitters || defines.PREPASS) || !!load() || settled;
    },
    (defines, stages) => shaders?.amend(material, defines, stages),
  );
}
