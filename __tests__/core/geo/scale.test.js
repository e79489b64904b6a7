import fs from "node:fs";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { normalCrs } from "../../../src/core/geo/crs.js";
import { groundScaleAsync, requireProjectionAsync } from "../../../src/core/geo/projection.js";
import { gdal, gdalTransform, readWithSides, roughGrid, scratch, testWithGdal, translate } from "../../support/gdal.js";
import { gdalMeasures, hasRightCells, metresApart, testWithGdalSystems } from "../../support/gdalSystems.js";

const [EARTH, MOON, MARS] = ["+datum=WGS84", "+R=1737400", "+a=3396190 +b=3376200"];
const PROJECTIONS = [
  "longlat",
  "eqc +lat_ts=40 +lon_0=180",
  "cea +lat_ts=30",
  "merc +lat_ts=20",
  "sinu",
  "moll",
  "robin",
  "mill",
  "eck6",
  "eqearth",
  "vandg",
  "stere +lat_0=90 +k=0.97",
  "stere +lat_0=90 +lat_ts=30 +lon_0=10",
  "stere +y_0=1000",
  "sterea +lat_0=30 +lon_0=10",
  "laea +lat_0=20",
  "aeqd +lat_0=20 +lon_0=5",
  "gnom +lat_0=30",
  "ortho +lat_0=30",
  "poly +lat_0=10",
  "eqdc +lat_1=10 +lat_2=30",
  "aea +lat_1=10 +lat_2=30",
  "lcc +lat_1=10 +lat_2=30",
  "tmerc",
  "bonne +lat_1=40",
  "omerc +lat_0=40 +lonc=10 +alpha=30",
  "tmerc +lon_0=23 +axis=wsu",
  "tmerc +lon_0=23 +units=km",
];
const cellsOf = ({ cellSizeX, cellSizeZ }) => [cellSizeX, cellSizeZ];
const near = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));
const RADIANS = Math.PI / 180;
const GRID = (x, y, step) =>
  `ncols 2\nnrows 2\nxllcorner ${x - step}\nyllcorner ${y - step}\ncellsize ${step}\n1 2\n3 4\n`;
const readGrid = (grid, sideFiles, options) =>
  readHeightField(Buffer.from(grid), {
    name: "a.asc",
    sideFiles: Object.fromEntries(Object.entries(sideFiles).map(([name, text]) => [name, Buffer.from(text)])),
    ...options,
  });

testWithGdalSystems("cells and places are GDAL's in any projection of the Earth, the Moon and Mars", async () => {
  const texts = ["WKT1_ESRI", "WKT1", "WKT2_2019"];
  const jobs = [EARTH, MOON, MARS].flatMap((body) =>
    PROJECTIONS.map((projection) => ({ crs: `+proj=${projection} ${body}`, place: [24, 53], texts })),
  );
  const wrong = [];
  for (const measure of gdalMeasures(jobs)) {
    const field = await readHeightField(measure.bytes, { name: "a.tif", sideFiles: measure.sideFiles });
    if (!hasRightCells(cellsOf(field), measure)) wrong.push(`${measure.crs}: ${cellsOf(field)}, not ${measure.cells}`);
    for (const [dialect, text] of Object.entries({ ...measure.texts, keys: field.georeference.crs })) {
      if (!text) continue;
      const cells = (await groundScaleAsync(normalCrs(text), ...measure.point)).map((scale) => scale * measure.step);
      const place = (await requireProjectionAsync(normalCrs(text), "It")).inverse(...measure.point);
      // Robinson's projection is a table, which programs interpolate in their own ways.
      const tolerance = measure.crs.includes("robin") ? 20 : 0.05;
      if (!hasRightCells(cells, measure) || !(metresApart(place, measure.place) < tolerance))
        wrong.push(`${measure.crs} as ${dialect}`);
    }
  }
  expect(wrong).toEqual([]);
});

testWithGdal("the Moon is its own size in every kind of file that names it", async () => {
  const moon = translate(roughGrid(), "moon.tif", [
    "-a_srs",
    `+proj=longlat ${MOON}`,
    ..."-a_ullr 10 0.0225 10.083 -0.0225".split(" "),
  ]);
  const cell = 1737400 * 0.001 * RADIANS;
  for (const [name, flags] of [
    ["a.tif", "-co GEOTIFF_VERSION=1.1"],
    ["a.tif", "-co GEOTIFF_KEYS_FLAVOR=ESRI_PE"],
    ["a.tif", "-co PROFILE=BASELINE"],
    ["a.asc", "-of AAIGrid"],
    ["a.bil", "-of EHdr"],
    ["a.bil", "-of ENVI"],
    ["a.png", "-of PNG -ot UInt16 -a_nodata none"],
  ])
    expect([flags, cellsOf(await readWithSides(translate(moon, name, flags)))]).toEqual([flags, near([cell, cell])]);
  const wkt2 = gdal("gdalsrsinfo", "-o wkt2 IAU_2015:30100");
  for (const sideFiles of [
    { "a.prj": wkt2 },
    { "a.prj": wkt2.replace(/1737400,0,\s*LENGTHUNIT\["metre",1\]/, '1737.4,0,LENGTHUNIT["kilometre",1000]') },
    { "a.prj": "Projection GEOGRAPHIC\nUnits DD\nParameters 1737400 1737400\n" },
    { "a.asc.aux.xml": `<SpatialReference><WKT>${wkt2.replaceAll('"', "&quot;")}</WKT></SpatialReference>` },
  ])
    expect(cellsOf(await readGrid(GRID(10, 0, 0.001), sideFiles))).toEqual(near([cell, cell]));
});

test("a map that is centred on a pole has the scale of the pole", async () => {
  const cellsIn = async (crs) => cellsOf(await readGrid(GRID(0, 0, 100), {}, { crs }));
  expect(await cellsIn(`+proj=stere +lat_0=-90 ${MOON}`)).toEqual([100, 100]);
  const cell = 200 / (1 + Math.sin(60 * RADIANS));
  expect(await cellsIn(`+proj=stere +lat_0=-90 +lat_ts=-60 ${MOON}`)).toEqual(near([cell, cell]));
});

test("a grid keeps its own metres up to 1% from true, and UTM is no exception", async () => {
  const cellsAt = async (crs, x, y) => cellsOf(await readGrid(GRID(x, y, 30), {}, { crs }));
  expect(await cellsAt("EPSG:31287", 250160, 379880)).toEqual([30, 30]);
  expect(await cellsAt("+proj=tmerc +k=0.9905 +datum=WGS84", 0, 5e6)).toEqual([30, 30]);
  expect(await cellsAt("+proj=tmerc +k=0.9895 +datum=WGS84", 0, 5e6)).toEqual(near([30 / 0.9895, 30 / 0.9895]));
  expect(await cellsAt("EPSG:25833", -75000, 6.8e6)).toEqual([30, 30]);
  expect(await cellsAt("EPSG:25832", 32_600_000, 5.4e6)).toEqual([30, 30]);
  const far = 30 / 0.9996 / Math.cosh(1500 / 0.9996 / 6356.75);
  expect(await cellsAt("EPSG:32632", 2e6, 0)).toEqual(near([far, far], 1));
});

test("a world map in a projection that is not supported is refused, unless its cell size is given", async () => {
  const sideFiles = { "a.prj": "+proj=wintri +datum=WGS84" };
  await expect(readGrid(GRID(2e6, 6e6, 30), sideFiles)).rejects.toThrow(
    /"a.asc" is in the projection wintri.*"cellSize"/,
  );
  expect(cellsOf(await readGrid(GRID(2e6, 6e6, 30), sideFiles, { cellSize: 21 }))).toEqual([21, 21]);
});

test("a local grid in feet has its cells in metres", async () => {
  for (const prj of ['LOCAL_CS["site",UNIT["foot",0.3048]]', "Projection STATEPLANE\nFipszone 4303\nUnits FEET\n"])
    expect(cellsOf(await readGrid(GRID(1e6, 2e6, 10), { "a.prj": prj }))).toEqual(near([3.048, 3.048]));
});

async function expectPlacedAsByGdal(file) {
  const { georeference } = await readWithSides(file);
  const corner = [georeference.west, georeference.north];
  const [expected] = gdalTransform(gdal("gdalsrsinfo", "-o wkt2 --single-line", [file]).trim(), "EPSG:4326", [corner]);
  const place = (await requireProjectionAsync(georeference.crs, "It")).inverse(...corner);
  expect([georeference.crs, metresApart(place, expected) < 0.05]).toEqual([georeference.crs, true]);
}

testWithGdal("headers from before WKT are placed as GDAL places them", async () => {
  const source = translate(roughGrid(), "a.tif", "-a_ullr -300000 900000 -297510 898650");
  for (const crs of [
    "+proj=aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +x_0=100 +y_0=200 +datum=NAD83",
    "+proj=lcc +lat_0=33 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +datum=NAD27",
    "+proj=stere +lat_0=-90 +lat_ts=-70 +lon_0=5 +datum=WGS84",
    "+proj=laea +lat_0=40 +lon_0=5 +datum=WGS84",
  ]) {
    const file = translate(source, "a.bil", ["-of", "ENVI", "-a_srs", crs, "--config", "GDAL_PAM_ENABLED", "NO"]);
    const header = file.replace(/bil$/, "hdr");
    fs.writeFileSync(header, fs.readFileSync(header, "utf8").replace(/^coordinate system string.*/m, ""));
    await expectPlacedAsByGdal(file);
  }
  for (const lines of [
    "ALBERS\nDatum NAD27\nUnits METERS\nParameters\n 29 30 0.0\n 45 30 0.0\n-96 0 0.0\n 23 0 0.0\n100.0\n0.0",
    "TRANSVERSE\nDatum WGS84\nUnits FEET\nParameters\n0.9999\n-111 30 0.0\n 31 0 0.0\n0.0\n0.0",
    "MERCATOR\nDatum WGS84\nUnits METERS\nParameters\n10 0 0.0\n 40 0 0.0\n0.0\n0.0",
  ]) {
    const file = scratch("a.asc", GRID(-300000, 900000, 30));
    fs.writeFileSync(file.replace(/asc$/, "prj"), `Projection ${lines}\n`);
    await expectPlacedAsByGdal(file);
  }
});

testWithGdal("a GeoTIFF's own unit, and the datum beneath a projection that it spells out, count", async () => {
  const wkt = (code) => gdal("gdalsrsinfo", `-o wkt1 --single-line EPSG:${code}`).trim();
  const inFeet = wkt(32149)
    .replace(/UNIT\["metre",1,AUTHORITY\["EPSG","9001"\]\]/, 'UNIT["foot",0.3048,AUTHORITY["EPSG","9002"]]')
    .replace('"false_easting",500000', `"false_easting",${500000 / 0.3048}`);
  const feet = translate(roughGrid(), "a.tif", [
    "-a_srs",
    inFeet,
    ..."-a_ullr 1300000 500000 1300830 499550".split(" "),
  ]);
  expect(cellsOf(await readWithSides(feet))).toEqual(near([3.048, 3.048], 9));
  await expectPlacedAsByGdal(feet);
  const custom = wkt(23032)
    .replace('"central_meridian",9', '"central_meridian",9.5')
    .replace(/,AUTHORITY\["EPSG","23032"\]/, "")
    .replace("UTM zone 32N", "own");
  await expectPlacedAsByGdal(translate(roughGrid(), "a.tif", ["-a_srs", custom]));
});

test("a national grid keeps its unit far from home, and a continental one is measured", async () => {
  expect(cellsOf(await readGrid(GRID(600000, 5150000, 30), {}, { crs: "EPSG:31287" }))).toEqual([30, 30]);
  // Europe's conformal cone, between its standard parallels.
  expect((await readGrid(GRID(4e6, 2.8e6, 30), {}, { crs: "EPSG:3034" })).cellSizeX).toBeCloseTo(30 / 0.966, 1);
});
