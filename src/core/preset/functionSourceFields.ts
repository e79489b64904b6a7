import { checkFilters, filtersField, functionField } from "../generate/filterFields.js";
import { cellSizeField, resolutionField } from "../generate/generatorFields.js";
import { group, optional, type ValueOf } from "../schema/fields.js";

/** The height in metres at a position, as `getHeightAtCoordinates` of a terrain at the origin takes it. NaN is a hole. */
export type HeightFunction = (x: number, z: number) => number;

export const functionSourceFields = group(
  {
    height: functionField<HeightFunction>("x, z", "The height at a position. NaN is a hole."),
    resolution: optional({ ...resolutionField, help: "Samples along each side. Left out, the land is endless." }),
    cellSize: cellSizeField,
    filters: filtersField,
  },
  {
    help: "Heights from a function of your own, which is not saved.",
    check: ({ filters, resolution }, path) =>
      checkFilters(filters, path, resolution ?? 0, resolution ? undefined : "endless land"),
  },
);

export type FunctionSourceSettings = ValueOf<typeof functionSourceFields>;
