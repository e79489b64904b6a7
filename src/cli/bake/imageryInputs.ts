// Pictures as sources.
import { decodePictureAsync } from "../../core/formats/decoders.js";
import { describeTiff } from "../../core/formats/geoKeys.js";
import { openPng, type PictureForm } from "../../core/formats/png.js";
import { invalidFile, naming, type ByteSource } from "../../core/formats/raster.js";
import { withCrsAsync } from "../../core/formats/readFiles.js";
import { formatBySignature } from "../../core/formats/recognise.js";
import { openTiff } from "../../core/formats/tiffImage.js";
import type { CrsAmendments } from "../../core/geo/chooseCrs.js";
import { readBytes } from "../files.js";
import { lazyBytes } from "./disk.js";
import type { Source, Storage } from "./plan.js";
import {
  checkFitsMemory,
  markersOf,
  maskStorageAsync,
  sidesOf,
  stagePngAsync,
  stageSamplesAsync,
  tiffStorageAsync,
  upright,
  type StagingPlace,
} from "./staging.js";

const [WHITE_IS_ZERO, PALETTE, YCBCR] = [0, 3, 6];

type ImageryDescription = Omit<Source, "name" | "cellSizeX" | "cellSizeZ"> & CrsAmendments;

async function describeTiffAsync(
  stage: StagingPlace,
  name: string,
  bytes: ByteSource,
  asked?: number[],
): Promise<ImageryDescription> {
  const tiff = await openTiff(bytes, true);
  const { georeference, metresPerUnit, geographicCode } = await describeTiff(tiff, 0);
  const { columns, rows, alpha, bits } = tiff;
  const [photometric] = tiff.numbers("PhotometricInterpretation");
  // An inset in plain colours can so be given along with satellite scenes whose bands need picking.
  const plain = tiff.bands - (alpha === undefined ? 0 : 1) <= 3;
  const bands = tiff.bands < 3 ? [0] : asked && !plain ? asked.map((band) => band - 1) : [0, 1, 2];
  const gain = tiff.type === "uint8" ? 255 / (2 ** bits - 1) : 1;
  return {
    columns,
    rows,
    georeference,
    metresPerUnit,
    geographicCode,
    storage: await tiffStorageAsync(stage, name, tiff, alpha === undefined ? bands : [...bands, alpha]),
    alpha: alpha !== undefined,
    mask: await maskStorageAsync(stage, name, tiff),
    markers: markersOf(tiff.noDataValue),
    palette: photometric === PALETTE ? tiff.numbers("ColorMap").map((level) => level / 257) : undefined,
    ycbcr: photometric === YCBCR && bands.length === 3,
    scale: photometric === WHITE_IS_ZERO ? -gain : gain,
    offset: photometric === WHITE_IS_ZERO ? 255 : 0,
    needsStretch: tiff.type !== "uint8" && photometric !== PALETTE,
  };
}

function describedBy(
  { columns, rows, channels, fullScale, palette, transparent = [] }: PictureForm,
  storage: Storage,
): ImageryDescription {
  if (!palette)
    return {
      columns,
      rows,
      storage,
      alpha: channels % 2 === 0,
      markers: new Set(transparent).size === 1 ? [transparent[0]] : [],
      scale: 255 / fullScale,
    };
  const entries = [...Array(256).keys()];
  const colours = [0, 1, 2].flatMap((channel) => entries.map((entry) => palette[4 * entry + channel]));
  return { columns, rows, storage, palette: colours, markers: entries.filter((entry) => palette[4 * entry + 3] === 0) };
}

async function describePictureAsync(
  stage: StagingPlace,
  name: string,
  bytes: ByteSource,
  format: "png" | "jpg" | "webp",
): Promise<ImageryDescription> {
  if (format === "png") {
    const png = openPng(bytes, true);
    return describedBy(png.form, await stagePngAsync(stage, png));
  }
  checkFitsMemory(bytes);
  const picture = await decodePictureAsync(format, readBytes(name), { workers: 0 });
  return describedBy(
    picture,
    await stageSamplesAsync(stage, picture.samples, "uint8", picture.columns, picture.channels),
  );
}

/** `bands` count from 1. `noDataValue` is the level of a collar that the file does not declare. */
export function openPictureAsync(
  stage: StagingPlace,
  name: string,
  { bands, noDataValue }: { bands?: number[]; noDataValue?: number },
): Promise<Source> {
  return naming(name, async () => {
    const bytes = lazyBytes(name);
    const format = formatBySignature(bytes.subarray(0, 16));
    if (format !== "tif" && format !== "png" && format !== "jpg" && format !== "webp") {
      throw invalidFile("is no picture: imagery must be GeoTIFF, PNG, JPEG or WebP");
    }
    const { crs, side } = sidesOf(name);
    const described = await (format === "tif"
      ? describeTiffAsync(stage, name, bytes, bands)
      : describePictureAsync(stage, name, bytes, format));
    const turned = {
      ...described,
      ...upright({ ...described, georeference: described.georeference ?? side.georeference }),
    };
    const markers = markersOf(...described.markers, side.noDataValue, noDataValue);
    return {
      ...turned,
      name,
      markers,
      cellSizeX: 1,
      cellSizeZ: 1,
      georeference: await withCrsAsync(turned, crs, undefined, null),
    };
  });
}
