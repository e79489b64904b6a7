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
import { isBuiltInTexture, LAYER_TEXTURES } from "../textures/builtInTextures.js";
import { imageryFields } from "./fileSourceFields.js";

export const MAX_LAYERS = 32;

/** A Babylon texture, as far as code without Babylon can tell. */
export interface TextureObject {
  getInternalTexture(): unknown;
}

export function isTextureObject(value: unknown): value is TextureObject {
  return typeof (value as Partial<TextureObject> | null)?.getInternalTexture === "function";
}

const url = text({ help: "The URL of a picture." });
const textureObject = instance(isTextureObject, {
  expected: "a Babylon texture",
  help: "A Babylon texture. It is copied once, and stays yours to dispose.",
});
const picture = (help: string) => either([url, textureObject], { help });

const withSideFiles = list(text({ help: "The URL of a file." }), {
  minLength: 1,
  maxLength: 4,
  help: "A picture, and the world, .prj or .aux.xml files that place it on Earth.",
});

const textureSet = group(
  {
    albedo: optional(picture("Base colour, in sRGB.")),
    normal: optional(picture("Tangent-space normal map.")),
    roughness: optional(picture("Roughness, from the red channel.")),
    occlusion: optional(picture("Ambient occlusion, from the red channel.")),
    height: optional(picture("Relief, from the red channel. High parts win where two layers meet.")),
    albedoHeight: optional(picture("Base colour with the height in alpha.")),
    normalRoughness: optional(picture("Normal map with the roughness in alpha.")),
    normalConvention: choice(["opengl", "directx"], {
      default: "opengl",
      help: "Whether green points up the picture (opengl) or down it (directx).",
    }),
  },
  { help: "Separate or channel-packed maps. Their sizes may differ." },
);

const mask = group(
  {
    url: picture("A splat map or grey mask that covers the whole land, north up."),
    channel: choice(["r", "g", "b", "a"], { default: "r", help: "The channel that holds this layer's weight." }),
  },
  { help: "One channel of a splat map." },
);

const share = (help: string) => optional(range({ default: [0.5, 1], min: 0, max: 1, help }));

const layer = group(
  {
    texture: either(
      [
        choice(LAYER_TEXTURES, { default: "grass", help: "A built-in texture, generated on the spot." }),
        color({ default: "#808080", help: "A plain colour." }),
        url,
        textureObject,
        textureSet,
      ],
      { help: "A built-in name, a colour, the URL of a picture, a Babylon texture, or a set of maps." },
    ),
    scale: optional(
      number({
        default: 4,
        min: 0.05,
        max: 500,
        slider: [0.5, 100],
        unit: "m",
        help: "Width of one tile. Built-in textures know their own; others default to 4.",
      }),
    ),
    tint: color({ default: "#ffffff", help: "Multiplies the texture's colour." }),
    brightness: number({ default: 1, min: 0, max: 4, help: "Multiplies the tint, and so can lighten." }),
    roughness: number({ default: 1, min: 0, max: 2, help: "Multiplies the texture's roughness." }),
    bump: number({ default: 1, min: 0, max: 4, help: "Strength of the normal map." }),
    variation: optional(
      number({
        default: 0.5,
        min: 0,
        max: 1,
        help: "Keeps the layer alive from afar, with mottling and a copy 11 times as large. Default: 0.7 on built-in textures, else 0.",
      }),
    ),
    triplanar: boolean({ default: true, help: "Projects from the sides too, so that steep ground is not stretched." }),
    height: heightRule,
    heightBlend: optional(
      number({
        default: 40,
        min: 0.001,
        max: 10_000,
        slider: [0.1, 500],
        unit: "m",
        help: "Width of the height rule's border. Default: 3% of the land's relief.",
      }),
    ),
    slope: slopeRule([30, 90]),
    slopeBlend: number({
      default: 6,
      min: 0.01,
      max: 90,
      slider: [0.1, 30],
      unit: "°",
      help: "Width of the slope rule's border.",
    }),
    aspect: aspectRule,
    curvature: optional(
      range({
        default: [0.1, 1],
        min: -1,
        max: 1,
        help: "Rule: change of gradient across a cell; negative in hollows, positive on ridges.",
      }),
    ),
    flow: share("Rule: the erosion's flow map; 0 on ridges, 1 in the main rivers."),
    sediment: share("Rule: how much the erosion laid down."),
    wear: share("Rule: how much the erosion carried off."),
    patches: optional(
      number({ default: 0.5, min: 0, max: 1, help: "Rule: keeps about this share of the area, in irregular patches." }),
    ),
    mask: optional(
      either([url, textureObject, mask], {
        help: "Rule: a grey mask, or one channel of a splat map, that covers the whole land.",
      }),
    ),
    classes: optional(
      list(integer({ default: 1, min: 0, max: 255, help: "A class number." }), {
        default: [],
        maxLength: 256,
        help: "Rule: the classes of `material.classMap` that this layer covers.",
      }),
    ),
    noise: number({ default: 0, min: 0, max: 1, help: "Makes the borders of the rules wander." }),
    opacity: number({ default: 1, min: 0, max: 1, help: "The most of the ground that this layer takes." }),
  },
  {
    help: "One kind of ground, and where it lies. A layer shows where all its rules hold; later layers cover earlier ones.",
    check: ({ texture }, path) => {
      if (typeof texture !== "string" || /^#[0-9a-f]{6}$|[./:]/.test(texture) || isBuiltInTexture(texture)) return;
      const guess = nearestWord(texture, LAYER_TEXTURES);
      const hint = guess ? `Perhaps "${guess}" is meant` : `The built-in textures are ${LAYER_TEXTURES.join(", ")}`;
      throw invalidSetting(
        pathTo(path, "texture"),
        `is ${JSON.stringify(texture)}, which is neither a built-in texture nor a URL. ${hint}`,
      );
    },
  },
);

/** By elevations in metres, so that real land anywhere in the middle latitudes looks plausible. */
const DEFAULT_LAYERS = [
  { texture: "grass", brightness: 1.2 },
  { texture: "dryGrass", tint: "#c3dcc3", height: [2000, 100_000], heightBlend: 400, noise: 0.5 },
  { texture: "forest", height: [300, 2000], heightBlend: 150, slope: [9, 90], patches: 0.9, noise: 0.35 },
  { texture: "rock", height: [2450, 100_000], heightBlend: 200, noise: 0.6 },
  { texture: "cliff", slope: [37, 90], noise: 0.4 },
  { texture: "snow", height: [2650, 100_000], heightBlend: 150, slope: [0, 38], noise: 0.6, variation: 0.25 },
];

export const materialField = group(
  {
    quality: choice(["low", "medium", "high"], {
      default: "medium",
      main: true,
      help: "Texture sizes and fetches a pixel; low is for phones.",
    }),
    layers: list(layer, {
      default: DEFAULT_LAYERS,
      minLength: 1,
      maxLength: MAX_LAYERS,
      help: "The kinds of ground. The last layer without rules, or else the first layer, fills what the others leave.",
    }),
    antiTiling: boolean({
      default: true,
      help: "Shuffles tiles so that no pattern repeats. Turn it off for regular textures such as paving.",
    }),
    heightBlending: number({
      default: 0.7,
      min: 0,
      max: 1,
      help: "How much a texture's own relief decides where two layers meet; 0 is a plain cross-fade.",
    }),
    detail: group(
      {
        texture: optional(picture("A grey picture whose mean is mid-grey, in place of the built-in grain.")),
        strength: number({ default: 0.6, min: 0, max: 1, help: "0 turns the detail map off." }),
        scale: number({ default: 0.5, min: 0.01, max: 500, slider: [0.1, 20], unit: "m", help: "Width of one tile." }),
        distance: number({
          default: 15,
          min: 0.1,
          max: 10_000,
          slider: [1, 200],
          unit: "m",
          help: "Where it has faded out.",
        }),
      },
      { help: "Fine grain over all layers, close to the camera." },
    ),
    selfShadows: boolean({
      default: true,
      main: true,
      help: "Mountains shade valleys at any distance, from a horizon map.",
    }),
    occlusion: number({ default: 1, min: 0, max: 1, help: "How much hollows are hidden from the sky's light." }),
    classMap: optional(
      either([url, withSideFiles], {
        help: "The URL of a land-cover map (GeoTIFF or PNG) whose numbers the layers' `classes` name. In a list, its world and .prj files go with it.",
      }),
    ),
    colorMap: optional(
      group(
        {
          url: either([url, textureObject, withSideFiles], {
            help: "A picture that covers the whole land, north up. A GeoTIFF, or a list of a picture and its world and .prj files, may lie anywhere on it.",
          }),
          mode: choice(["replace", "tint"], {
            default: "replace",
            help: "Whether it stands in for the layers' colour, or multiplies it.",
          }),
          strength: number({ default: 1, min: 0, max: 1, help: "0 shows the layers alone." }),
          lit: boolean({ default: true, help: "False for a picture that already holds its light and shade." }),
          ...imageryFields,
        },
        { help: "One picture over the whole land." },
      ),
    ),
  },
  {
    help: "What the ground looks like.",
    check: ({ layers, classMap }, path) => {
      const index = layers.findIndex(({ classes }) => classes);
      if (index >= 0 && !classMap)
        throw invalidSetting(`${pathTo(path, "layers")}[${index}].classes`, `needs ${pathTo(path, "classMap")}`);
    },
  },
);

export type MaterialSettings = ValueOf<typeof materialField>;
export type LayerSettings = ValueOf<typeof layer>;
export type TextureSetSettings = ValueOf<typeof textureSet>;
export type PictureSource = string | TextureObject;
