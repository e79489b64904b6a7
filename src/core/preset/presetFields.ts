import { drapeField } from "../drape/drapeFields.js";
import { editingField } from "../edit/editingFields.js";
import { generatorFields } from "../generate/generatorFields.js";
import { checkScatterLayers, scatterField } from "../scatter/scatterFields.js";
import { choice, group, integer, variant, type ValueOf } from "../schema/fields.js";
import { invalidSetting } from "../schema/parse.js";
import { tileSourceFields } from "../stream/tileSourceFields.js";
import { fieldSourceFields, fileSourceFields } from "./fileSourceFields.js";
import { functionSourceFields } from "./functionSourceFields.js";
import { debugField, lodField } from "../lod/lodFields.js";
import { materialField } from "./materialFields.js";
import { physicsField } from "./physicsFields.js";
import { skyField } from "./skyFields.js";
import { waterField } from "./waterFields.js";

export const PRESET_VERSION = 1;

const sourceField = variant(
  {
    generator: generatorFields,
    file: fileSourceFields,
    field: fieldSourceFields,
    tiles: tileSourceFields,
    function: functionSourceFields,
  },
  { default: "generator", help: "Where the heights come from." },
);

/** How much of its land a source holds at a time, which decides what it can be combined with. */
function residencyOf(source: SourceSettings): "whole" | "endless" | "streamed" {
  switch (source.type) {
    case "generator":
      return source.endless ? "endless" : "whole";
    case "function":
      return source.resolution ? "whole" : "endless";
    case "tiles":
      return "streamed";
    case "file":
    case "field":
      return "whole";
  }
}

/** The declaration of every preset field, with its type, range, unit, default and help: what an editor is built from. */
export const presetField = group(
  {
    version: integer({
      default: PRESET_VERSION,
      min: 1,
      max: PRESET_VERSION,
      help: "The version of the preset format.",
    }),
    source: sourceField,
    lod: lodField,
    material: materialField,
    sky: skyField,
    water: waterField,
    scatter: scatterField,
    drape: drapeField,
    physics: physicsField,
    editing: editingField,
    transform: choice(["position", "full"], {
      default: "position",
      help: "What the land takes from its node: the position alone, or rotation and scaling too, with those of its parents.",
    }),
    debug: debugField,
  },
  {
    help: "Everything that makes a terrain.",
    check: ({ source, lod, material, scatter }) => {
      const residency = residencyOf(source);
      if (!("viewDistance" in lod) && residency !== "whole") {
        throw invalidSetting(
          "lod.type",
          `"${lod.type}" needs all the land in memory, but this land is ${residency}. Use "clipmap" or "quadtree"`,
        );
      }
      checkScatterLayers(
        scatter,
        material.layers.map((layer) => layer.texture),
      );
      const masked = material.layers.findIndex((layer) => layer.mask !== undefined);
      const cover =
        masked >= 0 ? `layers[${masked}].mask` : (["classMap", "colorMap"] as const).find((key) => material[key]);
      if (cover && residency === "endless")
        throw invalidSetting(
          `material.${cover}`,
          `covers the whole land, so it needs a finite one, but ${source.type === "function" ? "source.resolution is left out" : "source.endless is true"}`,
        );
    },
  },
);

/** Everything that makes a terrain, with every default filled in. What you write is a `DeepPartial<TerrainPreset>`. */
export type TerrainPreset = ValueOf<typeof presetField>;
export type SourceSettings = ValueOf<typeof sourceField>;
