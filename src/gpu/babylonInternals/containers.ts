import type { AssetContainer } from "@babylonjs/core/assetContainer.js";

/** `moveAllFromScene` calls `listener` once it has listed the asset, and before it takes anything out of the scene. */
export function onMovedToContainer(asset: object, listener: (container: AssetContainer) => void): void {
  Object.defineProperty(asset, "_parentContainer", { set: (container) => container && listener(container) });
}
