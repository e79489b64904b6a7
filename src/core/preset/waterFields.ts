import { boolean, color, group, number, switchable, type ValueOf } from "../schema/fields.js";

export const waterField = switchable(
  group(
    {
      level: number({
        default: 0,
        min: -100_000,
        max: 100_000,
        slider: [-100, 2000],
        step: 1,
        unit: "m",
        main: true,
        help: "Height of the surface, measured like the terrain's heights.",
      }),
      color: color({ default: "#0f4660", main: true, help: "Colour of deep water." }),
      waves: number({ default: 0.4, min: 0, max: 1, step: 0.01, help: "From a mirror to a choppy sea." }),
      reflections: boolean({
        default: true,
        help: "Mirrors the land, which draws it a second time. The sky is always mirrored.",
      }),
    },
    { help: "A sea or lake that reaches the horizon. Needs @babylonjs/materials." },
  ),
  "off",
);
/** The settings of a terrain's sea or lake. */
export type WaterSettings = Exclude<ValueOf<typeof waterField>, false>;
