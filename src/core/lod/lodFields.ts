import { choice, group, integer, number, optional, range, variant, type ValueOf } from "../schema/fields.js";
import { invalidSetting, pathTo } from "../schema/parse.js";

const viewDistance = number({
  default: 30_000,
  min: 100,
  max: 200_000,
  unit: "m",
  help: "How far endless land reaches at least. Finite land is always drawn whole.",
});

const clipmap = group(
  {
    ringSize: integer({
      default: 256,
      min: 128,
      max: 768,
      step: 64,
      unit: "cells",
      main: true,
      help: "Width of each ring, a multiple of 64. Larger rings keep fine triangles further out.",
    }),
    pixelError: optional(
      number({
        default: 2,
        min: 0.25,
        max: 64,
        slider: [0.5, 10],
        unit: "px",
        help: "Picks the ring size from the land's roughness and the screen, in place of ringSize, so that about 99% of the ground is drawn within this many pixels of its place.",
      }),
    ),
    viewDistance,
  },
  {
    help: "Nested square rings around the camera, each with cells twice as large as the one inside it.",
    check: ({ ringSize }, path) => {
      if (ringSize % 64 !== 0)
        throw invalidSetting(pathTo(path, "ringSize"), `must be a multiple of 64, but is ${ringSize}`);
    },
  },
);

const quadtree = group(
  {
    pixelError: number({
      default: 10,
      min: 0.25,
      max: 64,
      slider: [1, 20],
      unit: "px",
      main: true,
      help: "No ground is drawn further than this from its place on the screen. Most is far nearer.",
    }),
    triangleBudget: optional(
      integer({
        default: 500_000,
        min: 20_000,
        max: 50_000_000,
        slider: [20_000, 2_000_000],
        help: "The most triangles in a camera's view. The error rises above pixelError where they do not suffice.",
      }),
    ),
    viewDistance,
  },
  { help: "Squares that split where their error would show. It spends triangles where the land is rough." },
);

const tessellation = group(
  {
    detail: number({
      default: 1,
      min: 0.01,
      max: 100,
      slider: [0.1, 8],
      main: true,
      help: "The global factor: twice as much keeps each level of detail twice as far out.",
    }),
    factors: choice(["both", "density", "distance"], {
      default: "both",
      help: "What decides how finely an edge is divided.",
    }),
    patchSize: integer({
      default: 32,
      min: 16,
      max: 64,
      step: 16,
      unit: "cells",
      help: "Width of a patch: 16, 32 or 64. Smaller ones follow the land more closely, and take longer to select.",
    }),
  },
  {
    help: "Equal patches whose edges are divided by the ground's curvature and their distance. For land in memory.",
    check: ({ patchSize }, path) => {
      if (![16, 32, 64].includes(patchSize))
        throw invalidSetting(pathTo(path, "patchSize"), `must be 16, 32 or 64, but is ${patchSize}`);
    },
  },
);

const twoLevel = group(
  {
    coarseTriangles: integer({
      default: 2048,
      min: 32,
      max: 65_536,
      main: true,
      help: "The most triangles in the static mesh of the whole land.",
    }),
    size: range({
      default: [192, 768],
      min: 64,
      max: 2048,
      step: 32,
      unit: "cells",
      help: "The least and the greatest width of the fine grid.",
    }),
    coverage: range({
      default: [0.5, 0.8],
      min: 0,
      max: 1,
      help: "The share of the land's area on screen that the fine grid grows and shrinks to hold.",
    }),
    band: integer({
      default: 32,
      min: 2,
      max: 256,
      unit: "cells",
      help: "Width of the fine grid's rim, in which it sinks onto the coarse mesh.",
    }),
    transition: choice(["linear", "gaussian"], { default: "gaussian", help: "The profile of that rim." }),
  },
  {
    help: "A static coarse mesh, and every sample in a square where the camera looks. For land in memory.",
    check: ({ size, band }, path) => {
      if (2 * band > size[0])
        throw invalidSetting(
          pathTo(path, "band"),
          `must be at most half the least size, ${size[0] / 2}, but is ${band}`,
        );
    },
  },
);

export const lodField = variant(
  { clipmap, quadtree, tessellation, "two-level": twoLevel },
  { default: "clipmap", help: "How triangles are spent." },
);
export type LodSettings = ValueOf<typeof lodField>;
export type ClipmapSettings = ValueOf<typeof clipmap>;
export type QuadtreeSettings = ValueOf<typeof quadtree>;
export type TessellationSettings = ValueOf<typeof tessellation>;
export type TwoLevelSettings = ValueOf<typeof twoLevel>;

export const DEBUG_VIEWS = ["none", "wireframe", "levels", "morph", "normals", "slope", "layers", "density"] as const;
export const debugField = choice(DEBUG_VIEWS, {
  default: "none",
  main: true,
  help: "Shows the mesh, the LOD levels, the morph factor, normals, slope, layer weights or the density map in place of the material.",
});
