// Each brush against a closed form or a slow reference, on a lopsided grid whose cells are not square.
import { HeightField, loadGroundAsync } from "../../../src/core/index.js";
import { seeded } from "../../support/seeded.js";

const [COLUMNS, ROWS, CELL_X, CELL_Z] = [121, 81, 1, 1.25];
const SAMPLES = Array.from({ length: COLUMNS * ROWS }, (_, at) => ({
  at,
  x: ((at % COLUMNS) - 60) * CELL_X,
  z: (40 - Math.floor(at / COLUMNS)) * CELL_Z,
}));

const flat = () => 0;
const slope = (x, z) => 0.2 * x - 0.1 * z;
const rolling = (x, z) => 4 * Math.sin(x / 5) + 3 * Math.cos(z / 7) + 0.05 * x;

async function edited(shape, strokes) {
  const field = new HeightField({
    columns: COLUMNS,
    rows: ROWS,
    cellSizeX: CELL_X,
    cellSizeZ: CELL_Z,
    heights: Float32Array.from(SAMPLES, ({ x, z }) => shape(x, z)),
  });
  const ground = await loadGroundAsync({ source: { type: "field", field } });
  ground.apply(strokes);
  return Object.assign(ground, { before: field.heights, after: ground.heightField.heights });
}

/** The largest difference from `expected`; infinite where only one of them has ground. */
function worst({ after }, expected) {
  return SAMPLES.reduce((most, { at, x, z }) => {
    const height = expected(x, z, at);
    return Number.isNaN(height) !== Number.isNaN(after[at])
      ? Infinity
      : Math.max(most, Math.abs(height - after[at]) || 0);
  }, 0);
}

function fade(distance, hardness) {
  const t = Math.min(1, Math.max(0, (distance - hardness) / (1 - hardness)));
  return 1 - 3 * t ** 2 + 2 * t ** 3;
}

const DAB = { x: 7.3, z: -11.6, radius: 24 };
const away = (x, z) => Math.hypot(x - DAB.x, z - DAB.z) / DAB.radius;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const changes = ({ before, after }, within = () => true) =>
  SAMPLES.filter(({ x, z }) => within(x, z)).map(({ at }) => after[at] - before[at]);

test.each([
  ["raise", 1],
  ["lower", -1],
])("%s moves the ground by its amount times a cubic fade", async (type, sign) => {
  const ground = await edited(rolling, { type, ...DAB, amount: 6, hardness: 0.25 });
  expect(worst(ground, (x, z) => rolling(x, z) + sign * 6 * fade(away(x, z), 0.25))).toBeLessThan(1e-5);
});

test("a dab over the corner is cut off there, and one beyond the land does nothing", async () => {
  const ground = await edited(flat, { type: "raise", x: 60, z: 50, radius: 10 });
  expect(worst(ground, (x, z) => fade(Math.hypot(x - 60, z - 50) / 10, 0))).toBeLessThan(1e-6);
  const types = ["raise", "smooth", "flatten", "noise", "erode", "hole", "fill"];
  expect(types.filter((type) => ground.apply({ type, x: 500, z: 0 }))).toEqual([]);
});

test("flatten blends toward a height, by default that at the centre", async () => {
  const toward = (height, strength) => (x, z) =>
    slope(x, z) + (height - slope(x, z)) * strength * fade(away(x, z), 0.5);
  expect(
    worst(await edited(slope, { type: "flatten", ...DAB, height: 9, strength: 0.6 }), toward(9, 0.6)),
  ).toBeLessThan(1e-5);
  expect(worst(await edited(slope, { type: "flatten", ...DAB }), toward(slope(DAB.x, DAB.z), 1))).toBeLessThan(1e-5);
});

test("smooth is a convolution with a tent a quarter of the radius wide, and leaves a slope alone up to the land's edge", async () => {
  const random = seeded(3);
  const ground = await edited(() => 10 * random(), { type: "smooth", ...DAB, strength: 0.8 });
  const [across, down] = [3, 2];
  const tent = (offset, half) => (2 * half + 1 - Math.abs(offset)) / (2 * half + 1) ** 2;
  expect(
    worst(ground, (x, z, at) => {
      if (away(x, z) >= 1) return ground.before[at];
      let mean = 0;
      for (let j = -2 * down; j <= 2 * down; j++)
        for (let i = -2 * across; i <= 2 * across; i++)
          mean += tent(i, across) * tent(j, down) * ground.before[at + j * COLUMNS + i];
      return ground.before[at] + (mean - ground.before[at]) * 0.8 * fade(away(x, z), 0.3);
    }),
  ).toBeLessThan(1e-4);
  expect(worst(await edited(slope, { type: "smooth", x: -55, z: 48, radius: 30 }), slope)).toBeLessThan(1e-4);
});

describe("noise", () => {
  const whole = { type: "noise", x: 0, z: 0, radius: 200, hardness: 1, featureSize: 20, amount: 1 };
  const pattern = async (settings) => (await edited(flat, { ...whole, ...settings })).after;

  test.each(["plain", "ridged", "billowy", "erosive"])(
    "%s is one pattern fixed to the land, times the amount and the fade",
    async (style) => {
      const unit = await pattern({ style });
      const [low, high] = [Math.min(...unit), Math.max(...unit)];
      expect([low >= (style === "plain" ? -1 : 0), high <= 1, high - low > 0.4]).toEqual([true, true, true]);
      const ground = await edited(rolling, { ...whole, ...DAB, style, amount: -7, hardness: 0.2 });
      expect(worst(ground, (x, z, at) => rolling(x, z) - 7 * unit[at] * fade(away(x, z), 0.2))).toBeLessThan(1e-5);
      expect(await pattern({ style, seed: 1 })).not.toEqual(unit);
    },
  );

  test("one band of each style is the plain one folded, and bias is Schlick's", async () => {
    const [plain, billowy, ridged, biased] = await Promise.all(
      [{}, { style: "billowy" }, { style: "ridged" }, { style: "billowy", bias: 0.2 }].map((settings) =>
        pattern({ ...settings, octaves: 1 }),
      ),
    );
    expect(worst({ after: billowy }, (x, z, at) => Math.abs(plain[at]))).toBeLessThan(1e-6);
    expect(worst({ after: ridged }, (x, z, at) => (1 - Math.abs(plain[at])) ** 2)).toBeLessThan(1e-6);
    expect(worst({ after: biased }, (x, z, at) => billowy[at] / (3 * (1 - billowy[at]) + 1))).toBeLessThan(1e-6);
  });

  test("stretched to the east, it changes that many times more slowly that way", async () => {
    const heights = await pattern({ stretch: 4, stretchDirection: 90, featureSize: 8, octaves: 1 });
    const steepness = (step, metres) =>
      sum(SAMPLES.filter(({ x, z }) => x < 60 && z > -50).map(({ at }) => Math.abs(heights[at + step] - heights[at]))) /
      metres;
    expect(steepness(COLUMNS, CELL_Z) / steepness(1, CELL_X) / 4).toBeCloseTo(1, 0.3);
  });
});

describe("stamp", () => {
  // Brighter to the right and to the top: 0.6·u + 0.4·v, which bilinear filtering keeps exact.
  const grey = [0.4, 0.7, 1, 0, 0.3, 0.6];
  const stamp = { type: "stamp", ...DAB, hardness: 1, amount: 10, image: { width: 3, height: 2, data: grey } };
  const rise = (right, up) =>
    Math.abs(right) > 24 || Math.abs(up) > 12 ? NaN : 10 * ((0.6 * (right + 24)) / 48 + (0.4 * (up + 12)) / 24);

  test.each([
    ["numbers", stamp.image],
    ["16 bits", { width: 3, height: 2, data: Uint16Array.from(grey, (value) => Math.round(65_535 * value)) }],
    ["RGBA", { width: 3, height: 2, data: Uint8ClampedArray.from(grey.flatMap((value) => [255 * value, 9, 9, 255])) }],
    [
      "a HeightField",
      new HeightField({ columns: 3, rows: 2, heights: Float32Array.from(grey, (value) => 500 + 80 * value) }),
    ],
  ])("adds an image of %s with its top to the north", async (_, image) => {
    expect(
      worst(await edited(slope, { ...stamp, image }), (x, z) => slope(x, z) + (rise(x - DAB.x, z - DAB.z) || 0)),
    ).toBeLessThan(0.03);
  });

  test.each([
    ["replace", (_, stamped) => stamped],
    ["max", Math.max],
    ["min", Math.min],
  ])("turned to the east, in mode %s", async (mode, combine) => {
    expect(
      worst(await edited(rolling, { ...stamp, mode, rotation: 90, height: -4 }), (x, z) => {
        const stamped = rise(DAB.z - z, x - DAB.x) - 4;
        return Number.isNaN(stamped) ? rolling(x, z) : combine(rolling(x, z), stamped);
      }),
    ).toBeLessThan(1e-4);
  });
});

test("erode wears a peak down and builds up its foot, within the radius, and leaves level ground alone", async () => {
  const cone = (x, z) => Math.max(0, 20 - 2 * DAB.radius * away(x, z));
  const ground = await edited(cone, { type: "erode", ...DAB, hardness: 0.9, strength: 1 });
  const [top, foot] = [
    sum(changes(ground, (x, z) => away(x, z) < 0.3)),
    sum(changes(ground, (x, z) => away(x, z) >= 0.3)),
  ];
  expect(top).toBeLessThan(-50);
  // Part of what leaves the peak comes to rest below it, the rain carries the rest off, and none is made.
  expect(foot / -top).toBeGreaterThan(0.25);
  expect(foot / -top).toBeLessThanOrEqual(1);
  expect(changes(ground, (x, z) => away(x, z) >= 1).some(Boolean)).toBe(false);
  expect(worst(await edited(() => 5, { type: "erode", ...DAB }), () => 5)).toBe(0);
});

test("a hole removes just the samples within its radius, and fill brings them back with what was done meanwhile", async () => {
  const ground = await edited(rolling, { type: "hole", ...DAB });
  expect(worst(ground, (x, z, at) => (away(x, z) <= 1 ? NaN : ground.before[at]))).toBe(0);
  expect(ground.raycast({ ...DAB, y: 100 }, { x: 0, y: -1, z: 0 })).toBeNull();
  ground.apply([
    { type: "raise", ...DAB },
    { type: "fill", ...DAB },
  ]);
  expect(worst(ground, (x, z) => rolling(x, z) + fade(away(x, z), 0))).toBeLessThan(1e-5);
});

test("fill continues a slope across a void of the source, which other brushes leave as it is", async () => {
  const voided = (x, z) => (away(x, z) < 0.3 ? NaN : slope(x, z));
  expect(worst(await edited(voided, { type: "fill", ...DAB }), slope)).toBeLessThan(1e-4);
  const worked = await edited(
    voided,
    ["raise", "smooth", "erode", "noise"].map((type) => ({ type, ...DAB })),
  );
  expect(worst(worked, voided)).toBeLessThan(10);
});

describe("along a line", () => {
  const points = [
    { x: -40, z: -20 },
    { x: 40, z: 20 },
  ];
  const LENGTH = Math.hypot(80, 40);
  /** Metres along the line from its middle, and from the line. */
  const place = (x, z) => {
    const along = Math.max(-LENGTH / 2, Math.min(LENGTH / 2, (80 * x + 40 * z) / LENGTH));
    return { along, distance: Math.hypot(x - (80 * along) / LENGTH, z - (40 * along) / LENGTH) };
  };

  test("a ridge has its height on the line and falls to nothing at half its width", async () => {
    const ground = await edited(slope, { type: "ridge", points, width: 30, height: 12, roughness: 0 });
    expect(
      worst(ground, (x, z) => {
        const inward = Math.max(
          0,
          1 - (Math.hypot(place(x, z).distance / 15, 0.05) - 0.05) / (Math.hypot(1, 0.05) - 0.05),
        );
        return slope(x, z) + 12 * inward ** 2 * (2 - inward);
      }),
    ).toBeLessThan(1e-4);
  });

  test("a curved ridge passes through its points at their own heights", async () => {
    const crest = [
      { x: -40, z: 0, y: 20 },
      { x: 0, z: 25, y: 30 },
      { x: 40, z: -10, y: 15 },
    ];
    const ground = await edited(slope, { type: "ridge", points: crest, width: 30, roughness: 0 });
    expect(crest.map(({ x, z }) => ground.heightAt(x, z))).toEqual(crest.map(({ y }) => expect.closeTo(y, 2)));
  });

  test("a river's bed is a parabola below the heights of its points", async () => {
    const ground = await edited(flat, {
      type: "river",
      points: [
        { ...points[0], y: -1 },
        { ...points[1], y: -5 },
      ],
      width: 10,
      depth: 2,
      bank: 8,
    });
    expect(
      worst(ground, (x, z, at) => {
        const { along, distance } = place(x, z);
        return distance >= 13
          ? 0
          : distance > 5
            ? ground.after[at]
            : -3 - (4 * along) / LENGTH - 2 * (1 - (distance / 5) ** 2);
      }),
    ).toBeLessThan(0.01);
  });

  test.each([1, -1])(
    "a river through hills never climbs and never fills, whichever end comes first (%d)",
    async (way) => {
      const hills = (x) => 2 * Math.sin(x / 5) - 0.2 * x;
      const ground = await edited(hills, {
        type: "river",
        points: [
          { x: -50 * way, z: 0 },
          { x: 50 * way, z: 0 },
        ],
        width: 8,
      });
      const falls = Array.from(
        { length: 100 },
        (_, step) => ground.heightAt(step - 50, 0) - ground.heightAt(step - 49, 0),
      );
      expect(Math.min(...falls)).toBeGreaterThan(0);
      expect(Math.max(...changes(ground))).toBe(0);
    },
  );

  test("a road between two heights is a plane, whatever lay there", async () => {
    const ground = await edited(rolling, {
      type: "road",
      points: [
        { ...points[0], y: 2 },
        { ...points[1], y: 10 },
      ],
      width: 8,
      bank: 6,
    });
    const random = seeded(5);
    for (let count = 0; count < 200; count++) {
      const [along, aside] = [0.9 * (random() - 0.5), (8 * (random() - 0.5)) / LENGTH];
      expect(ground.heightAt(80 * along - 40 * aside, 40 * along + 80 * aside)).toBeCloseTo(6 + 8 * along, 4);
    }
    expect(changes(ground, (x, z) => place(x, z).distance > 4 + 1.61 + 6).some(Boolean)).toBe(false);
  });

  test("a road over a cliff keeps to its greatest slope, and cuts as much as it fills", async () => {
    const ground = await edited((x) => 5 * Math.tanh(x), {
      type: "road",
      points: [
        { x: -55, z: 0 },
        { x: 55, z: 0 },
      ],
      maxSlope: 8,
    });
    const rises = Array.from(
      { length: 110 },
      (_, step) => ground.heightAt(step - 54, 0) - ground.heightAt(step - 55, 0),
    );
    expect(Math.max(...rises)).toBeCloseTo(Math.tan((8 * Math.PI) / 180), 4);
    expect(sum(changes(ground, (x, z) => z === 0))).toBeCloseTo(0, 2);
  });

  test.each(["ridge", "river", "road"])("a %s whose points coincide leaves whole ground", async (type) => {
    const ground = await edited(rolling, { type, points: [points[0], points[0]], width: 10 });
    expect(ground.after.every(Number.isFinite)).toBe(true);
    expect(changes(ground).some(Boolean)).toBe(true);
  });
});

test.each([
  [{ type: "rise", x: 0, z: 0 }, /^stroke\.type must be one of "raise"/],
  [{ type: "raise", x: 0 }, /^stroke\.z is missing/],
  [{ type: "raise", x: NaN, z: 0 }, /^stroke\.x must be a number .* but is NaN/],
  [{ type: "raise", x: 0, z: 0, radius: 0 }, /^stroke\.radius must be/],
  [{ type: "raise", x: 0, z: 0, amont: 1 }, /Perhaps "amount"/],
  [{ type: "paint", x: 0, z: 0, layer: 9 }, /^stroke\.layer must be an index into material\.layers, from 0 to 5/],
  [{ type: "stamp", x: 0, z: 0, image: { width: 2, height: 2, data: [1] } }, /^stroke\.image must be/],
  [
    [
      { type: "raise", x: 0, z: 0 },
      { type: "road", points: [{ x: 0, z: 0 }] },
    ],
    /^strokes\[1\]\.points must be a list of 2/,
  ],
  [
    [
      { type: "raise", x: 0, z: 0 },
      {
        type: "road",
        points: [
          { x: 0, z: 0 },
          { x: 1e9, z: 0 },
        ],
      },
    ],
    /^stroke\.points makes the stroke cover/,
  ],
])("a bad stroke is refused by name, and nothing of its list is applied: %j", async (strokes, message) => {
  const ground = await edited(rolling, []);
  const empty = ground.save();
  expect(() => ground.apply(strokes)).toThrow(message);
  expect([ground.after, ground.save()]).toEqual([ground.before, empty]);
});
