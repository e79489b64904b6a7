// The options of a mesh, as `createMeshAsync` and the command line check them.
import { group, integer, number, optional, switchable } from "../schema/fields.js";
import { invalidSetting, pathTo } from "../schema/parse.js";

export const maxErrorField = number({
  min: 0,
  max: 1e7,
  unit: "m",
  help: "How far in metres a mesh may lie above or below the land. By default a tenth of a cell's width.",
});

const side = number({ min: -Infinity, max: Infinity, unit: "m", help: "A side of the region, in the world." });

const region = group(
  { minX: side, maxX: side, minZ: side, maxZ: side },
  {
    help: "The part of the world to make a mesh of.",
    check: ({ minX, maxX, minZ, maxZ }, path) => {
      for (const [axis, min, max] of [
        ["X", minX, maxX],
        ["Z", minZ, maxZ],
      ] as const)
        if (min >= max)
          throw invalidSetting(pathTo(path, `max${axis}`), `must be greater than min${axis}, ${min}, but is ${max}`);
    },
  },
);

const texture = group(
  { size: integer({ default: 1024, min: 16, max: 8192, unit: "px", help: "The texture's longer side." }) },
  { help: "Bakes the material's colours into a texture." },
);

export const meshOptionsField = group(
  { region: optional(region), maxError: optional(maxErrorField), texture: switchable(texture, "off") },
  { help: "What mesh to make." },
);
