import { boolean, color, group, number, switchable, variant, type ValueOf } from "../schema/fields.js";
import { bearingField, main, shareField } from "../schema/quantities.js";

const intensity = (help: string) => number({ default: 1, min: 0, max: 10, slider: [0, 2], step: 0.05, help });

const common = {
  sunAltitude: number({
    default: 30,
    min: -90,
    max: 90,
    slider: [-12, 90],
    step: 0.5,
    unit: "°",
    main: true,
    help: "Height of the sun above the horizon. Dusk colours set in below 20°.",
  }),
  sunAzimuth: main(bearingField(245, "Bearing of the sun, clockwise from north.")),
  sunColor: color({ default: "#fff3dc", help: "Colour of sunlight by day." }),
  sunIntensity: intensity("Multiplies the light of the sun."),
  ambientIntensity: intensity("Multiplies the light of the sky, which fills the shadows."),
  haze: main(
    shareField(0.3, "Thickness of the air, relative to the size of the land. At 0 the scene keeps its own fog."),
  ),
  clouds: main(shareField(0.4, "Cloud cover, from clear to overcast.")),
  cloudSpeed: number({
    default: 0,
    min: 0,
    max: 1000,
    slider: [0, 100],
    step: 1,
    unit: "m/s",
    help: "How fast the clouds drift east.",
  }),
  shadows: boolean({ default: false, help: "Gives the sun cascaded shadow maps, for objects on the ground." }),
  shadowDistance: number({
    default: 500,
    min: 1,
    max: 100_000,
    slider: [50, 5000],
    step: 10,
    unit: "m",
    help: "How far from the camera the shadow maps reach.",
  }),
};

const dome = group(
  {
    ...common,
    skyColor: color({ default: "#3b72bd", help: "Colour of the zenith by day." }),
    horizonColor: color({ default: "#b0cbea", help: "Colour of the horizon and the haze by day." }),
  },
  { help: "A gradient with the sun's disc and glow, in colours of your choice." },
);

const physical = group(
  {
    ...common,
    turbidity: number({
      default: 3,
      min: 1,
      max: 20,
      step: 0.1,
      help: "Dust and droplets in the air, which widen the glow of the sun.",
    }),
    rayleigh: number({
      default: 2,
      min: 0.5,
      max: 4,
      step: 0.05,
      help: "Scattering by the air itself: more gives a paler day and a redder dusk.",
    }),
  },
  { help: "Colours from the scattering model of Babylon's SkyMaterial. Needs @babylonjs/materials." },
);

export const skyField = switchable(
  variant(
    { dome, physical },
    { default: "dome", help: "Sky, sun, ambient light and haze. With false, the scene keeps its own." },
  ),
  "on",
);
/** The settings of a `Skydome`. */
export type SkySettings = Exclude<ValueOf<typeof skyField>, false>;
