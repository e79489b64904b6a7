import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { isGeographic, normalCrs } from "../../../src/core/geo/crs.js";
import { centreOf, latticeOf } from "../../../src/core/geo/lattice.js";
import { groundScaleAsync, requireProjectionAsync } from "../../../src/core/geo/projection.js";
import { gdalCodes, gdalMeasures, hasRightCells, metresApart, testWithGdalSystems } from "../../support/gdalSystems.js";
import { seeded } from "../../support/seeded.js";

if (SOAK) jest.setTimeout(1_800_000);

/** Metres. GDAL has grids of shifts for a few datums, and shifts those that we take for WGS84. */
const DATUM_TOLERANCE = 6;
const PROJECTION_TOLERANCE = 0.05;
/** Systems that GDAL 3.6 shifts otherwise at the place that is tried. Their projections must still agree. */
const OTHER_SHIFT = [
  // The dataset has had a better shift since.
  30729, 30730,
  // The shift is given as offsets in degrees, for which we have a translation.
  4120, 4815,
  // The place is at sea, outside the area of every shift. GDAL takes another one for it than that of the whole datum.
  2137, 26332,
];
/** GDAL 3.6 computes these otherwise than EPSG defines them. They have tests of their own. */
const OTHER_METHOD = [2163, 9311, 31300];

function sampleOf(codes, count) {
  const random = seeded(15);
  return codes
    .map((code) => [random(), code])
    .sort((a, b) => a[0] - b[0])
    .slice(0, count)
    .map(([, code]) => code);
}

const codeOf = ({ crs }) => Number(crs.slice(5));

async function verdictOf(measure) {
  const field = await readHeightField(measure.bytes, { name: "a.tif", sideFiles: measure.sideFiles });
  if (!hasRightCells([field.cellSizeX, field.cellSizeZ], measure)) return "wrong cells";
  const projection = await requireProjectionAsync(field.georeference.crs, "It").catch(({ message }) => message);
  if (typeof projection === "string")
    return /its projection, .*, is not supported/.test(projection) ? "refused" : projection;
  const centre = centreOf(latticeOf(field));
  const place = projection.inverse(...centre);
  const back = projection.forward(...place);
  if (!((Math.hypot(back[0] - centre[0], back[1] - centre[1]) * field.cellSizeX) / measure.step < 0.5))
    return "no way back";
  const placed = metresApart(place, measure.place);
  const projected = metresApart((projection.unshifted ?? projection).inverse(...centre), measure.onOwnDatum);
  if (!(Math.min(placed, projected) < PROJECTION_TOLERANCE)) return "wrong projection";
  if (placed < DATUM_TOLERANCE) return "agrees";
  // Outside the area of every shift GDAL applies none, and we apply that of the whole datum.
  const leftUnshifted = metresApart(measure.place, measure.onOwnDatum) < PROJECTION_TOLERANCE;
  return leftUnshifted || OTHER_SHIFT.includes(codeOf(measure)) ? "other shift" : "wrong place";
}

testWithGdalSystems("a GeoTIFF in any EPSG system has GDAL's scale and place, or is refused by name", async () => {
  const codes = sampleOf(gdalCodes(), SOAK ? Infinity : 200).filter((code) => !OTHER_METHOD.includes(code));
  const measures = gdalMeasures(codes.map((code) => ({ crs: `EPSG:${code}` }))).filter(({ error }) => !error);
  const verdicts = {};
  for (const measure of measures) (verdicts[await verdictOf(measure)] ??= []).push(codeOf(measure));
  const { agrees, refused = [], "other shift": shifted = [], ...wrong } = verdicts;
  if (SOAK) process.stderr.write(`${agrees.length} agree; refused: ${refused}; shifted otherwise: ${shifted}\n`);
  expect(wrong).toEqual({});
  expect(agrees.length).toBeGreaterThan(0.98 * codes.length);
  expect(refused.length + shifted.length).toBeLessThan(0.005 * codes.length);
});

testWithGdalSystems(
  "so has a .prj file in each dialect, for each method, unit, meridian and order of axes",
  async () => {
    const codes = [
      2046, 2065, 2136, 2314, 3078, 3139, 3295, 3375, 3832, 3993, 3994, 4313, 4805, 4807, 5041, 5169, 5472, 5514, 6247,
      6627, 6933, 6966, 8044, 8045, 8441, 8857, 23032, 23700, 24200, 26712, 27200, 27572, 28992, 29873, 31251, 31287,
      31370, 31467, 3032, 4087,
    ];
    const texts = ["WKT1_ESRI", "WKT1", "WKT2_2019"];
    const wrong = [];
    for (const measure of gdalMeasures(codes.map((code) => ({ crs: `EPSG:${code}`, texts })))) {
      if ((await verdictOf(measure)) !== "agrees") wrong.push(measure.crs);
      for (const [dialect, text] of Object.entries(measure.texts).filter(([, written]) => written)) {
        const crs = normalCrs(text);
        const cells = (await groundScaleAsync(crs, ...measure.point)).map((scale) => scale * measure.step);
        const place = (await requireProjectionAsync(crs, "It")).inverse(...measure.point);
        if (!hasRightCells(cells, measure) || !(metresApart(place, measure.place) < DATUM_TOLERANCE))
          wrong.push(`${measure.crs} ${dialect}`);
      }
    }
    expect(wrong).toEqual([]);
  },
);

test("Belgium's grid of 1972 is the same map under its old method as under its new one", async () => {
  const [old, current] = await Promise.all(["EPSG:31300", "EPSG:31370"].map((crs) => requireProjectionAsync(crs, "")));
  expect(metresApart(old.inverse(251763, 153034), current.inverse(251763, 153034))).toBeLessThan(0.1);
});

test("the US National Atlas is projected from the sphere of 6,370,997 m", async () => {
  const { unshifted } = await requireProjectionAsync("EPSG:9311", "");
  // Ten degrees due south of its centre, along a chord.
  expect(unshifted.forward(-100, 35)[1]).toBeCloseTo(-2 * 6370997.24 * Math.sin((5 * Math.PI) / 180), 1);
});

test("codes in degrees are known by the dataset, not by their number", () => {
  const inDegrees = (codes) => codes.filter((code) => isGeographic(`EPSG:${code}`));
  const geographic = [3819, 4326, 4807, 4979, 5498, 6319, 6783, 7843, 9518, 20046];
  expect(inDegrees(geographic)).toEqual(geographic);
  expect(inDegrees([4026, 4087, 4217, 4647, 4978, 5703, 7405, 99999])).toEqual([]);
});

test("a projection that is not supported is refused by name, and its file keeps its unit", async () => {
  await expect(requireProjectionAsync("EPSG:22300", "It")).rejects.toThrow(
    /Tunisia Mining Grid, is not supported.*"crs"/,
  );
  expect(await groundScaleAsync("EPSG:22300", 270, 360)).toEqual([1000, 1000]);
  await expect(requireProjectionAsync("EPSG:99999", "It")).rejects.toThrow('"EPSG:99999", which is not a known');
});
