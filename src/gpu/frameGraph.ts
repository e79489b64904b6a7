// A frame graph draws in place of the scene's own loop: there is no active camera, and no event of the scene for each camera.
import type { FrameGraphTask } from "@babylonjs/core/FrameGraph/frameGraphTask.js";
import type { FrameGraphObjectRendererTask } from "@babylonjs/core/FrameGraph/Tasks/Rendering/objectRendererTask.js";
import type { Scene } from "@babylonjs/core/scene.js";

const NONE: readonly FrameGraphTask[] = [];

export const graphTasksOf = (scene: Scene): readonly FrameGraphTask[] => scene.frameGraph?.tasks ?? NONE;

/** Whether a task draws meshes for a camera, in colour or into a geometry buffer. */
export function drawsMeshes(task: FrameGraphTask): task is FrameGraphObjectRendererTask {
  return "objectRenderer" in task && !!(task as FrameGraphObjectRendererTask).camera && !task.disabled;
}

/** Whether it draws them with their own materials. */
export function drawsMaterials(task: FrameGraphTask): task is FrameGraphObjectRendererTask {
  return drawsMeshes(task) && task.getClassName() !== "FrameGraphGeometryRendererTask";
}

/** Calls back before each task of the scene's frame graph, whenever that is set, built or replaced. */
export function observeGraphTasks(
  scene: Scene,
  callback: (task: FrameGraphTask) => void,
  first = false,
): { remove(): void } {
  const observed: FrameGraphTask[] = [];
  const forget = (): void => {
    for (const task of observed.splice(0)) task.onBeforeTaskExecute.removeCallback(callback);
  };
  const observer = scene.onBeforeAnimationsObservable.add(() => {
    const tasks = graphTasksOf(scene);
    let same = tasks.length === observed.length;
    for (let at = 0; same && at < tasks.length; at++) same = tasks[at] === observed[at];
    if (same) return;
    forget();
    observed.push(...tasks);
    for (const task of tasks) task.onBeforeTaskExecute.add(callback, undefined, first);
  });
  return { remove: () => (observer.remove(), forget()) };
}
