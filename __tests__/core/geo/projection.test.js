import fs from "node:fs";
import { normalCrs } from "../../../src/core/geo/crs.js";
import { DEFINITIONS } from "../../../src/core/geo/definitions.js";
import { requireProjectionAsync } from "../../../src/core/geo/projection.js";
import {
  gdal,
  gdalTransform,
  largestDifference,
  readWithSides,
  roughGrid,
  testWithGdal,
  translate,
} from "../../support/gdal.js";

/** A place in the area of each built-in national grid, and of the first and last zone of some runs of UTM codes. */
const PLACES = {
  2056: [8.2, 46.6],
  21781: [9.5, 46.9],
  2154: [6.9, 45.8],
  2180: [20, 49.2],
  2193: [170.1, -43.6],
  3006: [18.5, 67.9],
  3031: [-85, -78.5],
  3035: [-3, 37],
  3067: [24, 68],
  3395: [86.9, 28],
  3413: [-30, 69],
  3577: [148.3, -36.5],
  3857: [138.7, 35.4],
  3979: [-116, 51],
  5070: [-113, 37.3],
  27700: [-5, 56.8],
  32601: [-177, 52],
  32760: [176, -39],
  26912: [-113, 37.3],
  6348: [-71, 44],
  25832: [10.6, 46.6],
  31985: [-34.9, -8],
  28355: [148.3, -36.5],
  7856: [151, -33],
};
const CENTIMETRE = 0.01;

async function expectProjects(crs, place, expected) {
  const projection = await requireProjectionAsync(normalCrs(crs), "");
  expect([crs, largestDifference(projection.forward(...place), expected) < CENTIMETRE]).toEqual([crs, true]);
  expect([crs, largestDifference(projection.inverse(...expected), place) < CENTIMETRE / 111000]).toEqual([crs, true]);
}

/** Where PROJ has a grid of datum shifts, it is finer than the one Helmert transformation that we apply. */
const referenceOf = (code) => (code === "27700" ? DEFINITIONS[code] : `EPSG:${code}`);

testWithGdal("built-in systems agree with gdaltransform to 1 cm", async () => {
  expect(Object.keys(PLACES)).toEqual(expect.arrayContaining(Object.keys(DEFINITIONS)));
  for (const [code, place] of Object.entries(PLACES))
    await expectProjects(`EPSG:${code}`, place, gdalTransform("EPSG:4326", referenceOf(code), [place])[0]);
});

testWithGdal("so do the .prj files that GDAL and ArcGIS write for them", async () => {
  for (const code of SOAK ? Object.keys(PLACES) : [2056, 2154, 3413, 3857, 27700, 5070]) {
    const expected = (await requireProjectionAsync(`EPSG:${code}`, "")).forward(...PLACES[code]);
    for (const style of ["wkt_esri", "wkt1"])
      await expectProjects(gdal("gdalsrsinfo", `-o ${style} --single-line EPSG:${code}`), PLACES[code], expected);
  }
});

testWithGdal("so does a GeoTIFF that spells its projection out", async () => {
  const source = roughGrid();
  for (const definition of [
    "+proj=tmerc +lat_0=1 +lon_0=10.5 +k=0.9999 +x_0=70000 +y_0=-900 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7",
    "+proj=lcc +lat_0=36.5 +lon_0=12 +lat_1=48 +lat_2=44 +x_0=2000000 +y_0=500000 +datum=WGS84 +units=us-ft",
    "+proj=aea +lat_0=23 +lon_0=6 +lat_1=29.5 +lat_2=45.5 +ellps=GRS80",
    "+proj=laea +lat_0=45 +lon_0=9 +datum=WGS84",
    "+proj=stere +lat_0=90 +lat_ts=70 +lon_0=5 +datum=WGS84",
  ]) {
    const { georeference } = await readWithSides(translate(source, "a.tif", ["-a_srs", definition]));
    await expectProjects(georeference.crs, [10.3, 46.5], gdalTransform("EPSG:4326", definition, [[10.3, 46.5]])[0]);
  }
});

test("a definition whose unit is no length is not known", async () => {
  await expect(requireProjectionAsync("+proj=merc +datum=WGS84 +to_meter=-3", "It")).rejects.toThrow(
    "not a known coordinate system",
  );
});

testWithGdal("a code from the table keeps its name, unless a definition of the same system is given", async () => {
  const file = translate(roughGrid(), "a.tif", "-a_srs EPSG:3763");
  const definition = gdal("gdalsrsinfo", "-o proj4 EPSG:3763").trim();
  expect(await readWithSides(file)).toMatchObject({ cellSizeX: 30, georeference: { crs: "EPSG:3763" } });
  expect((await readWithSides(file, { crs: definition })).georeference.crs).toBe(definition);
  expect((await readWithSides(file, { crs: "EPSG:32632" })).georeference.crs).toBe("EPSG:3763");
});

testWithGdal("metres that a side file calls degrees are refused", async () => {
  const file = translate(roughGrid(), "a.asc", "-of AAIGrid");
  fs.writeFileSync(file.replace(/asc$/, "prj"), "Projection    GEOGRAPHIC\nDatum WGS84\n");
  await expect(readWithSides(file)).rejects.toThrow("is said to be in degrees, but lies at a latitude of");
});
