import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import {
  expectSamePlace,
  expectSameSamples,
  gdalRead,
  readWithSides,
  roughGrid,
  testWithGdal,
  translate,
} from "../../support/gdal.js";

const DEGREES = "-a_srs EPSG:4326 -a_ullr 7 47 8 46";

describe("Binary Terrain and HF2", () => {
  for (const [name, flags, crs] of [
    ["a.bt", "-of BT", "EPSG:32632"],
    ["a.bt", "-of BT -ot Int16 -a_srs EPSG:32733", "EPSG:32733"],
    ["a.bt", `-of BT -ot Int32 ${DEGREES}`, "EPSG:4326"],
    ["a.hf2", "-of HF2", "EPSG:32632"],
    ["a.hf2", "-of HF2 -co BLOCKSIZE=16 -co VERTICAL_PRECISION=0.001 -a_srs EPSG:2154", "EPSG:2154"],
    ["a.hfz", `-of HF2 -ot Int16 -co COMPRESS=YES -co BLOCKSIZE=8 ${DEGREES}`, "EPSG:4326"],
  ]) {
    testWithGdal(`${name} ${flags} is read as GDAL reads it, with its side files or alone`, async () => {
      const file = translate(roughGrid({ holes: false }), name, flags);
      for (const field of [await readWithSides(file), await readHeightField(gzipSync(fs.readFileSync(file)))]) {
        expectSameSamples(field, gdalRead(file), 2e-4);
        expectSamePlace(field, gdalRead(file));
        expect(field.georeference.crs).toBe(crs);
      }
    });
  }

  testWithGdal("voids stay voids, and feet become metres", async () => {
    for (const format of ["BT", "HF2"]) {
      const field = await readWithSides(translate(roughGrid(), `a.${format}`, `-of ${format} -a_srs EPSG:2229`));
      expectSameSamples(field, gdalRead(roughGrid()), 0.02);
      expect(field.cellSizeX).toBeCloseTo(9.144, 0);
    }
  });

  test("Binary Terrain has columns from the south, a vertical scale, and southern zones below zero", async () => {
    const bytes = Buffer.alloc(256 + 12);
    bytes.write("binterr1.3");
    [3, 0, 2, 0, 2, 0, 1, -33, 6326].forEach((value, i) => bytes.writeInt16LE(value, 10 + 2 * i));
    [500000, 500030, 7000000, 7000020].forEach((value, i) => bytes.writeDoubleLE(value, 28 + 8 * i));
    bytes.writeFloatLE(0.5, 62);
    [2, 4, 6, -32768, -10, 12].forEach((value, i) => bytes.writeInt16LE(value, 256 + 2 * i));
    const { heights, georeference } = await readHeightField(bytes);
    expect([...heights]).toEqual([2, NaN, 6, 1, 3, -5]);
    expect(georeference).toEqual({ crs: "EPSG:32733", west: 500005, north: 7000015, stepX: 10, stepY: 10 });
  });
});

const INT16 = "-ot Int16 -a_nodata none";
for (const [driver, name, said, flags = ""] of [
  ["GSAG", "a.grd", "a Surfer grid"],
  ["GSBG", "a.grd", "a Surfer grid"],
  ["GS7BG", "a.grd", "a Surfer grid"],
  ["netCDF", "a.nc", "a NetCDF file"],
  ["netCDF", "a.nc", "an HDF5 file", "-co FORMAT=NC4"],
  ["HDF4Image", "a.hdf", "an HDF4 file"],
  ["GPKG", "a.gpkg", "a GeoPackage"],
  ["MBTiles", "a.mbtiles", "an MBTiles", "-ot Byte -a_nodata none"],
  ["HFA", "a.img", "an Erdas Imagine file"],
  [
    "DTED",
    "a.dt0",
    "a DTED file",
    `${INT16} -outsize 121 121 -a_srs EPSG:4326 -a_ullr 6.9958333 47.0041667 8.0041667 45.9958333`,
  ],
  ["USGSDEM", "a.dem", "a USGS DEM file", `${INT16} ${DEGREES}`],
  ["JP2OpenJPEG", "a.jp2", "a JPEG 2000 file", INT16],
  ["VRT", "a.vrt", "a GDAL virtual raster"],
  ["GRIB", "a.grb2", "a GRIB file"],
  ["ISIS3", "a.cub", "an ISIS cube"],
  ["ISIS2", "a.cub", "a PDS file"],
  ["PDS4", "a.xml", "a PDS file"],
  ["VICAR", "a.vic", "a VICAR file"],
  ["FITS", "a.fits", "a FITS file"],
  ["ERS", "a.ers", "an ER Mapper grid"],
  ["RRASTER", "a.grd", "an R raster"],
  ["PCIDSK", "a.pix", "a PCIDSK file"],
  ["NITF", "a.ntf", "a NITF file"],
  ["ZMap", "a.dat", "a ZMap grid"],
]) {
  testWithGdal(`GDAL's ${driver} is named by its content as ${said}, with a way to convert it`, async () => {
    const bytes = fs.readFileSync(translate(roughGrid(), name, `-of ${driver} ${flags}`));
    for (const options of [{ name }, {}])
      await expect(readHeightField(bytes, options)).rejects.toThrow(
        new RegExp(`is ${said}.*not supported.*gdal_translate`),
      );
  });
}

test.each([
  ["a.sdat", "", /a SAGA grid.*gdal_translate/],
  ["w001001.adf", "\0\0\x27\x0a\xff\xff", /ArcInfo binary grid.*gdal_translate FOLDER/],
  ["hdr.adf", "GRID1.2", /ArcInfo binary grid.*gdal_translate FOLDER/],
  ["a.ecw", "e\x02", /an ECW file.*gdal_translate/],
  ["a", "msid", /a MrSID file.*gdal_translate/],
  ["a.laz", "LASF", /a LAS or LAZ point cloud.*pdal/],
  ["a.img", "PDS_VERSION_ID = PDS3\r\n", /a PDS file.*gdal_translate/],
  ["a.rst", "", /an Idrisi grid/],
])("%s is named", (name, start, message) =>
  expect(readHeightField(Buffer.from(start.padEnd(512, "\x01"), "latin1"), { name })).rejects.toThrow(message),
);
