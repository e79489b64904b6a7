import { HeightField } from "../../../src/core/field/heightField.js";
import { applyFiltersAsync } from "../../../src/core/generate/applyFilters.js";
import { filtersField } from "../../../src/core/generate/filterFields.js";
import { generateHeightField } from "../../../src/core/generate/generateHeightField.js";
import { depressionShare, eachGradient, gridAlignment, pyrenees } from "../../support/landMeasures.js";
import { readData, testWithData } from "../../support/sharedData.js";

function fieldOf(columns, rows, heightAt, cellSizeX = 10, cellSizeZ = cellSizeX) {
  const heights = Float32Array.from({ length: columns * rows }, (_, at) =>
    heightAt(((at % columns) - (columns - 1) / 2) * cellSizeX, ((rows - 1) / 2 - Math.floor(at / columns)) * cellSizeZ),
  );
  return new HeightField({ columns, rows, heights, cellSizeX, cellSizeZ });
}
const filtered = (field, ...filters) => applyFiltersAsync(field, filters, { workers: 0 });
const sum = (values) => values.reduce((total, value) => total + value, 0);
const ramp = fieldOf(101, 2, (x) => 600 + x);
const rough = () => generateHeightField({ resolution: 193, cellSize: 20 }, { workers: 0 });

describe("curves", () => {
  const bias = (b, t) => t ** (Math.log(b) / Math.log(0.5));
  const formulas = {
    glacier: (t, s) => bias((1 - s) / 2, t),
    canyon: (t, s) => (t < 0.5 ? bias((1 - s) / 2, 2 * t) / 2 : 1 - bias((1 - s) / 2, 2 - 2 * t) / 2),
    plateau: (t, s) => (t < 0.5 ? bias((1 - s) / 2, 2 * t) / 2 : 1 - bias((1 + s) / 2, 2 - 2 * t) / 2),
  };

  test.each(Object.keys(formulas))("%s follows its bias and gain formula", async (type) => {
    for (const strength of [0, 0.25, 0.75, 0.999]) {
      const result = await filtered(ramp, { type, strength });
      for (let column = 0; column <= 100; column++)
        expect(result.sample(column, 0)).toBeCloseTo(100 + 1000 * formulas[type](column / 100, strength), 3);
    }
  });

  test("curve passes through its points and does not overshoot them", async () => {
    const { heights } = await filtered(ramp, { type: "curve", points: [0, 0.1, 0.1, 0.9, 0.5] });
    expect([0, 25, 37, 50, 75, 100].map((column) => heights[column])).toEqual([100, 200, 200, 200, 1000, 600]);
    expect(Math.max(...heights)).toBe(1000);
  });

  test.each([0, 1])(
    "terrace makes its number of cliffs, and keeps the order of heights (variation %d)",
    async (variation) => {
      const { heights } = await filtered(
        fieldOf(2001, 2, (x) => x, 1),
        { type: "terrace", steps: 5, strength: 1, variation },
      );
      const rises = Array.from({ length: 2000 }, (_, column) => heights[column + 1] - heights[column]);
      expect(Math.min(...rises)).toBeGreaterThanOrEqual(0);
      expect(rises.filter((rise, index) => rise > 1.5 && !(rises[index + 1] > 1.5))).toHaveLength(5);
    },
  );
});

test("island sinks the whole rim and keeps the middle", async () => {
  const result = await filtered(
    fieldOf(41, 21, (x) => 300 + x),
    { type: "island" },
  );
  expect([result.sample(40, 10), result.sample(20, 0), result.sample(31, 20), result.sample(20, 10)]).toEqual([
    100, 100, 100, 300,
  ]);
});

test.each([7, 45])(
  "smooth spreads a spike to a deviation of %d m both ways, on cells that are not square",
  async (radius) => {
    const result = await filtered(
      fieldOf(81, 61, (x, z) => Number(x === 0 && z === 0), 5, 12),
      { type: "smooth", radius },
    );
    expect(sum(result.heights)).toBeCloseTo(1, 5);
    expect(Math.sqrt(sum(result.heights.map((weight, at) => weight * (((at % 81) - 40) * 5) ** 2)))).toBeCloseTo(
      radius,
      2,
    );
    expect(
      Math.sqrt(sum(result.heights.map((weight, at) => weight * ((Math.floor(at / 81) - 30) * 12) ** 2))),
    ).toBeCloseTo(radius, 2);
  },
);

test("subdivide keeps the surface, the extent and the place on Earth", async () => {
  const surface = (x, z) => (x * x) / 50 + 2 * z;
  const georeference = { crs: "EPSG:4326", west: 1, north: 43, stepX: 0.4, stepY: 0.2 };
  const result = await filtered(new HeightField({ ...fieldOf(9, 6, surface, 10, 20), georeference }), {
    type: "subdivide",
    factor: 4,
  });
  expect(result).toMatchObject({
    columns: 33,
    rows: 21,
    cellSizeX: 2.5,
    cellSizeZ: 5,
    georeference: { ...georeference, stepX: 0.1, stepY: 0.05 },
  });
  expect(result.heightAt(12.5, -15)).toBeCloseTo(surface(12.5, -15), 4);
});

test("meander moves the ground, but no further than its distance", async () => {
  const slope = fieldOf(200, 200, (x) => x);
  const moved = (await filtered(slope, { type: "meander", distance: 50, featureSize: 200 })).heights
    .map((height, at) => Math.abs(height - slope.heights[at]))
    .sort();
  expect(moved.at(-1)).toBeLessThanOrEqual(50);
  expect(moved.at(-1)).toBeGreaterThan(25);
});

describe("a layer", () => {
  const land = fieldOf(101, 60, (x) => 600 + x);
  const layer = { type: "layer", featureSize: 100, minHeight: 300, maxHeight: 800 };

  test.each([
    ["add", (height, other) => height + other],
    ["max", Math.max],
    ["min", Math.min],
    ["multiply", (height, other) => 100 + ((height - 100) * (other - 300)) / 500],
  ])("blends by %s", async (blend, expected) => {
    const alone = await filtered(land, { ...layer, blend: "mix" });
    expect(alone.minHeight).toBeGreaterThan(300);
    expect(alone.maxHeight).toBeLessThan(800);
    expect(alone.maxHeight - alone.minHeight).toBeGreaterThan(350);
    const { heights } = await filtered(land, { ...layer, blend });
    expect(heights.every((height, at) => Math.abs(height - expected(land.heights[at], alone.heights[at])) < 1e-3)).toBe(
      true,
    );
  });

  test("shows only where its mask lets it", async () => {
    const byHeight = await filtered(land, { ...layer, mask: "height", maskRange: [0.5, 0.6] });
    expect(byHeight.heights.every((height, at) => at % 101 <= 50 === (height === land.heights[at]))).toBe(true);
    const byNoise = await filtered(land, { ...layer, mask: "noise", maskSize: 200, maskRange: [0.5, 0.5] });
    expect(
      byNoise.heights.filter((height, at) => height === land.heights[at]).length / land.heights.length,
    ).toBeCloseTo(0.5, 0.4);
  });
});

test("a cone and a crater stand where they are put, north being +z", async () => {
  const flat = fieldOf(101, 101, () => 0);
  const place = { x: 200, z: 100, radius: 150 };
  const [cone, crater] = [
    await filtered(flat, { type: "cone", height: 80, ...place }),
    await filtered(flat, { type: "crater", depth: 30, ...place }),
  ];
  expect([cone.heightAt(200, 100), cone.maxHeight, cone.heightAt(200, -100)]).toEqual([80, 80, 0]);
  expect([crater.heightAt(200, 100), crater.heightAt(-200, 100)]).toEqual([-30, 0]);
});

test.each([
  [90, 1],
  [270, -1],
])("dunes in a wind towards %d° are steep on their lee side", async (windDirection, downwind) => {
  const dunes = await filtered(
    fieldOf(300, 300, () => 0, 5),
    { type: "dunes", windDirection, spacing: 150, height: 20 },
  );
  let falling = 0;
  eachGradient(dunes, (east) => (falling += Number(east * downwind < 0) / 298 ** 2));
  expect(falling).toBeGreaterThan(0.15);
  expect(falling).toBeLessThan(0.35);
  expect(dunes.maxHeight).toBeLessThanOrEqual(20);
});

describe("thermal erosion", () => {
  test("brings a cliff down to the angle of repose, and loses no ground", async () => {
    const cliff = fieldOf(60, 5, (x) => (x < 0 ? 40 : 0), 5, 8);
    const result = await filtered(cliff, { type: "thermal", slope: 30, iterations: 1000 });
    let steepest = 0;
    eachGradient(result, (east) => (steepest = Math.max(steepest, -east)));
    expect((Math.atan(steepest) * 180) / Math.PI).toBeCloseTo(30, 0);
    expect(sum(result.heights) / sum(cliff.heights)).toBeCloseTo(1, 4);
    expect([
      result.maps.wear[29] > 0.5,
      result.maps.sediment[30] > 0.5,
      result.maps.wear[30],
      result.maps.sediment[29],
    ]).toEqual([true, true, 0, 0]);
  });
});

describe("droplet erosion", () => {
  test("carries ground downhill, and digs no pit and builds no spike even at its strongest", async () => {
    const before = await generateHeightField(
      { resolution: 129, cellSize: 10, filters: [{ type: "canyon", strength: 0.95 }] },
      { workers: 0 },
    );
    const after = await filtered(before, { type: "droplet", strength: 1, density: 4 });
    const meanHeight = (weights) => sum(weights.map((weight, at) => weight * before.heights[at])) / sum(weights);
    expect(meanHeight(after.maps.wear)).toBeGreaterThan(meanHeight(after.maps.sediment) + 50);
    expect(after.minHeight).toBeGreaterThanOrEqual(before.minHeight);
    expect(after.maxHeight).toBeLessThanOrEqual(before.maxHeight);
    // Drops that dry up or leave the land take their load along; none comes from nowhere.
    expect(sum(after.heights)).toBeLessThan(sum(before.heights));
  });
});

describe("fluvial erosion", () => {
  const bare = { type: "fluvial", strength: 1, roughness: 0, deposition: 0 };

  test("drains every hollow of fBm", async () => {
    const before = await rough();
    expect(depressionShare(before)).toBeGreaterThan(0.08);
    expect(depressionShare(await filtered(before, { type: "fluvial" }))).toBe(0);
  });

  test("without rivers, a tower settles to a round cone of the given slope, on cells that are not square", async () => {
    const tower = fieldOf(129, 101, (x, z) => (Math.hypot(x, z) < 500 ? 5000 : 0), 10, 13);
    const result = await filtered(tower, { ...bare, slope: 30, valleySize: 1e6, seaLevel: 0 });
    for (let degrees = 0; degrees < 360; degrees += 23) {
      const at = (radius) =>
        result.heightAt(radius * Math.cos((degrees * Math.PI) / 180), radius * Math.sin((degrees * Math.PI) / 180));
      expect(Math.abs((at(100) - at(400)) / 300 / Math.tan(Math.PI / 6) - 1)).toBeLessThan(0.05);
    }
  });

  test("leaves rivers whose slope falls with the square root of their catchment", async () => {
    const before = await generateHeightField(
      { resolution: 193, cellSize: 20, minHeight: 2000, maxHeight: 2010 },
      { workers: 0 },
    );
    before.heights[96] = 0;
    const { heights, maps } = await filtered(before, { ...bare, valleySize: 40, iterations: 4 });
    const slopeOfRivers = (samples) => {
      const slopes = [];
      maps.flow.forEach((flow, at) => {
        if (Math.abs(Math.log2((193 ** 2 / 4) ** flow / samples)) > 0.3 || heights[at] > 1990) return;
        slopes.push(
          Math.max(
            ...[1, 193, -1, -193, 192, 194, -192, -194].map(
              (offset, side) => (heights[at] - heights[at + offset]) / (side < 4 ? 1 : Math.SQRT2),
            ),
          ),
        );
      });
      return slopes.sort((a, b) => a - b)[slopes.length >> 1];
    };
    expect(Math.log(slopeOfRivers(50) / slopeOfRivers(800)) / Math.log(16)).toBeCloseTo(0.5, 0.7);
  });

  test("cuts deeper as its strength grows, and not at all at 0", async () => {
    const before = await rough();
    const volumes = [];
    for (const strength of [0, 0.3, 0.6, 1])
      volumes.push(sum((await filtered(before, { ...bare, slope: 20, strength })).heights));
    expect(volumes[0]).toBe(sum(before.heights));
    expect(volumes[3]).toBeLessThan(volumes[2]);
    expect(volumes[2]).toBeLessThan(volumes[1]);
  });

  test("leaves the sea bed alone", async () => {
    const before = await rough();
    const after = await filtered(before, { ...bare, seaLevel: 300 });
    expect(before.heights.every((height, at) => height > 300 || Math.abs(after.heights[at] - height) < 0.5)).toBe(true);
  });

  test("maps much flow and sediment in the valleys, and ignores the grid's directions", async () => {
    const result = await filtered(await rough(), { type: "fluvial", strength: 1, uplift: 1 });
    const meanHeight = (weights) => sum(weights.map((weight, at) => weight * result.heights[at])) / sum(weights);
    const mean = sum(result.heights) / result.heights.length;
    expect(meanHeight(result.maps.flow.map((flow) => Number(flow > 0.7)))).toBeLessThan(0.7 * mean);
    expect(meanHeight(result.maps.sediment)).toBeLessThan(0.7 * mean);
    expect(gridAlignment(result)).toBeCloseTo(0.5, 1);
  });

  test.each([0.3, 1])("with an uplift of %d, a faint erosion is a faint change", async (uplift) => {
    const drained = await filtered(await rough(), { ...bare, strength: 0.5 });
    const { heights } = await filtered(drained, { ...bare, strength: 0.001, uplift });
    expect(
      heights.reduce((most, height, at) => Math.max(most, Math.abs(height - drained.heights[at])), 0),
    ).toBeLessThan(9);
  });

  test("drains the hollows of a land that is finer than its finest grid, but not those of the sea bed", async () => {
    const noise = { type: "layer", featureSize: 1500, hurst: 0.6, maxHeight: 900 };
    const before = await filtered(
      fieldOf(3601, 40, () => 0, 30),
      noise,
    );
    expect(depressionShare(before)).toBeGreaterThan(0.1);
    expect(depressionShare(await filtered(before, { type: "fluvial" }))).toBe(0);
    const { heights } = await filtered(before, { ...bare, seaLevel: 2000 });
    expect(heights.every((height, at) => Math.abs(height - before.heights[at]) < 0.5)).toBe(true);
  });

  test("works on a strip longer than its finest grid", async () => {
    const strip = fieldOf(2500, 12, (x, z) => 300 + 200 * Math.sin(x / 300) - Math.abs(z));
    const result = await filtered(strip, { ...bare, slope: 10 });
    expect([result.columns, result.maps.flow.length, result.heights.every(Number.isFinite)]).toEqual([
      2500,
      30_000,
      true,
    ]);
    expect(sum(result.heights)).toBeLessThan(0.95 * sum(strip.heights));
  });
});

test.each(Object.keys(filtersField.item.types).filter((type) => type !== "function"))(
  "%s keeps holes, makes none, and leaves its input alone",
  async (type) => {
    const field = fieldOf(
      70,
      45,
      (x, z) => (Math.hypot(x - 100, z) < 90 || x < -320 ? NaN : 200 + 0.3 * x + 60 * Math.sin(z / 40)),
      10,
      14,
    );
    const before = field.heights.slice();
    const result = await applyFiltersAsync(field, [{ type }]);
    const factor = type === "subdivide" ? 2 : 1;
    expect(field.heights).toEqual(before);
    expect(
      before.every(
        (height, at) =>
          Number.isNaN(height) === Number.isNaN(result.sample(factor * (at % 70), factor * Math.floor(at / 70))),
      ),
    ).toBe(true);
    expect(
      (
        await filtered(
          fieldOf(5, 4, () => NaN),
          { type },
        )
      ).heights.every(Number.isNaN),
    ).toBe(true);
  },
);

test.each([[null], [{}], [Promise.resolve(ramp)]])("%p is refused as a field", async (field) => {
  await expect(filtered(field, { type: "smooth" })).rejects.toMatchObject({
    code: "invalid-setting",
    message: "field must be a HeightField.",
  });
});

test("bad filters are refused by name", async () => {
  await expect(filtered(ramp, { type: "glaciar" })).rejects.toThrow("filters[0].type");
  await expect(
    filtered(
      fieldOf(1100, 1100, () => 0),
      { type: "subdivide", factor: 8 },
    ),
  ).rejects.toThrow("filters[0].factor would make 8793 × 8793");
});

testWithData("a light erosion of the Pyrenees keeps the mountains and drains them", async () => {
  const tile = pyrenees(readData("N42E001.hgt"));
  // Outside a soak, the quarter with the high ground.
  const [first, rows] = SOAK ? [0, 1201] : [300, 300];
  const real = new HeightField({ ...tile, rows, heights: tile.heights.slice(1201 * first, 1201 * (first + rows)) });
  const voids = real.heights.filter(Number.isNaN).length;
  expect(voids).toBeGreaterThan(1000);
  const result = await applyFiltersAsync(real, [{ type: "fluvial", strength: 0.3 }]);
  const changes = result.heights.map((height, at) => Math.abs(height - real.heights[at])).filter(Number.isFinite);
  expect(changes.length).toBe(1201 * rows - voids);
  expect(sum(changes) / changes.length).toBeLessThan(15);
  expect(depressionShare(result)).toBe(0);
});
