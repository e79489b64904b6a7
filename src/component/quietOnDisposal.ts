import type { Node } from "@babylonjs/core/node.js";
import type { TerrainError } from "../core/terrainError.js";

const { then } = Promise.prototype;

/**
 * The same outcome, but a rejection because the node was disposed of counts as handled, also further down a chain of `then`.
 * React's StrictMode disposes of all that it has just made, and that is no failure.
 */
export function quietOnDisposal<T>(node: Node, work: Promise<T>): Promise<T> {
  const result = then.call(work, undefined, (error?: TerrainError) => {
    if (node.isDisposed() && error?.code === "cancelled") then.call(result, undefined, () => undefined);
    throw error;
  }) as Promise<T>;
  result.then = (...handlers) => quietOnDisposal(node, then.apply(result, handlers) as Promise<never>);
  return result;
}
