import {
  boolean,
  choice,
  color,
  either,
  group,
  instance,
  integer,
  list,
  number,
  optional,
  range,
  text,
  type ValueOf,
} from "../schema/fields.js";
import { nearestWord } from "../schema/nearestWord.js";
import { invalidSetting, pathTo } from "../schema/parse.js";
import { aspectRule, heightRule, slopeRule } from "../schema/quantities.js";
import { LAYER_TEXTURES } from "../textures/builtInTextures.js";

/** The generated models, with the density and the distance that suit each. */
export const BUILT_IN_MODELS = {
  conifer: { density: 170, distance: 2000 },
  broadleaf: { density: 110, distance: 2000 },
  palm: { density: 60, distance: 900 },
  bush: { density: 60, distance: 450 },
  rock: { density: 25, distance: 400 },
  grass: { density: 6000, distance: 70 },
  flowers: { density: 500, distance: 60 },
};
export type ModelName = keyof typeof BUILT_IN_MODELS;

type Spread = (typeof BUILT_IN_MODELS)[ModelName];

const OWN_MESH: Spread = { density: 50, distance: 500 };
/** Of one entry around one camera. */
const MAX_INSTANCES = 2_000_000;
export const HECTARE = 10_000;

/** A Babylon mesh or transform node, as far as code without Babylon can tell. */
export interface MeshObject {
  getChildMeshes(): unknown[];
}

const isMeshObject = (value: unknown): value is MeshObject =>
  typeof (value as Partial<MeshObject> | null)?.getChildMeshes === "function";

export const isModelName = (mesh: unknown): mesh is ModelName =>
  typeof mesh === "string" && Object.hasOwn(BUILT_IN_MODELS, mesh);

/** An entry's density and distance, given or not. */
export function spreadOf({ mesh, density, distance }: { mesh: unknown } & Partial<Spread>): Spread {
  const usual = isModelName(mesh) ? BUILT_IN_MODELS[mesh] : OWN_MESH;
  return { density: density ?? usual.density, distance: distance ?? usual.distance };
}

const entry = group(
  {
    mesh: either(
      [
        choice(Object.keys(BUILT_IN_MODELS) as ModelName[], {
          default: "conifer",
          help: "A built-in model, generated on the spot.",
        }),
        text({ help: "The name of a mesh or node in the scene." }),
        instance(isMeshObject, {
          expected: "a Babylon mesh",
          help: "A mesh, or a node with meshes under it. It is copied once, and stays yours to dispose.",
        }),
      ],
      { help: "A built-in name, the name of a mesh in the scene, or the mesh itself." },
    ),
    density: optional(
      number({
        default: 100,
        min: 0,
        max: 1_000_000,
        slider: [0, 500],
        unit: "/ha",
        help: "Instances on 100 × 100 m where all rules hold. Built-in models know their own; others default to 50.",
      }),
    ),
    distance: optional(
      number({
        default: 500,
        min: 1,
        max: 20_000,
        slider: [20, 4000],
        unit: "m",
        help: "Where the last instance has gone. Built-in models know their own; others default to 500.",
      }),
    ),
    thinning: number({
      default: 0.7,
      min: 0,
      max: 0.95,
      help: "The outer share of `distance`, over which ever fewer instances are drawn.",
    }),
    layers: optional(
      list(
        either(
          [
            text({ default: "grass", suggestions: LAYER_TEXTURES, help: "Every layer with this texture." }),
            integer({ default: 0, min: 0, max: 31, help: "An index in `material.layers`." }),
          ],
          { help: "A texture's name, or a layer's index." },
        ),
        { default: ["grass"], maxLength: 32, help: "Rule: the material's layers to stand on, painted ones too." },
      ),
    ),
    height: heightRule,
    slope: slopeRule([0, 30]),
    aspect: aspectRule,
    patches: optional(
      number({
        default: 0.5,
        min: 0,
        max: 1,
        help: "Rule: keeps about this share of the area, in groves some ten instances across.",
      }),
    ),
    scale: range({
      default: [0.7, 1.25],
      min: 0.001,
      max: 1000,
      slider: [0.1, 4],
      help: "Each instance's size is the mesh's times a number in this range.",
    }),
    align: optional(
      number({
        default: 1,
        min: 0,
        max: 1,
        help: "From upright to square on the ground. Default: 1 for built-in rocks, grass and flowers, else 0.",
      }),
    ),
    sink: number({
      default: 0,
      min: -100,
      max: 100,
      slider: [-1, 2],
      unit: "m",
      help: "How far the mesh's origin lies under the ground, at a scale of 1.",
    }),
    color: optional(color({ default: "#5f7336", help: "The colour of a built-in model's leaves or stone." })),
    shadows: boolean({
      default: true,
      help: "Casts into the scene's shadow maps. Built-in trees and bushes darken the ground even without one.",
    }),
    seed: integer({
      default: 0,
      min: 0,
      max: 2 ** 31 - 1,
      slider: [0, 100],
      help: "Another number, other places. Entries with the same mesh, density and seed share their places.",
    }),
  },
  {
    help: "One kind of thing, and where it stands: wherever all its rules hold, but never in a hole or under water.",
    check: (settings, path) => {
      const { density, distance } = spreadOf(settings);
      const count = (density / HECTARE) * Math.PI * distance ** 2 * (1 - settings.thinning);
      if (count > MAX_INSTANCES) {
        throw invalidSetting(
          pathTo(path, "density"),
          `of ${density} a hectare within a distance of ${distance} m makes about ${Math.round(count / 1e6)} million instances, but the limit is ${MAX_INSTANCES / 1e6} million: lower one of the two`,
        );
      }
    },
  },
);

export const scatterField = list(entry, {
  default: [],
  maxLength: 32,
  help: "Trees, rocks, grass and your own meshes, as instances around the camera.",
});

/** One entry of a preset's `scatter`. */
export type ScatterSettings = ValueOf<typeof entry>;

/** A built-in texture that the material lacks is no fault, so that a preset's vegetation survives a change of its layers. */
export function checkScatterLayers(scatter: readonly ScatterSettings[], textures: readonly unknown[]): void {
  scatter.forEach(({ layers }, index) =>
    layers?.forEach((layer, at) => {
      const path = `scatter[${index}].layers[${at}]`;
      if (typeof layer === "number") {
        if (layer >= textures.length)
          throw invalidSetting(path, `is ${layer}, but the last of material.layers is ${textures.length - 1}`);
      } else if (!LAYER_TEXTURES.some((name) => name === layer) && !textures.includes(layer)) {
        const guess = nearestWord(layer, LAYER_TEXTURES);
        throw invalidSetting(
          path,
          `is ${JSON.stringify(layer)}, which is no layer's texture. ${guess ? `Perhaps "${guess}" is meant` : "An index in material.layers will do too"}`,
        );
      }
    }),
  );
}
