// GeoTIFF of 32-bit floats, in Deflate strips with the floating-point predictor. geotiff.js writes neither.
import type { HeightField } from "../field/heightField.js";
import { epsgCodeOf, isGeographic } from "../geo/crs.js";
import { wktOf } from "../geo/wkt.js";
import { deflateAsync } from "./deflate.js";
import { concat } from "./inflate.js";
import { georeferenceToWrite, viewOf } from "./raster.js";

type TagValues = Uint8Array | Uint16Array | Uint32Array | Float64Array;

const STRIP_BYTES = 1 << 19;
/** TIFF's numbers for ASCII, SHORT, LONG and DOUBLE, by their size. */
const FIELD_TYPES: Record<number, number> = { 1: 2, 2: 3, 4: 4, 8: 12 };
const [GEO_ASCII, USER_DEFINED] = [34737, 32767];

const ascii = (text: string): Uint8Array => new TextEncoder().encode(`${text}\0`);
const shorts = (...values: number[]): Uint16Array => Uint16Array.from(values);
const bytesOf = (values: ArrayBufferView): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

function predict(heights: Float32Array, columns: number): Uint8Array<ArrayBuffer> {
  const source = bytesOf(heights);
  const out = new Uint8Array(source.length);
  for (let start = 0, to = 0; start < source.length; start += 4 * columns) {
    let previous = 0;
    for (let plane = 3; plane >= 0; plane--) {
      for (let from = start + plane; from < start + 4 * columns; from += 4) {
        out[to++] = source[from] - previous;
        previous = source[from];
      }
    }
  }
  return out;
}

/** A system without an EPSG code goes in as WKT, the way ArcGIS and GDAL do it. */
function crsTags({ georeference, cellSizeX }: HeightField): [number, TagValues][] {
  const crs = georeference?.crs;
  const code = epsgCodeOf(crs);
  const wkt = crs && wktOf(crs);
  const pixelIsArea = [1025, 0, 1, 1];
  const directory = (...keys: number[][]): [number, TagValues] => [34735, shorts(1, 1, 0, keys.length, ...keys.flat())];
  if (code && code < USER_DEFINED) {
    if (isGeographic(crs)) return [directory([1024, 0, 1, 2], pixelIsArea, [2048, 0, 1, code])];
    // A reader that does not know the code still has to know that it is in feet.
    const unit = wkt
      ? -1
      : [0.3048, 1200 / 3937].findIndex((foot) => Math.abs(cellSizeX / georeference!.stepX - foot) < 1e-9);
    return [
      directory([1024, 0, 1, 1], pixelIsArea, [3072, 0, 1, code], ...(unit < 0 ? [] : [[3076, 0, 1, 9002 + unit]])),
    ];
  }
  if (!wkt) return [];
  const citation = ascii(`ESRI PE String = ${wkt}|`);
  return [
    directory([1024, 0, 1, USER_DEFINED], pixelIsArea, [3073, GEO_ASCII, citation.length - 1, 0]),
    [GEO_ASCII, citation],
  ];
}

/** The directory at `start`, followed by the values that do not fit in it. */
function encodeDirectory(tags: [number, TagValues][], start: number): Uint8Array[] {
  const table = new Uint8Array(2 + 12 * tags.length + 4);
  const view = viewOf(table);
  const parts: Uint8Array[] = [table];
  let end = start + table.length;
  view.setUint16(0, tags.length, true);
  for (const [i, [tag, values]] of tags.entries()) {
    const at = 2 + 12 * i;
    view.setUint16(at, tag, true);
    view.setUint16(at + 2, FIELD_TYPES[values.BYTES_PER_ELEMENT], true);
    view.setUint32(at + 4, values.length, true);
    if (values.byteLength <= 4) table.set(bytesOf(values), at + 8);
    else {
      view.setUint32(at + 8, end, true);
      parts.push(bytesOf(values), new Uint8Array(values.byteLength % 2));
      end += values.byteLength + (values.byteLength % 2);
    }
  }
  return parts;
}

export async function writeTiff(field: HeightField): Promise<Uint8Array> {
  const { columns, rows, heights } = field;
  const stripRows = Math.min(rows, Math.ceil(STRIP_BYTES / (4 * columns)));
  const strips: Uint8Array[] = [];
  const offsets: number[] = [];
  let end = 8;
  for (let row = 0; row < rows; row += stripRows) {
    strips.push(await deflateAsync(predict(heights.subarray(row * columns, (row + stripRows) * columns), columns)));
    offsets.push(end);
    end += strips.at(-1)!.length;
  }
  const { west, north, stepX, stepY } = georeferenceToWrite(field);
  const tags: [number, TagValues][] = [
    [256, Uint32Array.of(columns)],
    [257, Uint32Array.of(rows)],
    [258, shorts(32)], // BitsPerSample
    [259, shorts(8)], // Compression: Deflate
    [262, shorts(1)], // Black is zero
    [273, Uint32Array.from(offsets)],
    [277, shorts(1)], // SamplesPerPixel
    [278, Uint32Array.of(stripRows)],
    [279, Uint32Array.from(strips, (strip) => strip.length)],
    [284, shorts(1)], // PlanarConfiguration
    [317, shorts(3)], // Predictor: floating point
    [339, shorts(3)], // SampleFormat: floating point
    [33550, Float64Array.of(stepX, stepY, 0)],
    [33922, Float64Array.of(0, 0, 0, west - stepX / 2, north + stepY / 2, 0)],
    ...crsTags(field),
    [42113, ascii("nan")], // GDAL_NODATA
  ];
  const start = end + (end % 2);
  return concat([
    Uint8Array.of(0x49, 0x49, 42, 0),
    bytesOf(Uint32Array.of(start)),
    ...strips,
    new Uint8Array(end % 2),
    ...encodeDirectory(tags, start),
  ]);
}
