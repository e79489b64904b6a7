import type { Stage } from "../view/stage.js";
import { element, find, whole } from "./dom.js";

const INTERVAL_MS = 500;

const bytes = (count: number): string => (count >= 1e6 ? `${(count / 1e6).toFixed(1)} MB` : `${whole(count / 1e3)} kB`);

/** Keeps the overlay current while it is shown. */
export function startStats({ engine, scene, terrain, rig }: Stage): void {
  const overlay = find("#stats");
  let frames = 0;
  let since = performance.now();
  scene.onAfterRenderObservable.add(() => frames++);
  setInterval(() => {
    const rate = (1000 * frames) / (performance.now() - since);
    [frames, since] = [0, performance.now()];
    if (overlay.hidden) return;
    const { stats, heightField, streaming } = terrain;
    const lines = {
      "Back end": engine.isWebGPU ? "WebGPU" : "WebGL2",
      "Frames a second": rate > 0 ? whole(rate) : "at rest",
      Samples: heightField ? `${heightField.columns} × ${heightField.rows}` : streaming ? "streamed" : "endless",
      Method: terrain.toPreset().lod.type,
      Triangles: whole(stats.triangles),
      "Draw calls": whole(stats.drawCalls),
      "LOD update": `${stats.updateMs.toFixed(2)} ms`,
      Uploaded: bytes(stats.uploadedBytes),
      "GPU memory": bytes(stats.gpuBytes),
      "Pending tiles": whole(stats.pendingTiles),
      "East, north": `${whole(rig.view.x)}, ${whole(rig.view.z)} m`,
      Altitude: `${whole(rig.view.y)} m`,
    };
    overlay.replaceChildren(
      ...Object.entries(lines).flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]),
    );
  }, INTERVAL_MS);
}
