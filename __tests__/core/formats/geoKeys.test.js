import fs from "node:fs";
import {
  expectSamePlace,
  expectSameSamples,
  gdalRead,
  readWithSides,
  roughGrid,
  scratch,
  testWithGdal,
  translate,
  warp,
} from "../../support/gdal.js";

const SYSTEMS = [
  ["EPSG:31287", [250000, 380000, 250830, 379550]],
  ["EPSG:6319", [-112, 37.045, -111.917, 37]],
];

/** A copy of a little-endian TIFF, with the doubles of one tag changed. */
function withTag(file, tag, change) {
  const bytes = fs.readFileSync(file);
  const directory = bytes.readUInt32LE(4);
  const entries = Array.from({ length: bytes.readUInt16LE(directory) }, (_, i) => directory + 2 + 12 * i);
  const entry = entries.find((at) => bytes.readUInt16LE(at) === tag);
  const [count, start] = [bytes.readUInt32LE(entry + 4), bytes.readUInt32LE(entry + 8)];
  const values = change(Array.from({ length: count }, (_, i) => bytes.readDoubleLE(start + 8 * i)));
  values.forEach((value, i) => bytes.writeDoubleLE(value, start + 8 * i));
  return scratch("changed.tif", bytes);
}

async function expectAsByGdal(file, reference = file) {
  const [ours, theirs] = [await readWithSides(file), gdalRead(reference)];
  expectSameSamples(ours, theirs);
  expectSamePlace(ours, theirs);
}

for (const kind of ["Area", "Point"]) {
  const placed = (crs, corners) =>
    translate(roughGrid(), "a.tif", `-a_srs ${crs} -a_ullr ${corners.join(" ")} -mo AREA_OR_POINT=${kind}`);

  testWithGdal(`PixelIs${kind} lies where GDAL has it, whichever pixel is tied`, async () => {
    for (const [crs, corners] of SYSTEMS) {
      const file = placed(crs, corners);
      await expectAsByGdal(file);
      await expectAsByGdal(withTag(file, 33922, ([, , , x, y]) => [20.5, 7, 0, x, y, 0]));
    }
  });

  testWithGdal(`PixelIs${kind} that runs from the south or east is turned as gdalwarp turns it`, async () => {
    for (const [crs, [west, north, east, south]] of SYSTEMS) {
      const upright = (file, flags = "") =>
        warp(file, "up.tif", `-te ${west} ${south} ${east} ${north} -ts 83 45 ${flags}`);
      for (const corners of [
        [west, south, east, north],
        [east, south, west, north],
      ]) {
        const file = placed(crs, corners);
        await expectAsByGdal(file, upright(file));
      }
      // GDAL takes a negative scale for a mistake, unless it is told to follow the standard.
      const tied = withTag(placed(crs, [west, north, east, south]), 33922, ([, , , x, y]) => [
        0,
        0,
        0,
        x,
        north + south - y,
        0,
      ]);
      const negative = withTag(tied, 33550, ([x, y]) => [x, -y]);
      await expectAsByGdal(negative, upright(negative, "--config GTIFF_HONOUR_NEGATIVE_SCALEY YES"));
    }
  });
}
