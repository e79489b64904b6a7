import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Silhouette } from "../../core/shading/shadeCanvas.js";

/** The meshes that draw the instances between two distances. */
export interface DetailLevel {
  meshes: Mesh[];
  from: number;
  to: number;
  castsShadows: boolean;
}

/** What one entry of `scatter` draws. */
export interface Prototype {
  levels: DetailLevel[];
  /** Its shader picks the level and fades each instance, so a level may hold more than it shows. */
  fades: boolean;
  silhouette?: Silhouette;
  dispose(): void;
}
