import { group, integer, number, type ValueOf } from "../schema/fields.js";

export const editingField = group(
  {
    undoSteps: integer({
      default: 100,
      min: 0,
      max: 10_000,
      slider: [0, 500],
      help: "How many steps a `TerrainEditor` can undo; 0 keeps no history.",
    }),
    undoMemory: number({
      default: 64,
      min: 0,
      max: 4000,
      slider: [0, 512],
      unit: "MB",
      help: "Older steps are forgotten beyond this. The last one is always kept.",
    }),
  },
  { help: "Editing at run time." },
);

export type EditingSettings = ValueOf<typeof editingField>;
