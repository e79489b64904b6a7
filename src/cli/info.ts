import { rangeOf } from "../core/formats/raster.js";
import { crsLabel, isWkt } from "../core/geo/crs.js";
import { mosaicAsync } from "../core/geo/mosaic.js";
import { UsageError, type Command } from "./command.js";
import { READ_FLAGS, readInputsAsync } from "./files.js";
import { rounded } from "./output.js";

export const info: Command = {
  usage: "info FILE [--json]",
  summary: "Prints the size, cell size, height range and coordinate system of an elevation file.",
  flags: { Options: { json: { help: "Print one JSON object." } }, ...READ_FLAGS },
  async run(files, values, console) {
    if (files.length === 0) throw new UsageError("The file is missing: info FILE.");
    const { columns, rows, cellSizeX, cellSizeZ, heights, georeference } = await mosaicAsync(
      await readInputsAsync(files, values, console),
      console.step("Joining"),
    );
    const [min, max] = rangeOf(heights);
    const [minHeight, maxHeight] = min <= max ? [min, max] : [null, null];
    let noDataCount = 0;
    for (let i = 0; i < heights.length; i++) if (heights[i] !== heights[i]) noDataCount++;
    const crs = georeference?.crs ?? null;
    const bounds = georeference
      ? {
          west: georeference.west,
          south: georeference.north - (rows - 1) * georeference.stepY,
          east: georeference.west + (columns - 1) * georeference.stepX,
          north: georeference.north,
        }
      : null;
    if (values.json)
      return console.print(
        JSON.stringify(
          { columns, rows, cellSizeX, cellSizeZ, minHeight, maxHeight, noDataCount, crs, bounds },
          null,
          2,
        ),
      );
    const metres = (value: number | null): string => (value === null ? "none" : `${rounded(value)} m`);
    const lines = {
      columns,
      rows,
      cellSizeX: metres(cellSizeX),
      cellSizeZ: metres(cellSizeZ),
      minHeight: metres(minHeight),
      maxHeight: metres(maxHeight),
      noDataCount,
      crs: crs === null ? "none" : isWkt(crs) ? crsLabel(crs) : crs,
      bounds: bounds
        ? Object.entries(bounds)
            .map(([side, value]) => `${side} ${Number(value.toPrecision(11))}`)
            .join(", ")
        : "none",
    };
    for (const [name, value] of Object.entries(lines)) console.print(`${name.padEnd(13)}${value}`);
  },
};
