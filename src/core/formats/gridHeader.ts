// The "key value" lines that open an ESRI ASCII grid and make up a .hdr file.
import type { Georeference } from "../field/georeference.js";
import { EITHER_WAY, parseLoneNumber, type DecimalMark } from "./numbers.js";
import { invalidFile } from "./raster.js";

const ENTRY = /^[\s"']*([a-z][a-z_]*)[\s"'=:;,]+(.*)$/i;

export class GridHeader {
  private readonly values = new Map<string, string>();

  constructor(
    text: string,
    private readonly decimalMark?: DecimalMark,
  ) {
    for (const line of text.split(/[\r\n]+/)) {
      const entry = ENTRY.exec(line);
      // A spreadsheet pads the line with separators.
      if (entry) this.values.set(entry[1].toLowerCase(), entry[2].split(/[\s";]|,(?!\d)/)[0].toLowerCase());
    }
  }

  word(key: string): string | undefined {
    return this.values.get(key);
  }

  /** The value of the first of `keys` that is there. */
  number(...keys: string[]): number | undefined {
    const key = keys.find((candidate) => this.values.has(candidate));
    if (key === undefined) return undefined;
    const value = parseLoneNumber(this.values.get(key)!, this.decimalMark);
    if (!Number.isFinite(value))
      throw invalidFile(`has a header whose ${key} is "${this.values.get(key)!.slice(0, 30)}", not a number`);
    return value;
  }

  /** A whole number that must be there. Any mark in it groups thousands. */
  count(key: string): number {
    const value = this.number(key);
    if (value === undefined) throw invalidFile(`has a header without ${key}`);
    return EITHER_WAY.test(this.word(key)!) && !Number.isInteger(value) ? Math.round(1000 * value) : value;
  }

  /** Words such as "nan" and "null" need no marker: they are never heights. */
  noDataValue(): number {
    return parseLoneNumber(this.word("nodata_value") ?? this.word("nodata") ?? "", this.decimalMark);
  }
}

export function georeferenceOfHeader(header: GridHeader, rows: number): Georeference | undefined {
  const stepX = header.number("dx", "xdim", "cellsize");
  const stepY = header.number("dy", "ydim", "cellsize") ?? stepX;
  if (stepX === undefined || stepY === undefined) return undefined;
  if (stepX <= 0 || stepY <= 0)
    throw invalidFile(`has a header whose cell size is ${Math.min(stepX, stepY)}, but it must be above 0`);
  const west = header.number("ulxmap", "xllcenter", "xllcentre") ?? (header.number("xllcorner") ?? 0) + stepX / 2;
  const south = header.number("yllcenter", "yllcentre") ?? (header.number("yllcorner") ?? 0) + stepY / 2;
  return { west, north: header.number("ulymap") ?? south + (rows - 1) * stepY, stepX, stepY };
}
