// What the manual's code blocks may take as given.
import type * as B from "@babylonjs/core";
import type * as T from "babylon-terrain";

declare global {
  const engine: B.Engine, scene: B.Scene, camera: B.FreeCamera, controller: B.PhysicsCharacterController;
  const player: B.Mesh, marker: B.Mesh, flag: B.Mesh, ball: B.Mesh, sounds: B.Sound[];
  const terrain: T.TerrainComponent, editor: T.TerrainEditor, physics: T.TerrainPhysics, field: T.HeightField;
  const preset: T.DeepPartial<T.TerrainPreset>, strokeFromPlayer: T.Stroke;
  const x: number, z: number, token: string, bytes: Uint8Array, signal: AbortSignal;
  const database: { heightsOf(z: number, x: number, y: number, signal: AbortSignal): Promise<Float32Array> };
  const Recast: () => Promise<unknown>;
  const GLTF2Export: {
    GLBAsync(
      scene: B.Scene,
      name: string,
      options: { shouldExportNode(node: B.Node): boolean },
    ): Promise<{ downloadFiles(): void }>;
  };
  const readFile: typeof import("node:fs/promises").readFile, writeFile: typeof import("node:fs/promises").writeFile;
}
