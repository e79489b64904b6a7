// BIL, BIP, BSQ and FLT: bare samples, described by an ESRI or ENVI .hdr file.
import { DEGREES } from "../geo/crs.js";
import type { JobContext } from "../workers/jobs.js";
import { extensionOf } from "./fileNames.js";
import { georeferenceOfHeader, GridHeader } from "./gridHeader.js";
import { invalidFile, rotated, type DecodeInput, type LazyInput, type Raster, type SideFacts } from "./raster.js";
import { readGrid } from "./raw.js";
import type { RawLayout } from "./rawLayout.js";
import type { SampleType } from "./readFields.js";
import { sampleTypeOf, sizeOf } from "./samples.js";

const ENVI_TYPES: Record<number, SampleType | undefined> = {
  1: "uint8",
  2: "int16",
  3: "int32",
  4: "float32",
  5: "float64",
  12: "uint16",
  13: "uint32",
};

interface BilHeader extends RawLayout, SideFacts {
  bands: number;
  interleave: string;
  bandRowBytes?: number;
}

function describeEsri(text: string, { name, bytes, settings }: LazyInput): BilHeader {
  const header = new GridHeader(text, settings.decimalMark);
  const [columns, rows, bands] = [header.count("ncols"), header.count("nrows"), header.number("nbands") ?? 1];
  const float = extensionOf(name) === "flt" || header.word("pixeltype")?.startsWith("float");
  const bits =
    header.number("nbits") ?? (float ? 32 : 8 * Math.max(1, Math.floor(bytes.length / (columns * rows * bands))));
  const noDataValue = header.noDataValue();
  // Elevation files that leave the sign unsaid, such as GTOPO30, mean signed.
  const signed = header.word("pixeltype")?.startsWith("signed") ?? bits > 8;
  const type = settings.sampleType ?? sampleTypeOf(float ? "float" : signed ? "int" : "uint", bits);
  if (!type) throw invalidFile(`has samples of ${bits} bits, which are not supported`);
  return {
    columns,
    rows,
    bands,
    type,
    noDataValue,
    littleEndian: !/^(m|big)/.test(header.word("byteorder") ?? "i"),
    interleave: header.word("layout") ?? extensionOf(name),
    start: header.number("skipbytes"),
    rowBytes: header.number("totalrowbytes"),
    bandRowBytes: header.number("bandrowbytes"),
    georeference: georeferenceOfHeader(header, rows),
  };
}

/** What "map info" names by itself, where the header has no WKT. */
function crsOfMapInfo(info: string): string | undefined {
  const [projection, , , , , , , zone, hemisphere] = info.split(",").map((word) => word.trim());
  if (!/WGS-84|North America 1983/i.test(info) || /units *= *f/i.test(info)) return undefined;
  if (/^geographic/i.test(projection)) return DEGREES;
  return /^utm$/i.test(projection) && +zone >= 1 && +zone <= 60
    ? `EPSG:${(/^s/i.test(hemisphere) ? 32700 : 32600) + +zone}`
    : undefined;
}

function describeEnvi(text: string, band: number): BilHeader {
  const lines = [...text.replace(/[^\S\r\n]/g, " ").matchAll(/^([a-z ]{1,40})= *(?:\{([^{}]*)\}|(.*))/gim)];
  const entries = new Map(
    lines.map(([, key, list, word]) => [key.trim().toLowerCase().replace(/ +/g, " "), (list ?? word).trim()]),
  );
  const number = (key: string): number | undefined => (entries.has(key) ? Number(entries.get(key)) : undefined);
  const type = ENVI_TYPES[number("data type") ?? 0];
  if (!type) throw invalidFile(`has a header whose data type, ${entries.get("data type") ?? "none"}, is not supported`);
  const info = entries.get("map info") ?? "";
  const [, column, row, x, y, stepX, stepY] = info.split(",").map(Number);
  if (
    /map\s+info/i.test(text.replace(/^\s*;.*|description\s*=\s*\{[^{}]*\}/gim, "")) &&
    !Number.isFinite(column + row + x + y + stepX + stepY)
  )
    throw invalidFile("has a header whose map info is not a projection followed by six numbers");
  if (Number(/rotation *=([^,]*)/i.exec(info)?.[1])) throw rotated();
  const crs = entries.get("coordinate system string") ?? crsOfMapInfo(info);
  const [scale, offset] = ["data gain values", "data offset values"].map(
    (key) => entries.get(key)?.split(",").map(Number)[band],
  );
  return {
    columns: number("samples") ?? NaN,
    rows: number("lines") ?? NaN,
    bands: number("bands") ?? 1,
    type,
    littleEndian: number("byte order") !== 1,
    interleave: entries.get("interleave")?.toLowerCase() ?? "bsq",
    start: number("header offset"),
    noDataValue: number("data ignore value"),
    ...(((scale ?? 1) !== 1 || (offset ?? 0) !== 0) && { scale, offset }),
    // ENVI counts pixels from 1, at their north-western corner.
    georeference:
      stepY === undefined
        ? undefined
        : { crs, west: x + (1.5 - column) * stepX, north: y - (1.5 - row) * stepY, stepX, stepY },
  };
}

export function describeBil(input: LazyInput): SideFacts & { layout: RawLayout } {
  const { header, settings } = input;
  if (header === undefined)
    throw invalidFile('needs its .hdr file: list it in "url" or "sideFiles", or zip the two together');
  const band = (settings.band ?? 1) - 1;
  const described = /^\s*ENVI/.test(header) ? describeEnvi(header, band) : describeEsri(header, input);
  const { columns, rows, bands, type, interleave, noDataValue, georeference, scale, offset, start = 0 } = described;
  if (!(band < bands)) throw invalidFile(`has ${bands} band(s), so the option "band" cannot be ${band + 1}`);
  const bandRowBytes = described.bandRowBytes ?? columns * sizeOf(type);
  const rowBytes = interleave === "bsq" ? bandRowBytes : (described.rowBytes ?? bands * bandRowBytes);
  const bandBytes = interleave === "bsq" ? rows * bandRowBytes : interleave === "bip" ? sizeOf(type) : bandRowBytes;
  if (
    ![start, bands, rowBytes, bandBytes].every((size) => Number.isInteger(size) && size >= 0) ||
    rowBytes < columns * sizeOf(type)
  ) {
    throw invalidFile("has a header whose sizes contradict each other");
  }
  const littleEndian = settings.byteOrder ? settings.byteOrder === "little" : described.littleEndian;
  const layout = {
    columns,
    rows,
    type,
    littleEndian,
    rowBytes,
    start: start + band * bandBytes,
    stride: interleave === "bip" ? bands : 1,
  };
  return { layout, noDataValue, georeference, ...((scale ?? offset) !== undefined && { scale, offset }) };
}

export async function decodeBil(input: DecodeInput, context: JobContext): Promise<Raster> {
  const { layout, ...facts } = describeBil(input);
  return { ...(await readGrid(input.bytes, layout, context)), ...facts };
}
