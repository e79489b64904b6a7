// The full scene page, with frame graphs and the two kinds of ground.
// A frame graph loads this by itself, but its tasks need it before then.
import "@babylonjs/core/Engines/Extensions/engine.multiRender.js";
import { FrameGraph } from "@babylonjs/core/FrameGraph/frameGraph.js";
import { NodeRenderGraph } from "@babylonjs/core/FrameGraph/Node/nodeRenderGraph.js";
import { FrameGraphCascadedShadowGeneratorTask } from "@babylonjs/core/FrameGraph/Tasks/Rendering/csmShadowGeneratorTask.js";
import { FrameGraphObjectRendererTask } from "@babylonjs/core/FrameGraph/Tasks/Rendering/objectRendererTask.js";
import { FrameGraphClearTextureTask } from "@babylonjs/core/FrameGraph/Tasks/Texture/clearTextureTask.js";
import "../support/fullPage.js";
import { createTwin } from "./twins.js";

const { kit } = window;
const { B } = kit;

/** The handles of the canvas's colour and depth. */
const [COLOR, DEPTH] = [0, 1];

/** Makes a frame graph draw the scene for each of `cameras`. With `sun`, a task draws the shadows of `casters` for each. */
async function useGraph({ scene }, cameras, { sun, casters } = {}) {
  const graph = (scene.frameGraph = new FrameGraph(scene));
  const clear = new FrameGraphClearTextureTask("clear", graph);
  graph.addTask(
    Object.assign(clear, { color: scene.clearColor, clearDepth: true, targetTexture: COLOR, depthTexture: DEPTH }),
  );
  for (const camera of cameras) {
    const shadowGenerators = sun ? [new FrameGraphCascadedShadowGeneratorTask("shadows", graph)] : [];
    const objectList = { meshes: casters, particleSystems: [] };
    for (const task of shadowGenerators)
      graph.addTask(Object.assign(task, { camera, light: sun, objectList, mapSize: 512, bias: 0.005 }));
    graph.addTask(
      Object.assign(new FrameGraphObjectRendererTask(camera.name, graph, scene), {
        camera,
        targetTexture: clear.outputTexture,
        depthTexture: clear.outputDepthTexture,
        objectList: { meshes: scene.meshes, particleSystems: [] },
        shadowGenerators,
      }),
    );
  }
  await graph.buildAsync();
  return graph;
}

async function useNodeGraph({ scene }) {
  const graph = new NodeRenderGraph("graph", scene);
  graph.setToDefault();
  await graph.buildAsync();
  return graph.frameGraph;
}

/** For each pixel, whether it shows anything but the magenta background. */
const coverOf = ({ data }) => Array.from({ length: data.length / 4 }, (_, at) => data[4 * at] - data[4 * at + 1] < 200);

/** Rough ground, of which a coarse mesh misses much. */
const rough = (x, z) => 40 + 30 * Math.sin(x / 90) * Math.cos(z / 70) + 1.5 * Math.sin(x / 1.3) * Math.cos(z / 1.7);

/**
 * How far above or below `field` each point lies that the stage's camera draws, in metres and sorted.
 * The terrain must be at the origin, and the scene left-handed.
 */
async function missesOf(stage, field) {
  const { scene, camera, width, height } = stage;
  const map = scene.enableDepthRenderer(camera, false, true, 1, true).getDepthMap();
  await stage.settledFrame();
  const depths = await map.readPixels();
  const [right, up, ahead] = [B.Vector3.Right(), B.Vector3.Up(), B.Vector3.Forward()].map((axis) =>
    camera.getDirection(axis),
  );
  const { m } = camera.getProjectionMatrix();
  const misses = [];
  for (let at = 0; at < width * height; at++) {
    const depth = depths[(at * depths.length) / (width * height)];
    if (!(depth > 0)) continue;
    const size = camera.mode ? 1 : depth;
    const u = (((2 * (at % width) + 1) / width - 1 - m[12]) / m[0]) * size;
    const v = (((2 * Math.floor(at / width) + 1) / height - 1 - m[13]) / m[5]) * size;
    const point = camera.position.add(ahead.scale(depth)).add(right.scale(u)).add(up.scale(v));
    misses.push(Math.abs(field.heightAt(point.x, point.z) - point.y));
  }
  return misses.filter(Number.isFinite).sort((a, b) => a - b);
}

Object.assign(kit, { coverOf, createTwin, missesOf, rough, useGraph, useNodeGraph });
