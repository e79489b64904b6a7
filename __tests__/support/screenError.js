// Runs in the browser. Measures how far on the screen the drawn ground lies from the true one.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { DepthRenderer } from "@babylonjs/core/Rendering/depthRenderer.js";

/**
 * Returns `measure(heightAt)`, which gives the error in the canvas's pixels at every `step`-th pixel that shows ground:
 * the drawn point is found from the depth, and projected beside the true point straight above or below it.
 */
export function errorMeter({ scene, camera, width, height }, step = 1) {
  const [columns, rows] = [width / step, height / step];
  const renderer = new DepthRenderer(scene, 1, camera, false, 1, true);
  const map = renderer.getDepthMap();
  map.resize({ width: columns, height: rows });
  (scene._depthRenderer ??= {}).meter = renderer;
  return {
    map,
    set enabled(enabled) {
      renderer.enabled = enabled;
    },
    async measure(heightAt) {
      const depths = await map.readPixels();
      const channels = depths.length / (columns * rows);
      const [right, up, forward] = [Vector3.Right(), Vector3.Up(), Vector3.Forward()].map((axis) =>
        camera.getDirection(axis),
      );
      const focal = height / 2 / Math.tan(camera.fov / 2);
      const eye = camera.position;
      const errors = [];
      for (let at = 0; at < columns * rows; at++) {
        const depth = depths[channels * at];
        if (!(depth > 0)) continue;
        const u = ((at % columns) + 0.5 - columns / 2) * step;
        const v = (Math.floor(at / columns) + 0.5 - rows / 2) * step;
        const along = (axis) => eye[axis] + depth * (forward[axis] + (right[axis] * u + up[axis] * v) / focal);
        const lift = heightAt(along("x"), along("z")) - along("y");
        const scale = 1 / (depth + lift * forward.y);
        if (lift === lift)
          errors.push(
            Math.hypot((u * depth + focal * lift * right.y) * scale - u, (v * depth + focal * lift * up.y) * scale - v),
          );
      }
      return errors;
    },
  };
}
