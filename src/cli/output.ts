// The output file of `convert` and `generate`.
import fs from "node:fs";
import type { Georeference } from "../core/field/georeference.js";
import type { HeightField } from "../core/field/heightField.js";
import { extensionOf } from "../core/formats/fileNames.js";
import { rangeOf } from "../core/formats/raster.js";
import { writeHeightField } from "../core/formats/writeHeightField.js";
import type { WriteFormat } from "../core/formats/writers.js";
import { projStringAtAsync } from "../core/geo/chooseCrs.js";
import { crsLabel, epsgCodeOf } from "../core/geo/crs.js";
import { wktOf } from "../core/geo/wkt.js";
import { maxErrorField } from "../core/mesh/meshFields.js";
import { TerrainError } from "../core/terrainError.js";
import { flagsOf, UsageError, type Console, type Flag, type FlagValues } from "./command.js";
import { checkWritable, writeWhole } from "./files.js";
import { glbOfAsync } from "./glb.js";
import { hillshadeAsync } from "./hillshade.js";

const FORMATS = new Map<string, WriteFormat | "glb">([
  ["tif", "tif"],
  ["tiff", "tif"],
  ["png", "png"],
  ["asc", "asc"],
  ["r16", "r16"],
  ["raw", "r16"],
  ["r32", "r32"],
  ["ter", "ter"],
  ["glb", "glb"],
]);
const EXTENSIONS = [...FORMATS.keys()].map((extension) => `.${extension}`).join(", ");

export const OUTPUT_FLAGS: Record<string, Flag> = {
  output: { short: "-o", value: "FILE", help: `The file to write: ${EXTENSIONS}.` },
  force: { short: "-f", help: "Replace it if it exists." },
  hillshade: { help: "Write a shaded picture (.png) in place of heights." },
  ...flagsOf({ maxError: maxErrorField }),
};

export const rounded = (value: number): string => String(Number(value.toPrecision(7)));

/** A .prj file cannot name a system by its code. */
async function spelledOutAsync({ crs, west, north }: Georeference): Promise<string> {
  const code = wktOf(crs!) ? undefined : epsgCodeOf(crs);
  const definition = code && (await import("../core/geo/epsg.js")).systemOfCode(code)?.definition;
  return definition && (definition.degreesPerUnit ?? 1) === 1 ? projStringAtAsync(definition, [west, north]) : crs!;
}

/** Checks the output flags, and returns the function that writes a field as they ask. */
export function prepareOutput(
  { output: file, force = false, hillshade, maxError }: FlagValues,
  console: Console,
): (field: HeightField) => Promise<void> {
  if (typeof file !== "string") throw new UsageError("The output is missing: add -o FILE.");
  const format = FORMATS.get(extensionOf(file));
  if (!format) throw new UsageError(`"${file}" must end in one of ${EXTENSIONS}.`);
  if (hillshade && format !== "png")
    throw new UsageError(`--hillshade writes a picture, so "${file}" must end in .png.`);
  if (maxError !== undefined && format !== "glb")
    throw new UsageError(`--max-error is for a mesh, so "${file}" must end in .glb.`);
  checkWritable(file, !!force);
  if (format === "glb")
    return async (field) => {
      const mesh = await glbOfAsync(field, maxError as number | undefined, console.step("Triangulating"));
      writeWhole([[file, mesh.bytes]], !!force);
      console.print(
        `${file}: ${mesh.triangles} triangles, within ${rounded(mesh.maxError)} m of ${field.columns} × ${field.rows} samples`,
      );
    };
  return async (field) => {
    console.step("Writing").onProgress?.(0);
    const files: [string, Uint8Array | string][] = [
      [file, await (hillshade ? hillshadeAsync(field) : writeHeightField(field, format))],
    ];
    const crs = field.georeference?.crs;
    const [wkt, prj] = [
      crs && wktOf(format === "asc" ? await spelledOutAsync(field.georeference!) : crs),
      file.replace(/asc$/i, "prj"),
    ];
    if (format === "asc" && wkt) files.push([prj, wkt]);
    else if (format === "asc" && fs.existsSync(prj)) {
      throw new TerrainError(
        "load-failed",
        `"${prj}" would put "${file}" in the wrong coordinate system. Remove it, or choose another name.`,
      );
    }
    writeWhole(files, !!force);
    // R16 and R32 files record none of this, and whoever imports them is asked for it.
    const [min, max] = rangeOf(field.heights);
    const heights = min <= max ? `heights from ${rounded(min)} to ${rounded(max)} m` : "no heights";
    console.print(
      `${file}: ${field.columns} × ${field.rows} samples, ${rounded(field.cellSizeX)} × ${rounded(field.cellSizeZ)} m apart, ${heights}`,
    );
    const lost = crs && !wkt && (format === "asc" || (format === "tif" && !epsgCodeOf(crs)));
    if (lost)
      console.print(
        `Its coordinate system, "${crsLabel(crs)}", could not be written. Give it as WKT with --crs to keep it.`,
      );
  };
}
