import type { Scene } from "@babylonjs/core/scene.js";
import type { SkySettings } from "../../core/preset/skyFields.js";
import { Skydome } from "./skydome.js";

export interface SkyLease {
  readonly sky: Skydome;
  /** The last release disposes the sky. Releasing twice is harmless. */
  release(): void;
}

const shared = new WeakMap<Scene, { sky: Skydome; leases: Set<SkyLease> }>();

/** The one sky that the terrains of a scene share. It takes the settings given last. */
export function acquireSky(scene: Scene, settings: SkySettings): SkyLease {
  let entry = shared.get(scene);
  if (entry && !entry.sky.mesh.isDisposed()) {
    // A failure reaches the caller through `whenReadyAsync`.
    entry.sky.updateAsync(settings).catch(() => undefined);
  } else {
    shared.set(scene, (entry = { sky: new Skydome("sky", scene, settings), leases: new Set() }));
  }
  const { sky, leases } = entry;
  const lease: SkyLease = {
    sky,
    release() {
      if (leases.delete(lease) && leases.size === 0) sky.dispose();
    },
  };
  leases.add(lease);
  return lease;
}
