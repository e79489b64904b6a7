import fs from "node:fs";
import { covers } from "../../../src/core/stream/tileSetFormat.js";
import {
  gdal,
  gdalRead,
  INNER_MASK,
  largestDifference,
  scratch,
  testWithGdal,
  testWithGdalAndData,
  translate,
} from "../../support/gdal.js";
import { dataPath } from "../../support/sharedData.js";
import { bake, elevationFile, factsOf, gridOf, pictureFile, pixelsOf, tilesIn } from "./bakedSet.js";

const PNG = ["--imagery-format", "png"];
/** 2560 m on a side, so that a pixel of zoom 0 is 10 m. */
const flatLand = () => elevationFile({ columns: 256 }, () => 0);
const scenery = (x, y) => [
  120 + 60 * Math.sin(x / 90) * Math.cos(y / 130),
  110 + 50 * Math.sin((x + y) / 110),
  90 + 40 * Math.cos(x / 70 - y / 150),
];
const hazy = (colour) => colour.map((level, channel) => 60 + 10 * channel + 170 * (level / 255) ** 0.7);

/** The root mean square, over a rectangle of pixels, of the difference from `colourAt`. */
function errorIn(set, zoom, [left, top, columns, rows], colourAt) {
  const [pixelAt, step] = [pixelsOf(set, "imagery"), 10 / 2 ** zoom];
  const squares = gridOf(columns, rows, (i, j) => {
    const pixel = pixelAt(zoom, left + i, top + j);
    return (
      colourAt((left + i + 0.5) * step, -(top + j + 0.5) * step).reduce(
        (sum, level, channel) => sum + (pixel[channel] - level) ** 2,
        0,
      ) / 3
    );
  });
  return Math.sqrt(squares.reduce((a, b) => a + b) / squares.length);
}

test("a chain of scenes takes the tones of the first, unless told not to", async () => {
  const scenes = [
    pictureFile({ columns: 110, rows: 256 }, scenery),
    pictureFile({ west: 1500, columns: 106, rows: 256 }, (x, y) => scenery(x, y).map((level) => 0.6 * level)),
    pictureFile({ west: 700, columns: 120, rows: 256 }, (x, y) => hazy(scenery(x, y))),
  ];
  const words = [await flatLand(), "--imagery", ...scenes, ...PNG];
  expect(errorIn(await bake(words), 0, [0, 0, 256, 256], scenery)).toBeLessThan(1);
  expect(errorIn(await bake([...words, "--no-match"]), 0, [0, 0, 256, 256], scenery)).toBeGreaterThan(30);
});

test("an inset is matched at the scale of its base, so that it keeps its fine contrast, and only it is stored deep", async () => {
  const detailed = (x, y) => scenery(x, y).map((level) => level + 25 * Math.sin((Math.PI * x) / 2.5));
  const inset = pictureFile({ west: 700, north: -700, step: 1.25, columns: 400 }, (x, y) =>
    detailed(x, y).map((level) => 30 + 0.7 * level),
  );
  const set = await bake([await flatLand(), "--imagery", inset, pictureFile({ columns: 256 }, scenery), ...PNG]);
  expect(errorIn(set, 3, [610, 610, 300, 300], detailed)).toBeLessThan(1.5);
  expect(errorIn(set, 0, [0, 0, 256, 256], scenery)).toBeLessThan(1);
  const { maxzoom, coverage } = factsOf(set).imagery;
  const promised = [0, 1, 2, 3]
    .flatMap((z) => Array.from({ length: 4 ** z }, (_, i) => [z, i >> z, i % 2 ** z]))
    .filter((tile) => covers(coverage, ...tile));
  expect([maxzoom, promised.length]).toEqual([3, 7]);
  expect(tilesIn(set, "imagery").map(({ z, x, y }) => [z, x, y])).toEqual(promised);
});

test("a picture fades in from its edge and from its collar, but not from the joints of its sheets", async () => {
  const sheet = (west) =>
    pictureFile({ west, north: -640, step: 5, columns: 128, rows: 256 }, (x) =>
      x > 1800 ? [0, 0, 0] : [200, 200, 200],
    );
  const words = [
    await flatLand(),
    "--imagery",
    pictureFile({ columns: 256 }, () => [40, 40, 40]),
    sheet(640),
    sheet(1280),
    "--no-match",
    "--imagery-no-data",
    0,
    ...PNG,
  ];
  const lineOf = async (...flags) => {
    const pixelAt = pixelsOf(await bake([...words, ...flags]), "imagery");
    return gridOf(512, 1, (column) => pixelAt(1, column, 256)[0]);
  };
  const [soft, hard] = [await lineOf(), await lineOf("--feather", 0)];
  expect([soft[127], soft[255], soft[256], soft[370]]).toEqual([40, 200, 200, 40]);
  expect([soft, hard].map((line) => largestDifference(line.subarray(1), line.subarray(0, -1)))).toEqual([8, 160]);
});

test("pan-sharpening takes brightness from the fine grey picture, and colour from the coarse one", async () => {
  const truth = (x, y) => scenery(x, y).map((level) => level + 30 * Math.sin((Math.PI * y) / 5));
  const pan = pictureFile({ step: 2.5, columns: 512 }, (x, y) => {
    const [red, green, blue] = truth(x, y);
    return Array(3).fill(20 + 0.8 * (0.299 * red + 0.587 * green + 0.114 * blue));
  });
  const set = await bake([await flatLand(), "--imagery", pictureFile({ columns: 256 }, scenery), "--pan", pan, ...PNG]);
  expect(errorIn(set, 2, [40, 40, 400, 400], truth)).toBeLessThan(1.5);
  expect(errorIn(set, 2, [40, 40, 400, 400], scenery)).toBeGreaterThan(18);
});

testWithGdalAndData("baked relief is the light of gdaldem's hillshade", async () => {
  const land = translate(dataPath("vinschgau.tif"), "land.tif", "-srcwin 60 50 120 90");
  const pixelAt = pixelsOf(
    await bake([land, "--grid", "source", "--relief", 1, "--sun-azimuth", 100, "--sun-altitude", 50, ...PNG]),
    "imagery",
  );
  const shade = scratch("shade.tif");
  gdal("gdaldem", "hillshade -az 100 -alt 50 -alg ZevenbergenThorne", [land, shade]);
  const { heights: cosines } = gdalRead(shade);
  const expected = gridOf(
    118,
    88,
    (i, j) =>
      180 * (0.15 + (0.85 * (cosines[(j + 1) * 120 + i + 1] - 1)) / 254 / Math.sin((50 * Math.PI) / 180)) ** (1 / 2.2),
  );
  expect(
    largestDifference(
      gridOf(118, 88, (i, j) => pixelAt(0, i + 1, j + 1)[0]),
      expected,
    ),
  ).toBeLessThan(1.2);
});

test("relief on the Web Mercator grid goes by true metres, and lights an inset without steps", async () => {
  // At 60° north, a metre of the map is half a metre of ground, so this is a slope of 45° that faces west.
  const place = { west: 0, north: 8_400_100, crs: "EPSG:3857" };
  const land = await elevationFile({ ...place, columns: 40, step: 20 }, (x) => x / 2);
  const photo = pictureFile({ ...place, columns: 300, step: 2.5 }, () => [100, 100, 100]);
  const set = await bake([land, "--imagery", photo, "--relief", 1, "--sun-azimuth", 270, ...PNG]);
  const [pixelAt, { zoom, left, top }] = [pixelsOf(set, "imagery"), factsOf(set).imagery.coverage.at(-1)];
  const levels = new Set(gridOf(240, 1, (i) => pixelAt(zoom, 256 * left + 30 + i, 256 * top + 256)[0]));
  expect([...levels]).toEqual([Math.round(100 * (0.15 + 0.85 * Math.SQRT2) ** (1 / 2.2))]);
});

testWithGdalAndData("JPEG tiles are as true and as small as libjpeg's", async () => {
  const photo = translate(
    dataPath("olinda-landsat.tif"),
    "photo.png",
    "-b 3 -b 2 -b 1 -srcwin 0 0 256 256 -scale 30 130 0 255",
  );
  fs.rmSync(`${photo}.aux.xml`);
  const original = [1, 2, 3].flatMap((band) => [...gdalRead(photo, band).heights]);
  const errorOf = (file) =>
    Math.sqrt(
      [1, 2, 3]
        .flatMap((band) => [...gdalRead(file, band).heights])
        .reduce((sum, level, i) => sum + (level - original[i]) ** 2, 0),
    );
  for (const quality of [20, 100]) {
    const [{ file, bytes }] = tilesIn(
      await bake([await flatLand(), "--imagery", photo, "--quality", quality]),
      "imagery",
    );
    const peer = translate(photo, "peer.jpg", `-co QUALITY=${quality}`);
    expect(errorOf(file) / errorOf(peer)).toBeLessThan(1.02);
    expect(bytes.length / fs.statSync(peer).size).toBeLessThan(1.02);
  }
});

testWithGdal("a tile is a PNG with alpha only where land lacks imagery", async () => {
  const land = await elevationFile({ columns: 400, rows: 200 }, () => 0);
  const set = await bake([
    land,
    "--imagery",
    pictureFile({ columns: 400, rows: 200 }, (x, y) => [...scenery(x, y), x > 3000 ? 0 : 255]),
  ]);
  expect(tilesIn(set, "imagery").map(({ z, x, bytes }) => [z, x, bytes[0] === 0xff ? "jpeg" : "png"])).toEqual([
    [0, 0, "png"],
    [1, 0, "jpeg"],
    [1, 1, "png"],
  ]);
  expect([299, 300].map((column) => pixelsOf(set, "imagery")(1, column, 9)[3])).toEqual([255, 0]);
  expect(errorIn(set, 1, [0, 190, 256, 10], (x, y) => scenery(2 * x, 2 * y))).toBeLessThan(3);
});

testWithGdal("a TIFF's inner mask is a gap in the imagery", async () => {
  const picture = pictureFile({ columns: 256 }, (x, y) => [...scenery(x, y), x > 1000 ? 0 : 255]);
  const masked = translate(picture, "a.tif", `${INNER_MASK} -b 1 -b 2 -b 3 -co TILED=YES`);
  const pixelAt = pixelsOf(await bake([await flatLand(), "--imagery", masked, ...PNG]), "imagery");
  expect([99, 100].map((column) => pixelAt(0, column, 128)[3])).toEqual([255, 0]);
});

testWithGdal("every kind of picture file gives the same colours", async () => {
  const [land, picture] = [await flatLand(), pictureFile({ columns: 256 }, scenery)];
  const cases = [
    [translate(picture, "a.tif", "-co TILED=YES -co BLOCKXSIZE=64 -co BLOCKYSIZE=64 -co COMPRESS=LZW"), 0.4],
    [
      translate(
        picture,
        "a.tif",
        "-b 1 -b 2 -b 3 -co TILED=YES -co COMPRESS=JPEG -co PHOTOMETRIC=YCBCR -co JPEG_QUALITY=98",
      ),
      3,
    ],
    [
      translate(
        picture,
        "a.tif",
        "-b 3 -b 2 -b 1 -b 1 -b 1 -colorinterp gray,undefined,undefined,undefined,undefined -co INTERLEAVE=BAND",
      ),
      0.4,
      "--bands",
      "3,2,1",
    ],
    [translate(picture, "a.jpg", "-b 1 -b 2 -b 3 -co QUALITY=98"), 3],
    [translate(picture, "a.png", "-ot UInt16 -scale 0 255 0 65535"), 0.4],
  ];
  for (const [file, tolerance, ...flags] of cases)
    expect(errorIn(await bake([land, "--imagery", file, ...flags, ...PNG]), 0, [0, 0, 256, 256], scenery)).toBeLessThan(
      tolerance,
    );

  const deep = translate(picture, "a.tif", "-b 1 -b 2 -b 3 -ot UInt16 -scale 0 255 5000 9000");
  const stretched = (x, y) =>
    scenery(x, y).map((level, channel) => (255 * (level - [60, 60, 50][channel])) / [120, 100, 80][channel]);
  expect(
    errorIn(await bake([land, "--imagery", deep, "--stretch", "0,100", ...PNG]), 0, [0, 0, 256, 256], stretched),
  ).toBeLessThan(1.2);
});
