import type { HeightField } from "../core/field/heightField.js";
import { georeferenceToWrite } from "../core/formats/raster.js";
import { normalCrs } from "../core/geo/crs.js";
import { reframed, resized, type Lattice } from "../core/geo/lattice.js";
import { resampleAsync, scaleAtAsync } from "../core/geo/mosaic.js";
import { reprojectAsync } from "../core/geo/reproject.js";
import { fieldSourceFields, type FieldSourceSettings } from "../core/preset/fileSourceFields.js";
import { number } from "../core/schema/fields.js";
import { fieldWith, prepareLandAsync } from "../core/source/prepareLand.js";
import type { WorkOptions } from "../core/workers/workerPool.js";
import { flagsOf, numbersOf, UsageError, type Command } from "./command.js";
import { READ_FLAGS, readInputsAsync } from "./files.js";
import { OUTPUT_FLAGS, prepareOutput } from "./output.js";

const { noData, deterrace } = fieldSourceFields.fields;
const [[READ_HEADING, { crs: crsFlag, ...otherReadFlags }]] = Object.entries(READ_FLAGS);

function cropped(whole: Lattice, crop?: number[], bounds?: number[]): Lattice {
  const { west, north, stepX, stepY } = whole;
  let [left, top, columns, rows] = crop ?? [0, 0, whole.columns, whole.rows];
  if (bounds) {
    [left, top] = [(bounds[0] - west) / stepX, (north - bounds[3]) / stepY].map((index) =>
      Math.max(0, Math.ceil(index - 1e-6)),
    );
    columns = Math.min(whole.columns, Math.floor((bounds[2] - west) / stepX + 1e-6) + 1) - left;
    rows = Math.min(whole.rows, Math.floor((north - bounds[1]) / stepY + 1e-6) + 1) - top;
  }
  if (columns < 2 || rows < 2 || left + columns > whole.columns || top + rows > whole.rows) {
    const extent = bounds
      ? [west, north - (whole.rows - 1) * stepY, west + (whole.columns - 1) * stepX, north]
      : [0, 0, whole.columns, whole.rows];
    throw new UsageError(
      `${bounds ? "--bounds" : "--crop"} must take at least 2 × 2 samples from within ${extent.map((value) => Number(value.toPrecision(11)))}.`,
    );
  }
  return reframed(whole, left, top, columns, rows);
}

interface ReshapeOptions {
  crop?: number[];
  bounds?: number[];
  size?: number[];
  step?: number;
}

async function reshapeAsync(
  name: string,
  field: HeightField,
  { crop, bounds, size, step }: ReshapeOptions,
  options: WorkOptions,
): Promise<HeightField> {
  const georeference = georeferenceToWrite(field);
  const whole = { ...georeference, columns: field.columns, rows: field.rows };
  let target = cropped(whole, crop, bounds);
  const scale = await scaleAtAsync(field, whole, target);
  const extent = [(target.columns - 1) * target.stepX * scale[0], (target.rows - 1) * target.stepY * scale[1]];
  if (size) {
    const [columns, rows] =
      size.length === 2
        ? size
        : extent.map((length) => Math.max(2, Math.round((length / Math.max(...extent)) * (size[0] - 1)) + 1));
    target = resized(target, columns, rows);
  } else if (step) {
    const [columns, rows] = extent.map((length) => Math.floor(length / step + 1e-6) + 1);
    target = { ...target, columns, rows, stepX: step / scale[0], stepY: step / scale[1] };
  }
  const result = await resampleAsync([{ name, field: fieldWith(field, { georeference }) }], target, scale, options);
  return field.georeference ? result : fieldWith(result, { georeference: undefined });
}

export const convert: Command = {
  usage: "convert IN… -o OUT",
  summary:
    "Joins elevation files into one, crops and resamples it, and writes it in another format, as a mesh or as a shaded picture.",
  flags: {
    Options: {
      ...OUTPUT_FLAGS,
      crop: { value: "X,Y,W,H", help: "Keep W × H samples from column X and row Y, counted from 0 in the north-west." },
      bounds: { value: "W,S,E,N", help: "Keep the samples within these map coordinates." },
      size: { value: "N|WxH", help: "Resample to N samples on the longer side, or to W × H." },
      ...flagsOf({
        step: number({ min: 1e-4, max: 1e6, help: "Resample to square cells of this many metres." }),
        deterrace,
      }),
      crs: {
        ...crsFlag,
        help: "EPSG code, PROJ or WKT definition of the output, and of inputs that name none. Others are reprojected.",
      },
      noData: {
        value: "MODE",
        field: noData,
        help: "hole (the default) keeps voids, auto fills small ones, fill all; a number is a height for them.",
      },
    },
    [READ_HEADING]: otherReadFlags,
  },
  async run(files, values, console) {
    if (files.length === 0) throw new UsageError("The input is missing: convert IN… -o OUT.");
    const shape: ReshapeOptions = {
      crop: numbersOf(values.crop, [4], "--crop must be four whole numbers, X,Y,W,H", true),
      bounds: numbersOf(values.bounds, [4], "--bounds must be four numbers, W,S,E,N", false),
      size: numbersOf(values.size, [1, 2], "--size must be a whole number, or two as in 1025x513", true),
      step: values.step as number | undefined,
    };
    if (shape.crop && shape.bounds) throw new UsageError("--crop and --bounds cannot be used together.");
    if (shape.size && shape.step) throw new UsageError("--size and --step cannot be used together.");
    if (shape.size?.some((count) => count < 2)) throw new UsageError("--size must be 2 or more.");
    const write = prepareOutput(values, console);
    const settings = {
      noData: (values.noData ?? "hole") as FieldSourceSettings["noData"],
      deterrace: !!values.deterrace,
    };
    const crs = values.crs && normalCrs(values.crs as string);
    const { field } = await prepareLandAsync(
      await readInputsAsync(files, values, console),
      settings,
      console.step("Joining"),
      crs ? (parts, options) => reprojectAsync(parts, crs, options) : undefined,
    );
    await write(
      Object.values(shape).some(Boolean)
        ? await reshapeAsync(files[0], field, shape, console.step("Resampling"))
        : field,
    );
  },
};
