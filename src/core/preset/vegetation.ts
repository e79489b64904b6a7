// What grows and lies on the built-in presets.
import type { ScatterSettings } from "../scatter/scatterFields.js";
import type { lands } from "./presetSources.js";

type PartialScatter = Partial<ScatterSettings>;

const GREEN = ["grass", "dryGrass"];

const meadow = (color: string): PartialScatter[] => [
  { mesh: "grass", layers: ["grass"], color },
  { mesh: "flowers", layers: ["grass"], patches: 0.35, color },
];
const tufts = (layers: string[], density: number): PartialScatter => ({
  mesh: "grass",
  layers,
  density,
  color: "#9a9059",
  slope: [0, 30],
  seed: 1,
});
const rocks = (color: string, layers?: string[]): PartialScatter => ({
  mesh: "rock",
  color,
  slope: [0, 36],
  patches: 0.45,
  scale: [0.25, 1.7],
  ...(layers && { layers }),
});
const scrub: PartialScatter = {
  mesh: "bush",
  density: 28,
  distance: 700,
  color: "#77794e",
  slope: [0, 24],
  patches: 0.6,
  scale: [0.5, 1.3],
};

const woods = (treeLine: number, color: string): PartialScatter[] => [
  { mesh: "conifer", layers: ["forest"], slope: [0, 44] },
  { mesh: "conifer", layers: GREEN, density: 12, height: [5, treeLine], patches: 0.12, scale: [0.4, 1.1], seed: 1 },
  { mesh: "bush", layers: [...GREEN, "forest"], density: 25, height: [5, treeLine], patches: 0.3 },
  rocks("#8a857c", [...GREEN, "forest", "rock", "gravel"]),
  ...meadow(color),
];

export const vegetation: Partial<Record<keyof typeof lands, PartialScatter[]>> = {
  alps: [...woods(1750, "#687e3c"), tufts(["dryGrass"], 4000)],
  hills: [
    { mesh: "broadleaf", layers: ["forest"] },
    { mesh: "broadleaf", layers: GREEN, density: 6, patches: 0.15, scale: [0.6, 1.3], seed: 1 },
    { mesh: "bush", density: 30, patches: 0.25 },
    ...meadow("#718841"),
    { ...tufts(["dryGrass"], 5000), color: "#8a8c48" },
  ],
  canyon: [
    scrub,
    { mesh: "broadleaf", layers: ["grass"], density: 50, patches: 0.5, scale: [0.5, 1] },
    rocks("#a87a5c"),
    tufts(GREEN, 1200),
  ],
  mesa: [scrub, rocks("#a87a5c"), tufts(["dryGrass"], 1500)],
  islands: [
    { mesh: "broadleaf", layers: ["forest"], color: "#527434" },
    { mesh: "palm", height: [2.5, 22], slope: [0, 25], patches: 0.5 },
    { mesh: "bush", layers: ["grass", "forest"], patches: 0.4 },
    { mesh: "grass", layers: ["grass"] },
  ],
  fjords: woods(600, "#5c753a"),
  volcano: [{ mesh: "conifer", layers: ["forest"] }, rocks("#5c524e", ["grass", "gravel"]), ...meadow("#687e3c")],
  badlands: [{ ...scrub, layers: ["dryGrass"] }, tufts(["dryGrass"], 3000)],
  endless: [...woods(1400, "#687e3c"), tufts(["dryGrass"], 4000)],
};
