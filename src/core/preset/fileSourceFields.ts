import { HeightField } from "../field/heightField.js";
import { checkReadSettings, readFields } from "../formats/readFields.js";
import { filtersField } from "../generate/generatorFields.js";
import {
  boolean,
  choice,
  either,
  group,
  instance,
  integer,
  list,
  number,
  optional,
  range,
  text,
  type ValueOf,
} from "../schema/fields.js";
import { invalidSetting, pathTo } from "../schema/parse.js";

function noDataField(byDefault: "auto" | "hole") {
  const help =
    'Where there is no data: "auto" fills small voids and leaves large ones open, "fill" fills all, "hole" none; a number is a height.';
  return either(
    [
      choice(["auto", "fill", "hole"], { default: byDefault, help }),
      number({ min: -1e6, max: 1e6, slider: [-500, 9000], unit: "m", help }),
    ],
    { help },
  );
}

const origin = group(
  {
    longitude: number({ min: -180, max: 180, default: 0, unit: "°", help: "East of Greenwich, on WGS84." }),
    latitude: number({ min: -89, max: 89, default: 0, unit: "°", help: "North of the equator, on WGS84." }),
    crs: optional(
      text({
        default: "EPSG:3857",
        help: "Projection whose axes the world follows. Left out, they point true east and north.",
      }),
    ),
  },
  {
    help: "The place on Earth at the terrain's node. Terrains with one origin line up. Left out, the land is centred.",
  },
);

const landFields = {
  deterrace: boolean({ default: false, help: "Smooths away the steps of 8-bit or whole-metre heights." }),
  origin: optional(origin),
  curvature: boolean({ default: false, help: "Lowers distant land by the Earth's curvature." }),
  filters: filtersField,
};

const url = text({ help: "URL of a file." });

export const fileSourceFields = group(
  {
    url: either([url, list(url, { minLength: 1, maxLength: 1024, help: "URLs of several files." })], {
      main: true,
      help: "An elevation file, or a list that makes one terrain. Side files (.hdr, .prj, world files) go in the list too.",
    }),
    ...readFields,
    noData: noDataField("auto"),
    ...landFields,
  },
  {
    help: "Heights from elevation files or height map pictures.",
    check: (settings, path) => {
      checkReadSettings(settings, path);
      if (settings.origin && (settings.cellSize ?? settings.cellSizeZ)) {
        throw invalidSetting(pathTo(path, "cellSize"), "cannot be set together with origin, which fixes the scale");
      }
    },
  },
);

export const fieldSourceFields = group(
  {
    field: instance((value): value is HeightField => value instanceof HeightField, {
      expected: "a HeightField",
      help: "The heights. Kept by reference.",
    }),
    noData: noDataField("hole"),
    ...landFields,
  },
  { help: "Heights that the application already holds." },
);

/** How a GeoTIFF of imagery becomes colours. */
export const imageryFields = {
  bands: optional(
    list(integer({ min: 1, max: 65535, slider: [1, 12], default: 1, help: "A band, from 1." }), {
      minLength: 3,
      maxLength: 3,
      default: [1, 2, 3],
      help: "GeoTIFF bands for red, green and blue: [3, 2, 1] for Landsat 7.",
    }),
  ),
  stretch: optional(
    range({
      min: 0,
      max: 100,
      default: [2, 98],
      unit: "%",
      help: "Percentiles of each GeoTIFF band that become black and white. Left out, 8-bit bands stay as they are.",
    }),
  ),
};

export type FileSourceSettings = ValueOf<typeof fileSourceFields>;
export type FieldSourceSettings = ValueOf<typeof fieldSourceFields>;
