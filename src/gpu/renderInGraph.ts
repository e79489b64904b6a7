import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import type { RenderTargetTexture } from "@babylonjs/core/Materials/Textures/renderTargetTexture.js";

/** Draws a render target between two tasks of a frame graph, as the scene's own loop does before a camera. */
export function renderInGraph(target: RenderTargetTexture, camera: Camera): void {
  const scene = camera.getScene();
  const engine = scene.getEngine();
  if (!scene.renderTargetsEnabled) return;
  const [active, tests, writes] = [scene.activeCamera, engine.getDepthBuffer(), engine.getDepthWrite()];
  // A post-process may have turned both off.
  engine.setDepthBuffer(true);
  engine.setDepthWrite(true);
  scene.activeCamera = target.activeCamera = camera;
  scene.updateTransformMatrix(true);
  scene.incrementRenderId();
  target.render();
  scene.activeCamera = active;
  target.activeCamera = null;
  engine.setDepthBuffer(tests);
  engine.setDepthWrite(writes);
  engine.restoreDefaultFramebuffer(true);
}
