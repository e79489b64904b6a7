// The colours of the sky and of its light, by the height of the sun. All are in gamma space.
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import type { SkySettings } from "../../core/preset/skyFields.js";

const PARTS = ["zenith", "middle", "haze", "dusk", "glow", "sun", "ambient", "cloudLit", "cloudShade"] as const;

/** `middle` lies some 10° above the horizon; `dusk` is the horizon under the sun; `glow` is added around the sun. */
export type Daylight = Record<(typeof PARTS)[number], Color3>;

/** The sun's altitude in degrees, then the colours in the order of `PARTS`. */
const TWILIGHT: [number, string][] = [
  [-14, "#050915 #0a1226 #111a2e #111a2e #000000 #000000 #36425f #1a2238 #0b101e"],
  [-5, "#13214a #39467a #45486b #c26a48 #1c0c08 #000000 #707cae #6e5572 #282d4d"],
  [0, "#233f7c #7c7fac #9a8598 #ff9648 #6b2a0c #d9672e #98a0cf #f59a7c #554f75"],
  [4, "#2b5096 #8c9cc4 #bda7ac #ffb865 #7a4618 #ffb877 #a2aed8 #ffc49c #77728f"],
  [10, "#3062b0 #84aad8 #c2c3d0 #ffe0ac #6b5232 #ffdcad #9cafd6 #ffebd2 #9094ac"],
];
const FULL_DAY = 22;

/** The light that a sky of these colours sheds on level ground, at an exposure that keeps shadows readable. */
export function ambientOf(zenith: Color3, horizon: Color3): Color3 {
  const light = zenith.toLinearSpace().scale(0.3).add(horizon.toLinearSpace().scale(0.48));
  return light.toGammaSpace();
}

function day(settings: SkySettings): Daylight {
  const [zenith, haze] = (
    settings.type === "dome" ? [settings.skyColor, settings.horizonColor] : ["#3b72bd", "#b0cbea"]
  ).map(Color3.FromHexString);
  const sun = Color3.FromHexString(settings.sunColor);
  const white = Color3.White();
  return {
    zenith,
    middle: Color3.Lerp(zenith, haze, 0.5).scale(1.07),
    haze,
    dusk: Color3.Lerp(haze, sun, 0.3),
    glow: sun.scale(0.42),
    sun,
    ambient: ambientOf(zenith, haze),
    cloudLit: Color3.Lerp(sun, white, 0.7).scale(0.99),
    cloudShade: Color3.Lerp(haze, Color3.Gray(), 0.3).scale(0.92),
  };
}

function fromParts(colorOf: (part: keyof Daylight, index: number) => Color3): Daylight {
  return Object.fromEntries(PARTS.map((part, index) => [part, colorOf(part, index)])) as Daylight;
}

export function daylightOf(settings: SkySettings): Daylight {
  const keys = TWILIGHT.map(([altitude, colors]) => ({
    altitude,
    light: fromParts((_, index) => Color3.FromHexString(colors.split(" ")[index])),
  }));
  keys.push({ altitude: FULL_DAY, light: day(settings) });
  const altitude = Math.min(FULL_DAY, Math.max(keys[0].altitude, settings.sunAltitude));
  const next = Math.max(
    1,
    keys.findIndex((key) => key.altitude >= altitude),
  );
  const [from, to] = [keys[next - 1], keys[next]];
  const amount = (altitude - from.altitude) / (to.altitude - from.altitude);
  return fromParts((part) => Color3.Lerp(from.light[part], to.light[part], amount));
}
