// Calls a user's function on samples, and checks what it returns.
import { MAX_HEIGHT, type GridWindow } from "../field/pagedGrid.js";
import { invalidSetting, pathTo, show } from "../schema/parse.js";
import { messageOf, TerrainError } from "../terrainError.js";
import { notSaved, type CallSite, type FilterFunction, type FilterOf } from "./filterFields.js";

/** Changes the heights of a window in place. Its columns and rows count from the middle of the land. */
export type UserStep = (heights: Float32Array, window: GridWindow) => void;

interface CellSizes {
  cellSizeX: number;
  cellSizeZ: number;
}

/**
 * A source makes the heights, and a filter is given them and leaves holes as they are. A sample that fails becomes a hole
 * if the site has an `onFailure`; otherwise the step throws. `path` names the function.
 */
export function userStep(
  height: FilterFunction,
  path: string,
  { cellSizeX, cellSizeZ }: CellSizes,
  { rightHanded, offsetX = 0, offsetZ = 0, onFailure }: CallSite,
  isSource = false,
): UserStep {
  if (height === notSaved)
    throw invalidSetting(path, "is a function, which a scene file cannot hold: pass it to updateAsync after loading");
  const north = rightHanded ? -1 : 1;
  const fail = (what: string, x: number, z: number, why: string, cause?: unknown): number => {
    const error = (): TerrainError =>
      new TerrainError("invalid-setting", `${path} ${what} at x = ${x}, z = ${z}: ${why.replace(/\.$/, "")}.`, {
        cause,
      });
    if (!onFailure) throw error();
    onFailure(error);
    return NaN;
  };
  const call = (x: number, z: number, before: number): number => {
    let result: unknown;
    try {
      // A source gets two arguments, as a noise function may take a third for something else.
      result = isSource ? (height as (x: number, z: number) => number)(x, z) : height(x, z, before);
    } catch (cause) {
      return fail("threw", x, z, messageOf(cause), cause);
    }
    if (typeof result === "number" && !(Math.abs(result) > MAX_HEIGHT)) return result;
    const shown = typeof result === "bigint" ? `${result}n` : show(result);
    return fail(`returned ${shown}`, x, z, `it must return a number within ±${MAX_HEIGHT} m, or NaN for a hole`);
  };
  return (heights, { column, row, columns, rows, stride }) => {
    for (let j = 0, at = 0; j < rows; j++) {
      // Adding zero turns −0 into 0, which atan2 and division tell apart.
      const z = north * (offsetZ - (row + j * stride) * cellSizeZ) + 0;
      for (let i = 0; i < columns; i++, at++)
        if (isSource || heights[at] === heights[at])
          heights[at] = call(offsetX + (column + i * stride) * cellSizeX, z, heights[at]);
    }
  };
}

/** Of the filter at `index` in its list. */
export function filterStep(filter: FilterOf<"function">, index: number, cells: CellSizes, site: CallSite): UserStep {
  return userStep(filter.height, `${pathTo(site.path, "filters")}[${index}].height`, cells, site);
}
