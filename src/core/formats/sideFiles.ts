// What lies beside a file: its .hdr, .prj, world file and GDAL's .aux.xml.
import type { Georeference } from "../field/georeference.js";
import { baseNameOf } from "./fileNames.js";
import { heightUnitOfName, heightUnitOfPrj } from "./heightUnits.js";
import { crsOfArcInfo, crsOfEnvi } from "./legacyCrs.js";
import { parseLoneNumber } from "./numbers.js";
import { invalidFile, rotated, type NamedBytes, type SideFacts } from "./raster.js";
import { decodeText } from "./text.js";

export interface Sides {
  header?: string;
  crs?: string;
  side: SideFacts;
}

/** Side files are a few lines, apart from the histograms at the end of an .aux.xml. */
const MAX_TEXT_BYTES = 1 << 16;

const stemOf = (name: string): string => name.toLowerCase().replace(/(\.aux\.xml|\.[^./\\]*)$/, "");

/** From the first pixel's centre and the four terms that lead to its neighbours. */
export function georeferenceOfAffine(
  west: number,
  north: number,
  eastX: number,
  eastY: number,
  southX: number,
  southY: number,
): Georeference {
  if (!Number.isFinite(west + north + eastX + eastY + southX + southY))
    throw invalidFile("has a georeference that is not made of numbers");
  if (Math.abs(eastY) > 1e-9 * Math.abs(eastX) || Math.abs(southX) > 1e-9 * Math.abs(southY)) throw rotated();
  return { west, north, stepX: eastX, stepY: -southY };
}

function readWorldFile(text: string): Georeference {
  const terms = text
    .split(/[\r\n]+/)
    .flatMap((line) =>
      line
        .replace(/[";]|,+\s*$/g, " ")
        .trim()
        .split(/\s+/),
    )
    .map((word) => parseLoneNumber(word));
  const numbers = terms.filter((term) => !Number.isNaN(term));
  if (numbers.length !== 6) throw invalidFile(`has a world file with ${numbers.length} numbers, not 6`);
  const [eastX, eastY, southX, southY, west, north] = numbers;
  return georeferenceOfAffine(west, north, eastX, eastY, southX, southY);
}

function readAuxiliary(xml: string): Sides & { unit?: number } {
  const element = (tag: string): string | undefined => new RegExp(`<${tag}\\b[^<>]*>([^<]*)<`).exec(xml)?.[1];
  const [noDataValue, scale, offset] = ["NoDataValue", "Scale", "Offset"].map((tag) =>
    element(tag) ? Number(element(tag)) : undefined,
  );
  const [x, eastX, southX, y, eastY, southY] = element("GeoTransform")?.split(",").map(Number) ?? [];
  const georeference =
    x === undefined ? undefined : georeferenceOfAffine(x + eastX / 2, y + southY / 2, eastX, eastY, southX, southY);
  // ArcGIS keeps the system in an element of its own.
  const crs = (element("SRS") ?? element("WKT"))?.replaceAll("&quot;", '"');
  return {
    crs,
    unit: heightUnitOfName(element("UnitType")) ?? heightUnitOfPrj(crs),
    side: { georeference, noDataValue, scale, offset },
  };
}

/** WKT, a PROJ string or a code, from wherever it starts; or Arc/Info's older list of keywords, as SRTM and GTOPO30 have it. */
function readPrj(text: string): string | undefined {
  return (
    crsOfArcInfo(text) ??
    /\b[A-Z_]{5,13} ?\[[^]*|\+proj=.*|EPSG:\d+/i
      .exec(text)?.[0]
      .replace(/[\r\n]+[ \t]*/g, "")
      .replace(/\][^\]]*$/, "]")
  );
}

/** Side files go by the file's name; where there is only one file, they are its own whatever they are called. */
export function readSides(name: string, all: NamedBytes[], alone: boolean): Sides {
  const own = [stemOf(name), name.toLowerCase()];
  const find = (pattern: RegExp): string | undefined => {
    const kind = all.filter((file) => pattern.test(file.name));
    const file =
      kind.find((candidate) => own.includes(stemOf(candidate.name))) ??
      kind.find((candidate) => own.map(baseNameOf).includes(baseNameOf(stemOf(candidate.name)))) ??
      (alone && kind.length === 1 ? kind[0] : undefined);
    return file && decodeText(file.bytes.subarray(0, MAX_TEXT_BYTES));
  };
  const { crs, side, unit: ownUnit } = readAuxiliary(find(/\.aux\.xml$/i) ?? "");
  const world = find(/(w|\.wld)$/i);
  if (world !== undefined) side.georeference ??= readWorldFile(world);
  const prj = find(/\.prj$/i) ?? "";
  const unit = ownUnit ?? heightUnitOfPrj(prj);
  if (unit) [side.scale, side.offset] = [unit * (side.scale ?? 1), unit * (side.offset ?? 0)];
  const header = find(/\.hdr$/i);
  return { header, crs: readPrj(prj) ?? crs ?? crsOfEnvi(header ?? ""), side };
}
