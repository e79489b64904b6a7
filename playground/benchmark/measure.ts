// Draws one land by each LOD method and as Babylon's ground mesh, from the same places, on an engine of its own.
import { TargetCamera } from "@babylonjs/core/Cameras/targetCamera.js";
import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { SceneInstrumentation } from "@babylonjs/core/Instrumentation/sceneInstrumentation.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { Scene } from "@babylonjs/core/scene.js";
import { TerrainComponent, type HeightField } from "babylon-terrain";
import { LOD_TYPES } from "../state/lod.js";

/** Means over the places. */
export interface Result {
  name: string;
  frameMs: number;
  /** The part of it that the main thread spends in `scene.render`. */
  scriptMs: number;
  triangles: number;
  drawCalls: number;
}

/** The eye's height above the ground at each place, as a share of the land's width; it is at least a walker's. */
export const ALTITUDES = [0, 0.02, 0.08, 0.25];
/** A larger ground mesh takes more memory to build than a page can count on. */
const MAX_GROUND_CELLS = 1024;
const MAX_RUN_FRAMES = 500;
/** Radians along the circle, from frame to frame. */
const STEP = 1e-4;
const GREY = "#9a9a90";

const sizeOf = ({ columns, rows, cellSizeX, cellSizeZ }: HeightField) => ({
  width: (columns - 1) * cellSizeX,
  height: (rows - 1) * cellSizeZ,
});

/** Holes are closed at the lowest height. */
function heightAt(field: HeightField, x: number, z: number): number {
  const height = field.heightAt(x, z);
  return Number.isNaN(height) ? field.minHeight : height;
}

/** Returns its name. */
function addGround(scene: Scene, field: HeightField): string {
  const [subdivisionsX, subdivisionsY] = [field.columns, field.rows].map((samples) =>
    Math.min(samples - 1, MAX_GROUND_CELLS),
  );
  const ground = CreateGround("ground", { ...sizeOf(field), subdivisionsX, subdivisionsY }, scene);
  const positions = ground.getVerticesData("position")!;
  const normals = new Float32Array(positions.length);
  // A hair inward, as the mesh's rim may be rounded to just outside the field.
  for (let at = 0; at < positions.length; at += 3)
    positions[at + 1] = heightAt(field, 0.999999 * positions[at], 0.999999 * positions[at + 2]);
  VertexData.ComputeNormals(positions, ground.getIndices(), normals);
  ground.setVerticesData("position", positions).setVerticesData("normal", normals);
  ground.material = Object.assign(new StandardMaterial("ground", scene), {
    diffuseColor: Color3.FromHexString(GREY),
    specularColor: Color3.Black(),
  });
  return `GroundMesh, ${subdivisionsX + 1} × ${subdivisionsY + 1}`;
}

/** On a circle about the middle, looking inward. */
function place(camera: TargetCamera, field: HeightField, index: number, frame: number): void {
  const { width, height } = sizeOf(field);
  const angle = 0.5 + (2 * Math.PI * index) / ALTITUDES.length + frame * STEP;
  const [x, z] = [0.35 * width * Math.cos(angle), 0.35 * height * Math.sin(angle)];
  const above = Math.max(2, ALTITUDES[index] * Math.max(width, height));
  camera.position.set(x, heightAt(field, x, z) + above, z);
  camera.setTarget(new Vector3(0, camera.position.y - above, 0));
  camera.minZ = above / 10;
  camera.maxZ = 2 * (Math.hypot(width, height) + field.maxHeight - field.minHeight);
}

/** Resolves when the GPU has drawn all that it was given. */
async function finish(engine: AbstractEngine): Promise<void> {
  if (engine.isWebGPU) await (engine as unknown as { _device: GPUDevice })._device.queue.onSubmittedWorkDone();
  else await engine.readPixels(0, 0, 1, 1);
}

async function run(scene: Scene, frames: number, move: (frame: number) => void): Promise<Omit<Result, "name">> {
  const engine = scene.getEngine();
  const counters = new SceneInstrumentation(scene);
  const start = performance.now();
  let scriptMs = 0;
  for (let frame = 0; frame < frames; frame++) {
    move(frame);
    const before = performance.now();
    engine.beginFrame();
    scene.render();
    scriptMs += performance.now() - before;
    // Or a tiling GPU would skip the frames that the next one clears.
    engine.flushFramebuffer();
    engine.endFrame();
  }
  await finish(engine);
  const frameMs = (performance.now() - start) / frames;
  const drawCalls = counters.drawCallsCounter.current;
  counters.dispose();
  const terrain = scene.getTransformNodeByName("terrain") as TerrainComponent | null;
  const triangles = terrain?.stats.triangles ?? scene.getActiveIndices() / 3;
  return { frameMs, scriptMs: scriptMs / frames, drawCalls, triangles };
}

/** Waiting for the GPU has a cost of its own, so frames are timed in runs of up to `runMs`. */
export async function measure(
  engine: AbstractEngine,
  field: HeightField,
  runMs: number,
  signal: AbortSignal,
  report: (fraction: number) => void,
): Promise<Result[]> {
  const scene = new Scene(engine);
  scene.detachControl();
  const camera = new TargetCamera("camera", Vector3.Zero(), scene);
  new DirectionalLight("sun", new Vector3(1, -1, 0.4), scene);
  const results: Result[] = [];

  const fly = async (name: string, whenReady: () => Promise<void>) => {
    const result = { name, frameMs: 0, scriptMs: 0, triangles: 0, drawCalls: 0 };
    for (const index of ALTITUDES.keys()) {
      const move = (frame: number) => place(camera, field, index, frame);
      move(0);
      await whenReady();
      // The first frame at a place pays for the jump, and the second tells how many fit into a run.
      await run(scene, 1, move);
      const probe = await run(scene, 1, move);
      const frames = Math.min(MAX_RUN_FRAMES, Math.floor(runMs / probe.frameMs));
      const { frameMs, scriptMs } = frames > 1 ? await run(scene, frames, move) : probe;
      // Counts are from the place itself, so that they are the same on every machine.
      const figures = { ...probe, frameMs, scriptMs };
      for (const key of Object.keys(figures) as (keyof typeof figures)[])
        result[key] += figures[key] / ALTITUDES.length;
      report((results.length + (index + 1) / ALTITUDES.length) / (LOD_TYPES.length + 1));
      await new Promise((resolve) => setTimeout(resolve));
      signal.throwIfAborted();
    }
    results.push(result);
  };

  const material = { quality: "low", selfShadows: false, occlusion: 0, layers: [{ texture: GREY }] } as const;
  const terrain = new TerrainComponent("terrain", scene, { source: { type: "field", field }, sky: false, material });
  await terrain.whenReadyAsync();
  for (const type of LOD_TYPES) {
    await terrain.updateAsync({ lod: { type } });
    await fly(type, () => terrain.whenCompleteAsync());
  }
  terrain.dispose();
  await fly(addGround(scene, field), () => scene.whenReadyAsync());
  return results;
}
