import { boolean, choice, color, group, switchable, type ValueOf } from "../schema/fields.js";
import { heightField, main, shareField } from "../schema/quantities.js";

export const waterField = switchable(
  group(
    {
      level: main(heightField(0, "Height of the surface, measured like the terrain's heights.", [-100, 2000])),
      color: color({ default: "#0f4660", main: true, help: "Colour of deep water." }),
      waves: shareField(0.4, "From a mirror to a choppy sea."),
      extent: choice(["horizon", "land"], {
        default: "horizon",
        help: "Where the water ends: at the horizon, or with a finite land, as on a model.",
      }),
      reflections: boolean({
        default: true,
        help: "Mirrors the land, which draws it a second time. The sky is always mirrored.",
      }),
    },
    { help: "A level sea or lake. Needs @babylonjs/materials." },
  ),
  "off",
);
/** The settings of a terrain's sea or lake. */
export type WaterSettings = Exclude<ValueOf<typeof waterField>, false>;
