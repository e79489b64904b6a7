// The materials, skies and seas of the built-in presets.
import type { DeepPartial } from "../schema/fields.js";
import type { lands } from "./presetSources.js";
import type { LayerSettings } from "./materialFields.js";
import type { TerrainPreset } from "./presetFields.js";

type PresetStyle = DeepPartial<TerrainPreset>;
type PartialLayer = DeepPartial<LayerSettings>;

const above = (metres: number): [number, number] => [metres, 100_000];
const below = (metres: number): [number, number] => [-100_000, metres];
const steeperThan = (degrees: number): [number, number] => [degrees, 90];

/** The three test scenes (see presetSources.ts) give a slope as 1 − n.y. */
const fromNormal = (slope: number): [number, number] => steeperThan(Math.round((Math.acos(1 - slope) * 180) / Math.PI));

function alpineLayers(treeLine: number, snowLine: number): PartialLayer[] {
  return [
    { texture: "grass", brightness: 1.2 },
    { texture: "dryGrass", tint: "#c3dcc3", height: above(treeLine - 100), heightBlend: 400, noise: 0.5 },
    { texture: "forest", height: below(treeLine), heightBlend: 120, slope: steeperThan(9), patches: 0.85, noise: 0.7 },
    { texture: "rock", slope: steeperThan(31), slopeBlend: 12, patches: 0.35, opacity: 0.8, noise: 0.5 },
    { texture: "rock", height: above(treeLine + 450), heightBlend: 160, noise: 0.7 },
    {
      texture: "gravel",
      flow: [0.42, 1],
      height: above(treeLine - 250),
      heightBlend: 300,
      slope: steeperThan(12),
      brightness: 1.2,
      noise: 0.6,
    },
    { texture: "cliff", slope: steeperThan(43), slopeBlend: 7, scale: 20, bump: 1.3, noise: 0.5 },
    {
      texture: "snow",
      height: above(snowLine),
      heightBlend: 180,
      slope: [0, 46],
      slopeBlend: 10,
      noise: 0.7,
      variation: 0.25,
    },
  ];
}

const desertSky = { skyColor: "#2f6cc0", horizonColor: "#c9d3dc", clouds: 0.25, sunAltitude: 24 };

const redRock: PartialLayer[] = [
  { texture: "sand", tint: "#ebb995", brightness: 1.05, variation: 0.55 },
  { texture: "dryGrass", tint: "#f0e1d2", slope: [0, 12], patches: 0.45, opacity: 0.55, noise: 0.5 },
  { texture: "dirt", tint: "#ffc9a5", brightness: 1.7, slope: steeperThan(14), slopeBlend: 10, noise: 0.5 },
  { texture: "sandstone", slope: steeperThan(33), scale: 18, noise: 0.4, variation: 0.85 },
];

export const styles: Record<keyof typeof lands, PresetStyle> = {
  alps: {
    material: { layers: alpineLayers(1650, 2330) },
    sky: { sunAltitude: 28, sunAzimuth: 228, sunIntensity: 1.12, ambientIntensity: 1.2, haze: 0.33 },
  },
  hills: {
    material: {
      layers: [
        { texture: "grass", brightness: 1.45, variation: 0.45 },
        {
          texture: "dryGrass",
          tint: "#d7f0b9",
          brightness: 1.15,
          height: above(280),
          heightBlend: 140,
          noise: 0.4,
          variation: 0.45,
        },
        { texture: "forest", slope: steeperThan(12), slopeBlend: 6, patches: 0.5, noise: 0.25 },
      ],
    },
    sky: { sunAltitude: 17, sunIntensity: 1.25, clouds: 0.5 },
  },
  canyon: {
    material: {
      layers: [
        ...redRock,
        { texture: "grass", tint: "#f0e6c8", height: below(850), slope: [0, 12], patches: 0.6, noise: 0.5 },
      ],
    },
    sky: desertSky,
    water: { level: 790, color: "#2b5048", waves: 0.15 },
  },
  mesa: { material: { layers: redRock }, sky: { ...desertSky, sunAltitude: 18 } },
  dunes: {
    material: {
      occlusion: 0.6,
      layers: [
        { texture: "sand", tint: "#ffd2a0", variation: 0.15 },
        { texture: "sand", tint: "#ffc896", slope: steeperThan(26), bump: 0.2, variation: 0.1 },
      ],
    },
    sky: {
      ...desertSky,
      horizonColor: "#dcd5c8",
      clouds: 0.1,
      haze: 0.2,
      sunAltitude: 16,
      sunAzimuth: 255,
      sunIntensity: 1.45,
    },
  },
  islands: {
    material: {
      layers: [
        { texture: "grass", brightness: 1.1 },
        {
          texture: "forest",
          tint: "#ebffd2",
          brightness: 1.3,
          height: [12, 420],
          heightBlend: 12,
          patches: 0.75,
          noise: 0.6,
        },
        { texture: "sand", brightness: 1.25, height: below(6), heightBlend: 2.5, noise: 0.5, variation: 0.2 },
        { texture: "cliff", slope: steeperThan(41), noise: 0.5 },
      ],
    },
    sky: { sunAltitude: 38, clouds: 0.45 },
    water: {},
  },
  fjords: {
    material: {
      layers: [
        { texture: "grass", tint: "#e1f0e6" },
        { texture: "forest", height: below(520), heightBlend: 120, patches: 0.8, noise: 0.6 },
        { texture: "rock", height: above(880), heightBlend: 200, brightness: 0.8, noise: 0.6 },
        { texture: "gravel", height: below(4), heightBlend: 3, noise: 0.5 },
        { texture: "cliff", slope: steeperThan(44), scale: 20, brightness: 0.75, noise: 0.5 },
        { texture: "snow", height: above(1080), heightBlend: 120, slope: [0, 36], noise: 0.7, variation: 0.25 },
      ],
    },
    sky: { sunAltitude: 26, clouds: 0.55, haze: 0.4 },
    water: { color: "#0b3444", waves: 0.2 },
  },
  volcano: {
    material: {
      layers: [
        { texture: "grass", brightness: 1.2 },
        { texture: "forest", height: below(1150), heightBlend: 150, patches: 0.75, noise: 0.7 },
        { texture: "gravel", tint: "#b49b91", brightness: 0.9, height: above(1200), heightBlend: 200, noise: 0.6 },
        { texture: "gravel", brightness: 0.3, flow: [0.4, 1], height: above(700), heightBlend: 300, noise: 0.5 },
        { texture: "cliff", tint: "#c8a596", brightness: 0.7, slope: steeperThan(39), noise: 0.5 },
        { texture: "snow", height: above(2150), heightBlend: 200, slope: [0, 40], noise: 0.6, variation: 0.25 },
      ],
    },
    sky: { sunAltitude: 20 },
  },
  badlands: {
    material: {
      layers: [
        { texture: "sand", tint: "#e1dcdc", brightness: 0.85, variation: 0.3 },
        { texture: "dryGrass", slope: [0, 7], patches: 0.6, noise: 0.5 },
        { texture: "sandstone", tint: "#c3e6ff", brightness: 1.9, slope: steeperThan(17), scale: 6, variation: 0.9 },
        { texture: "sandstone", height: [748, 762], heightBlend: 4, slope: steeperThan(17), scale: 6, variation: 0.9 },
      ],
    },
    sky: desertSky,
  },
  endless: {
    material: { layers: alpineLayers(1300, 1950).filter((layer) => !layer.flow) },
    sky: { sunAltitude: 24, haze: 0.45 },
  },

  outcrop: {
    material: { layers: [{ texture: "grass" }, { texture: "rock", height: above(0.26 * 50), scale: 5 }] },
    sky: { sunAltitude: 65, sunAzimuth: 30, horizonColor: "#c9e2ff" },
  },
  desertPlateau: {
    material: { layers: [{ texture: "sand" }, { texture: "dirt", slope: fromNormal(0.3) }] },
    sky: {
      sunAltitude: 75,
      sunAzimuth: 0,
      skyColor: "#c9b0ff",
      horizonColor: "#e1d9e8",
      ambientIntensity: 0.5,
      sunIntensity: 0.8,
    },
  },
  snowyPeaks: {
    material: {
      layers: [{ texture: "snow" }, { texture: "rock", slope: fromNormal(0.2) }],
      detail: { scale: 1024 / 50, distance: 100 },
    },
    sky: { sunAltitude: 50, sunAzimuth: 210, skyColor: "#3d70a3" },
  },
};
