import fs from "node:fs";
import { unzipSync } from "fflate";
import { serve } from "../../../scripts/browser.cjs";
import { HeightField } from "../../../src/core/field/heightField.js";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { writeHeightField } from "../../../src/core/formats/writeHeightField.js";
import { fieldSourceFields, fileSourceFields } from "../../../src/core/preset/fileSourceFields.js";
import { parseField } from "../../../src/core/schema/parse.js";
import { readDrapedImageAsync } from "../../../src/core/source/drapedImage.js";
import { loadFieldSourceAsync, loadFileSourceAsync } from "../../../src/core/source/fileSource.js";
import {
  expectSameSamples,
  gdal,
  gdalRead,
  gdalTransform,
  largestDifference,
  roughGrid,
  testWithGdal,
  testWithGdalAndData,
  translate,
  warp,
} from "../../support/gdal.js";
import { dataPath, readData, testWithData } from "../../support/sharedData.js";

const blobOf = (bytes, name) => `${URL.createObjectURL(new Blob([bytes]))}#${name}`;
const real = (name) => blobOf(readData(name), name);
const loadFile = (settings, options = {}) =>
  loadFileSourceAsync(parseField(fileSourceFields, settings, "source"), options);
const loadField = (field, settings) =>
  loadFieldSourceAsync(parseField(fieldSourceFields, { field, ...settings }, "source"), {});
const holesIn = ({ heights }) => heights.reduce((count, height) => count + Number.isNaN(height), 0);
const heightAt = ({ grid, placement }, x, z) => grid.heightAt(x - placement.offsetX, z - placement.offsetZ);
const elevationAt = (source, longitude, latitude) => {
  const { x, z } = source.geo.toLocal(longitude, latitude, 0);
  return source.geo.toGeographic(x, heightAt(source, x, z), z).height;
};

function fieldOf(columns, rows, height, init = {}) {
  return new HeightField({
    columns,
    rows,
    heights: Float32Array.from({ length: columns * rows }, (_, i) => height(i % columns, Math.floor(i / columns))),
    ...init,
  });
}

async function tiffOf(columns, rows, georeference, height) {
  const { west, north, stepX, stepY } = georeference;
  const field = fieldOf(columns, rows, (column, row) => height(west + column * stepX, north - row * stepY), {
    georeference,
  });
  return blobOf(await writeHeightField(field, "tif"), "a.tif");
}

describe("no data", () => {
  const saddle = (column, row) => 500 + 2 * column - row + ((column - 40) * (row - 30)) / 20;
  const pond = (column, row) => Math.hypot(column - 30, row - 50) < 5;
  const lake = (column, row) => Math.hypot(column - 80, row - 40) < 22;
  const whole = fieldOf(120, 90, saddle);
  const holed = fieldOf(120, 90, (column, row) => (pond(column, row) || lake(column, row) ? NaN : saddle(column, row)));

  test("a field is passed through untouched by default", async () => expect((await loadField(holed)).grid).toBe(holed));

  test("auto fills small voids and leaves large ones; fill fills all; a saddle, being harmonic, comes back", async () => {
    expectSameSamples(
      (await loadField(holed, { noData: "auto" })).grid,
      fieldOf(120, 90, (column, row) => (lake(column, row) ? NaN : saddle(column, row))),
      0.01,
    );
    expectSameSamples((await loadField(holed, { noData: "fill" })).grid, whole, 0.05);
    expect(holed.sample(30, 50)).toBeNaN();
  });

  test("a number is the height of the voids, zero too", async () => {
    expect((await loadField(holed, { noData: 0 })).grid.heights).toEqual(holed.heights.map((height) => height || 0));
  });

  test("a land of nothing but voids is refused", () =>
    expect(
      loadField(
        fieldOf(3, 3, () => NaN),
        { noData: "fill" },
      ),
    ).rejects.toThrow('"source.field" holds no heights'));

  testWithData(
    "by default the Pyrenees lose their voids without a spike, and a catchment keeps its outline",
    async () => {
      const { grid } = await loadFile({ url: real("N42E001.hgt") });
      expect([holesIn(grid), grid.minHeight, grid.maxHeight]).toEqual([0, 349, 3100]);
      expect(holesIn((await loadFile({ url: real("hugo_site.asc") })).grid)).toBe(2028);
    },
  );
});

test("de-terracing comes closer to the true land, and moves no sample by more than half a step", async () => {
  const truth = fieldOf(160, 120, (column, row) => 40 * Math.sin(column / 50) + 25 * Math.cos(row / 35) + column / 9);
  const stepped = fieldOf(160, 120, (column, row) => 8 * Math.round(truth.sample(column, row) / 8));
  const { grid } = await loadField(stepped, { deterrace: true });
  const error = ({ heights }) =>
    Math.sqrt(heights.reduce((sum, height, i) => sum + (height - truth.heights[i]) ** 2, 0));
  expect(error(grid)).toBeLessThan(error(stepped) / 2.5);
  expect(largestDifference(grid.heights, stepped.heights)).toBeLessThanOrEqual(4.0001);
});

describe("several files", () => {
  testWithData("two SRTM tiles keep every sample, and share their common row", async () => {
    const { grid } = await loadFile({ url: [real("N41E001.hgt.zip"), real("N42E001.hgt")], noData: "hole" });
    const [north, south] = [
      await readHeightField(readData("N42E001.hgt")),
      await readHeightField(readData("N41E001.hgt.zip")),
    ];
    expect([grid.columns, grid.rows, grid.georeference.north]).toEqual([1201, 2401, 43]);
    expect(largestDifference(grid.heights.subarray(0, 1201 * 1201), north.heights)).toBe(0);
    expect(largestDifference(grid.heights.subarray(1200 * 1201), south.heights)).toBe(0);
  });

  testWithGdal("the finest wins, in another projection too, and fades in from its rim", async () => {
    const coarse = await tiffOf(
      60,
      50,
      { crs: "EPSG:4326", west: 10.3, north: 46.52, stepX: 0.001, stepY: 0.001 },
      (longitude) => 1000 * longitude - 10000,
    );
    const fine = await tiffOf(
      160,
      160,
      { crs: "EPSG:32632", west: 601200, north: 5150800, stepX: 10, stepY: 10 },
      () => 400,
    );
    for (const url of [
      [coarse, fine],
      [fine, coarse],
    ]) {
      const source = await loadFile({ url });
      const [middle, outside] = gdalTransform("EPSG:32632", "EPSG:4326", [
        [602000, 5150000],
        [600600, 5151500],
      ]);
      expect([source.grid.cellSizeX, source.grid.georeference.crs, elevationAt(source, ...middle)]).toEqual([
        10,
        "EPSG:32632",
        400,
      ]);
      expect(elevationAt(source, ...outside)).toBeCloseTo(1000 * outside[0] - 10000, 2);
      const { x, z } = source.geo.toLocal(...middle, 0);
      const profile = Array.from({ length: 120 }, (_, i) => heightAt(source, x - 10 * i, z));
      // Unfeathered, the step would be 80 m.
      expect(largestDifference(profile.slice(1), profile.slice(0, -1))).toBeLessThan(8);
    }
  });

  test("tiles meet across the antimeridian", async () => {
    const tile = (west, height) =>
      tiffOf(11, 11, { crs: "EPSG:4326", west, north: -16, stepX: 0.1, stepY: 0.1 }, () => height);
    const source = await loadFile({ url: [await tile(179, 5), await tile(-180, 9)] });
    expect([source.grid.columns, elevationAt(source, 179.5, -16.5), elevationAt(source, -179.5, -16.5)]).toEqual([
      21, 5, 9,
    ]);
  });

  test("files too far apart, or of no place, are refused by name", async () => {
    const tile = (west, north) => tiffOf(3, 3, { crs: "EPSG:4326", west, north, stepX: 0.001, stepY: 0.001 }, () => 1);
    await expect(loadFile({ url: [await tile(0, 0), await tile(50, 50)] })).rejects.toMatchObject({
      code: "too-large",
    });
    await expect(loadFile({ url: [await tile(0, 0), blobOf(new Uint8Array(8), "b%20c.r16")] })).rejects.toThrow(
      '"b c.r16" does not say where on Earth',
    );
  });
});

describe("places on Earth", () => {
  for (const name of ["vinschgau.tif", "olinda-dem.tif", "zion-srtm.tif"]) {
    testWithGdalAndData(`${name}: samples lie where gdaltransform puts them, to 1 cm`, async () => {
      const { grid, geo } = await loadFile({ url: real(name) });
      const samples = [
        [0, 0],
        [grid.columns - 1, 17],
        [40, grid.rows - 1],
      ];
      const lines = gdal(
        "gdaltransform",
        "-t_srs EPSG:4326 -output_xy",
        [dataPath(name)],
        samples.map(([column, row]) => `${column + 0.5} ${row + 0.5}\n`).join(""),
      );
      for (const [i, [column, row]] of samples.entries()) {
        const place = lines.split("\n")[i].split(" ").map(Number);
        const [x, z] = [
          (column - (grid.columns - 1) / 2) * grid.cellSizeX,
          ((grid.rows - 1) / 2 - row) * grid.cellSizeZ,
        ];
        expect(largestDifference(Object.values(geo.toLocal(...place, 7)), [x, 7, z])).toBeLessThan(0.01);
        expect(largestDifference(Object.values(geo.toGeographic(x, 7, z)), [...place, 7])).toBeLessThan(1e-7);
      }
    });
  }

  testWithData(
    "two tiles with one origin meet without a seam, curved too, and where their common row has a void",
    async () => {
      const settings = { origin: { longitude: 1.3, latitude: 42.2 }, curvature: true };
      const [north, south] = [
        readData("N42E001.hgt"),
        new Uint8Array(unzipSync(readData("N41E001.hgt.zip"))["N41E001.hgt"]),
      ];
      for (let column = 500; column < 510; column++)
        for (const [bytes, row] of [
          [north, 1200],
          [north, 1199],
          [south, 0],
        ])
          bytes.set([0x80, 0], 2 * (1201 * row + column));
      const [a, b] = [
        await loadFile({ url: blobOf(north, "N42E001.hgt"), ...settings }),
        await loadFile({ url: blobOf(south, "N41E001.hgt"), ...settings }),
      ];
      expect(a.placement.offsetZ - 600 * a.grid.cellSizeZ).toBeCloseTo(b.placement.offsetZ + 600 * b.grid.cellSizeZ, 6);
      expect([a.placement.offsetX, a.grid.cellSizeX]).toEqual([b.placement.offsetX, b.grid.cellSizeX]);
      expect(largestDifference(a.grid.heights.slice(-1201), b.grid.heights.slice(0, 1201))).toBeLessThan(1e-3);
      expect(holesIn(a.grid)).toBe(0);
    },
  );

  testWithGdal(
    "a projected land shares the frame of its origin, and stays unresampled if the origin names its projection",
    async () => {
      const origin = { longitude: 10.2, latitude: 46.4 };
      const plane = (x, y) => (x - 600000) / 10 + (y - 5150000) / 20;
      const url = await tiffOf(
        70,
        50,
        { crs: "EPSG:32632", west: 600000, north: 5151000, stepX: 30, stepY: 30 },
        plane,
      );
      const degrees = await loadFile({
        url: await tiffOf(3, 3, { crs: "EPSG:4326", west: 10, north: 46, stepX: 0.1, stepY: 0.1 }, () => 0),
        origin,
      });
      const [turned, kept] = [
        await loadFile({ url, origin }),
        await loadFile({ url, origin: { ...origin, crs: "EPSG:32632" } }),
      ];
      const [place] = gdalTransform("EPSG:32632", "EPSG:4326", [[601234, 5150321]]);
      expect(turned.geo.toLocal(...place, 0)).toEqual(degrees.geo.toLocal(...place, 0));
      for (const source of [turned, kept]) expect(elevationAt(source, ...place)).toBeCloseTo(plane(601234, 5150321), 2);
      expect([kept.grid.columns, kept.grid.rows, kept.grid.cellSizeX]).toEqual([70, 50, 30]);
    },
  );

  testWithGdal("curved land sinks below the origin's horizon as the ellipsoid does", async () => {
    const url = await tiffOf(
      201,
      201,
      { crs: "EPSG:4326", west: 9.5, north: 46.5, stepX: 0.005, stepY: 0.005 },
      () => 0,
    );
    const source = await loadFile({ url, curvature: true });
    const places = [
      [10.5, 46],
      [10, 46.5],
      [9.6, 45.7],
    ];
    const pipeline =
      "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad +step +proj=cart +ellps=WGS84 +step +proj=topocentric +lon_0=10 +lat_0=46 +ellps=WGS84";
    const ups = gdal("gdaltransform", ["-ct", pipeline], [], places.map((place) => `${place.join(" ")} 0\n`).join(""))
      .trim()
      .split("\n")
      .map((line) => Number(line.split(" ")[2]));
    for (const [i, place] of places.entries()) {
      const { x, y, z } = source.geo.toLocal(...place, 0);
      expect(y / ups[i]).toBeCloseTo(1, 2);
      expect(
        source.grid.raycast({ x: x * 0.999999, y: 100, z: z * 0.999999 }, { x: 0, y: -1, z: 0 }).point.y,
      ).toBeCloseTo(y, 2);
    }
  });
});

describe("loading", () => {
  let server;
  let requests = 0;
  beforeAll(async () => {
    const ramp = fieldOf(65, 65, (column, row) => column + row);
    const asc = await writeHeightField(ramp, "asc");
    server = await serve({
      "/ramp.r16": await writeHeightField(ramp, "r16"),
      "/a.flt": await writeHeightField(ramp, "r32"),
      "/a.hdr": "ncols 65\nnrows 65\ncellsize 12\nbyteorder LSBFIRST\n",
      "/counted.asc": (_, response) => response.end(asc, () => requests++),
      "/broken.asc": (_, response) =>
        response.writeHead(200, { "content-length": 9999 }).write("ncols", () => response.destroy()),
      "/slow.asc": (_, response) => response.write("ncols"),
    });
  });
  afterAll(() => server.close());

  test("a failed download names the file and the cause, but not the query", async () => {
    await expect(loadFile({ url: `${server.url}/none.tif?key=secret` })).rejects.toMatchObject({
      code: "load-failed",
      message: `"${server.url}/none.tif" could not be loaded: the server answered 404 Not Found.`,
    });
    await expect(loadFile({ url: `${server.url}/broken.asc` })).rejects.toMatchObject({
      code: "load-failed",
      message: expect.stringContaining("broken.asc"),
    });
    await expect(
      loadFile({ url: `${server.url}/slow.asc` }, { signal: AbortSignal.timeout(30) }),
    ).rejects.toMatchObject({ code: "cancelled" });
  });

  test("a header that is not listed is fetched from beside its file", async () => {
    expect((await loadFile({ url: `${server.url}/a.flt?v=1.2` })).grid).toMatchObject({
      cellSizeX: 12,
      maxHeight: 128,
    });
  });

  test("only a change of filters reuses the file, and progress rises to 1", async () => {
    const url = `${server.url}/counted.asc`;
    const fractions = [];
    const plain = await loadFile({ url }, { onProgress: (fraction) => fractions.push(fraction) });
    const filtered = await loadFile({ url, filters: [{ type: "subdivide", factor: 2 }] });
    expect([requests, plain.grid.columns, filtered.grid.columns, filtered.grid.cellSizeX]).toEqual([1, 65, 129, 0.5]);
    await loadFile({ url, filters: [{ type: "subdivide", factor: 2 }] });
    expect(requests).toBe(2);
    expect([fractions, fractions.at(-1)]).toEqual([fractions.toSorted((a, b) => a - b), 1]);
  });

  test("grey levels with no heights given make mountains, not needles", async () => {
    expect((await loadFile({ url: `${server.url}/ramp.r16`, cellSize: 3 })).grid.maxHeight).toBeCloseTo(
      (64 * 3) / 6,
      4,
    );
    expect((await loadFile({ url: `${server.url}/ramp.r16`, maxHeight: 900 })).grid).toMatchObject({
      maxHeight: 900,
      cellSizeX: 1,
    });
  });

  testWithData("a tile of metres with no place keeps its heights and gets a plausible width", async () => {
    const { grid } = await loadFile({ url: real("fuji.png") });
    expect([grid.maxHeight, grid.cellSizeX]).toEqual([3751, expect.closeTo((6 * (3751 - 13.7)) / 511, 3)]);
  });
});

describe("draped pictures", () => {
  /** What gdalwarp makes of a picture on the texels of `image`. */
  function warpedLike(image, { grid }, file, flags) {
    const { west, north, stepX, stepY, crs } = grid.georeference;
    const [east, south] = [west + (grid.columns - 1) * stepX, north - (grid.rows - 1) * stepY];
    const [dx, dy] = [(east - west) / (image.width - 1) / 2, (north - south) / (image.height - 1) / 2];
    return warp(
      file,
      "a.tif",
      [
        "-t_srs",
        crs,
        "-te",
        west - dx,
        south - dy,
        east + dx,
        north + dy,
        "-ts",
        image.width,
        image.height,
        "-et",
        0,
        ...flags,
      ].map(String),
    );
  }

  testWithGdalAndData("Zion's land cover, in UTM, falls on its heights, in degrees, as gdalwarp puts it", async () => {
    const source = await loadFile({ url: real("zion-srtm.tif") });
    const image = await readDrapedImageAsync(readData("zion-landcover.tif"), source, {
      name: "cover",
      maxSize: 700,
      classes: true,
    });
    const { heights } = gdalRead(warpedLike(image, source, dataPath("zion-landcover.tif"), ["-r", "near"]));
    const wrong = heights.filter((value, i) =>
      value === value
        ? image.pixels[4 * i] !== value || image.pixels[4 * i + 3] !== 255
        : image.pixels[4 * i + 3] !== 0,
    );
    expect([image.width, image.height, new Set(heights).size]).toEqual([700, 700, 9]);
    expect(wrong.length / heights.length).toBeLessThan(0.001);
  });

  testWithGdalAndData("Olinda's Landsat bands are picked and lined up, and can be stretched", async () => {
    const source = await loadFile({ url: real("olinda-dem.tif") });
    const options = { name: "landsat", maxSize: 2048, bands: [3, 2, 1] };
    const image = await readDrapedImageAsync(readData("olinda-landsat.tif"), source, options);
    const red = gdalRead(warpedLike(image, source, dataPath("olinda-landsat.tif"), ["-r", "bilinear"]), 3);
    const meanError = (rgba, { heights }) =>
      heights.reduce((sum, value, i) => sum + Math.abs(value - rgba[4 * i]), 0) / heights.length;
    expect(meanError(image.pixels, red)).toBeLessThan(0.1);
    const { pixels } = await readDrapedImageAsync(readData("olinda-landsat.tif"), source, {
      ...options,
      stretch: [10, 90],
    });
    const sorted = gdalRead(dataPath("olinda-landsat.tif"), 3).heights.sort();
    const stretched = translate(
      dataPath("olinda-landsat.tif"),
      "a.tif",
      `-b 3 -scale ${sorted[(sorted.length / 10) | 0]} ${sorted[(0.9 * sorted.length) | 0]} 0 255`,
    );
    expect(meanError(pixels, gdalRead(warpedLike(image, source, stretched, ["-r", "bilinear"])))).toBeLessThan(0.5);
  });

  testWithGdal("a PNG is left to the browser, unless it holds classes or has a world file", async () => {
    const file = roughGrid({ holes: false });
    const source = await loadFile({ url: blobOf(fs.readFileSync(file), "a.tif") });
    const png = translate(file, "a.png", "-of PNG -ot Byte -scale -srcwin 10 0 40 45 -co WORLDFILE=YES");
    const [bytes, { heights: greys }, options] = [fs.readFileSync(png), gdalRead(png), { name: "a.png", maxSize: 512 }];
    expect(await readDrapedImageAsync(bytes, source, options)).toBeUndefined();
    expect([
      ...(await readDrapedImageAsync(bytes, source, { ...options, classes: true })).pixels.filter(
        (_, i) => i % 4 === 0,
      ),
    ]).toEqual([...greys]);
    const placed = await readDrapedImageAsync(bytes, source, {
      ...options,
      sideFiles: { "a.wld": fs.readFileSync(png.replace(/png$/, "wld")) },
    });
    expect([placed.width, ...placed.pixels.subarray(4 * 9, 4 * 11)]).toEqual([
      83,
      0,
      0,
      0,
      0,
      greys[0],
      greys[0],
      greys[0],
      255,
    ]);
    const elsewhere = fs.readFileSync(translate(file, "b.tif", "-a_srs EPSG:32633"));
    await expect(readDrapedImageAsync(elsewhere, source, { ...options, name: "b.tif" })).rejects.toThrow(
      '"b.tif" lies elsewhere on Earth',
    );
  });

  testWithGdal("a JPEG-compressed GeoTIFF in YCbCr keeps its colours", async () => {
    const file = roughGrid({ holes: false });
    const photo = translate(
      file,
      "a.tif",
      "-ot Byte -b 1 -b 1 -b 1 -scale_1 0 2300 150 250 -scale_2 0 2300 120 60 -scale_3 0 2300 10 50 -co COMPRESS=JPEG -co PHOTOMETRIC=YCBCR -co BLOCKYSIZE=16",
    );
    const { pixels } = await readDrapedImageAsync(
      fs.readFileSync(photo),
      await loadFile({ url: blobOf(fs.readFileSync(file), "a.tif") }),
      { name: "a", maxSize: 512 },
    );
    for (const band of [1, 2, 3])
      expect(
        largestDifference(
          pixels.filter((_, i) => i % 4 === band - 1),
          gdalRead(photo, band).heights,
        ),
      ).toBeLessThan(6);
  });
});
