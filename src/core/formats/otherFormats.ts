// Formats that are not read, so that a refusal can say what a file is and what to do with it.
import { extensionOf } from "./fileNames.js";
import { invalidFile } from "./raster.js";

interface OtherFormat {
  is: string;
  /** Of the first 1024 bytes, as Latin-1. */
  signature?: RegExp;
  /** Of the start of a format that is text, and whose lines of numbers could pass for points. */
  text?: RegExp;
  extensions?: string;
  advice?: string;
}

const convert = (what = "it", input = "INPUT"): string =>
  `Convert ${what} to GeoTIFF first: gdal_translate ${input} heights.tif`;
const CONVERT_PART = `${convert()}. If it holds several grids, gdalinfo lists the names to give as INPUT`;
const GRID_POINTS =
  "Grid its points to a GeoTIFF first, for example with PDAL: pdal translate INPUT heights.tif --writers.gdal.resolution=1 --writers.gdal.output_type=idw";
const UNPACK = "Unpack it first, or pack it as .zip or .gz";

/* eslint-disable no-control-regex -- signatures are bytes */
const GRIDS: OtherFormat[] = [
  { is: "a Surfer grid", signature: /^DS[BR]B/, text: /^DSAA\s/ },
  { is: "a NetCDF file", signature: /^CDF[\x01\x02\x05]/, extensions: "nc nc4", advice: CONVERT_PART },
  {
    is: "an HDF5 file, such as NetCDF-4 or BAG",
    signature: /^(.{512})?\x89HDF\r\n/s,
    extensions: "h5 he5 hdf5 bag kea",
    advice: CONVERT_PART,
  },
  { is: "an HDF4 file", signature: /^\x0e\x03\x13\x01/, extensions: "hdf h4", advice: CONVERT_PART },
  { is: "a GeoPackage", signature: /^SQLite format 3\0.{52}GP(KG|1\d)/s, extensions: "gpkg", advice: CONVERT_PART },
  {
    is: "an MBTiles or other SQLite database",
    signature: /^SQLite format 3/,
    extensions: "mbtiles",
    advice: `${convert()}. To stream its tiles, convert it to PMTiles: pmtiles convert INPUT heights.pmtiles`,
  },
  { is: "an Erdas Imagine file", signature: /^(EHFA_HEADER|ERDAS_IMG_EXTERNAL)/, extensions: "ige" },
  { is: "an Erdas LAN file", signature: /^HEAD(74|ER)/, extensions: "lan" },
  { is: "a DTED file", signature: /^((VOL|HDR).{77}){0,2}UHL1/s, extensions: "dt0 dt1 dt2" },
  { is: "a USGS DEM file", text: /^.{150} {5}[14] {5}[0-3][ \d-]{6}.{20,}\d[DE][-+]\d/ },
  { is: "a JPEG 2000 file", signature: /^(\0\0\0\x0cjP|\xff\x4f\xff\x51)/, extensions: "jp2 j2k jpx" },
  {
    is: "an ArcInfo binary grid",
    signature: /^GRID1\.2/,
    extensions: "adf",
    advice: convert("its whole folder", "FOLDER"),
  },
  { is: "an ArcInfo export file", text: /^EXP {2}[01] /, extensions: "e00" },
  {
    is: "a SAGA grid",
    text: /^POSITION_XMIN\s*=/m,
    extensions: "sdat sgrd sg-grd-z",
    advice: convert("its .sdat file"),
  },
  { is: "a GRIB file", signature: /^(.{0,80}[\r\n])?GRIB...[\x01\x02]/s, extensions: "grb grb2 grib grib2" },
  { is: "an ISIS cube", text: /^\s*Object\s*=\s*IsisCube/i, extensions: "cub" },
  {
    is: "a PDS file",
    text: /^(CCSD\w+.*\s+)?\s*(PDS|ODL)_VERSION_ID\s*=|<(\w+:)?Product_Observational\b/,
    extensions: "lbl",
    advice: convert("it, by its label if that is a file of its own,"),
  },
  { is: "a VICAR file", text: /^LBLSIZE\s*=/, extensions: "vic" },
  { is: "a FITS file", text: /^SIMPLE {2}= +T/, extensions: "fits" },
  { is: "an ECW file", extensions: "ecw", advice: `${convert()}, with a GDAL that has the ECW driver` },
  {
    is: "a MrSID file",
    signature: /^msid/,
    extensions: "sid",
    advice: `${convert()}, with a GDAL that has the MrSID driver`,
  },
  { is: "an ER Mapper grid", text: /^\s*DatasetHeader Begin/, extensions: "ers", advice: convert("its .ers file") },
  { is: "an Idrisi grid", text: /^file format *: *IDRISI/i, extensions: "rst rdc", advice: convert("its .rst file") },
  {
    is: "an R raster",
    text: /^\[general\][^]*^\[georeference\]/m,
    extensions: "gri",
    advice: convert("its .grd file"),
  },
  { is: "an ILWIS map", text: /^\[Ilwis\]/m, extensions: "mpr mp#", advice: convert("its .mpr file") },
  { is: "a GRASS ASCII grid", text: /^north:[^]*^rows:/im },
  { is: "a ZMap grid", text: /^@.{0,80}, *GRID *,/m },
  { is: "a GXF grid", text: /^#POINTS\s[^]*^#ROWS\s/m, extensions: "gxf" },
  { is: "a PCIDSK file", signature: /^PCIDSK {2}/, extensions: "pix" },
  { is: "a PCRaster map", signature: /^RUU CROSS SYSTEM/ },
  { is: "a NITF file", signature: /^N[IS][TI]F0\d\./, extensions: "ntf nitf" },
  { is: "a Leveller file", signature: /^trrn/ },
  { is: "a Vertical Mapper grid", signature: /^HGPC[18]/ },
  { is: "a Panorama matrix", signature: /^(MTW|RSW)\0/, extensions: "mtw" },
  { is: "a SIGDEM file", signature: /^SIGDEM/ },
  { is: "an SDTS transfer", extensions: "ddf", advice: convert("its CATD.DDF file") },
  { is: "a grid of geoid heights or datum shifts", extensions: "gtx gsb byn" },
];

/** These may come with a grid or picture that is read, and then they are not the heights. */
const OTHERS: OtherFormat[] = [
  {
    is: "a GDAL virtual raster (VRT)",
    text: /^\s*(<\?xml[^>]*>\s*)?<VRTDataset/,
    extensions: "vrt",
    advice: `${convert()}. Or give the files that it lists`,
  },
  { is: "a Meta Raster Format file", text: /^\s*<MRF_META/, extensions: "mrf" },
  { is: "a part of a Zarr store", text: /^\s*\{[^]*"zarr_format"/, advice: convert("its whole folder", "FOLDER") },
  { is: "a LAS or LAZ point cloud", signature: /^LASF/, extensions: "las laz", advice: GRID_POINTS },
  { is: "an E57 point cloud", signature: /^ASTM-E57/, extensions: "e57", advice: GRID_POINTS },
  {
    is: "a shapefile or an ArcInfo binary grid",
    signature: /^\0\0\x27\x0a/,
    advice: `Grid points or contours with gdal_grid. Of a grid, c${convert("the whole folder", "FOLDER").slice(1)}`,
  },
  { is: "a PMTiles archive of many tiles", signature: /^PMTiles/, advice: 'Stream it, as a source of type "tiles"' },
  { is: "a GIF picture", signature: /^GIF8/ },
  { is: "a BMP picture", signature: /^BM.{4}\0{4}/s, extensions: "bmp" },
  { is: "a Netpbm picture", text: /^P[2356f]\s+(#.*\s+)*\d+\s+\d+\s/, extensions: "pgm ppm pnm" },
  { is: "an AVIF or HEIF picture", signature: /^.{4}ftyp(avif|hei[cx]|mif1)/s },
  { is: "a JPEG XL picture", signature: /^\0\0\0\x0cJXL /, extensions: "jxl" },
  { is: "a Photoshop picture", signature: /^8BPS/, advice: "Export it as a 16-bit grey PNG first" },
  { is: "a PDF document", signature: /^%PDF/ },
  { is: "an Excel workbook", extensions: "xls xlsx", advice: "Save it as CSV first" },
  { is: "a 7-Zip archive", signature: /^7z\xbc\xaf/, advice: UNPACK },
  { is: "a RAR archive", signature: /^Rar!/, advice: UNPACK },
  { is: "a tar archive", signature: /^.{257}ustar/s, advice: UNPACK },
  { is: "a bzip2, xz or Zstandard archive", signature: /^(BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd)/, advice: UNPACK },
];
/* eslint-enable no-control-regex */

/** Several formats use each of these, so only a file that shows no signature is named by them. */
const SHARED_EXTENSIONS: OtherFormat[] = [
  {
    is: "an Erdas Imagine file, or a PDS or ENVI file without its header",
    extensions: "img",
    advice: `Give an ENVI file with its .hdr. ${convert("the others")}`,
  },
  {
    is: "a USGS DEM file, or a GTOPO30 file without its header",
    extensions: "dem",
    advice: `Give a GTOPO30 file with its .hdr. ${convert("the other")}`,
  },
  { is: "a Surfer, GMT or other .grd grid", extensions: "grd" },
];

const ALL = [...GRIDS, ...OTHERS, ...SHARED_EXTENSIONS];

function refuse(format: OtherFormat | undefined): void {
  if (format) throw invalidFile(`is ${format.is}, which is not supported. ${format.advice ?? convert()}`);
}

const isNamed = (name: string) => (format: OtherFormat) => !!format.extensions?.split(" ").includes(extensionOf(name));

export function refuseByText(start: string): void {
  refuse(ALL.find(({ text }) => text?.test(start)));
}

/** `described` says that a header or the options describe bare samples, which could spell a short signature by chance. */
export function refuseBySignature(start: string, described: boolean): void {
  refuse(ALL.find(({ signature }) => (signature?.exec(start)?.[0].length ?? 0) >= (described ? 6 : 1)));
}

export function refuseByName(name: string): void {
  refuse(ALL.find(isNamed(name)));
}

/** What a name promises: a grid that may be heights, something else that is known, or nothing. */
export function otherKindByName(name: string): "grid" | "other" | undefined {
  return OTHERS.some(isNamed(name)) ? "other" : ALL.some(isNamed(name)) ? "grid" : undefined;
}
