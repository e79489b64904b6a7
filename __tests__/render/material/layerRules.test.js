// The rules are worked out twice: by the shaders for the picture, and by getLayerAtCoordinates for games and scatter.
import { BACKENDS, useScenes } from "../../support/sceneBrowser.js";
import { seeded } from "../../support/seeded.js";

const run = useScenes({ entry: require.resolve("../../support/layerPage.js") });

const between = (random, low, high) => low + (high - low) * random();
/** A range within a span, which now and then runs to an end of `ends`. */
function rangeOf(random, low, high, ends) {
  const from = between(random, low, low + 0.6 * (high - low));
  const to = from + between(random, 0.25, 0.5) * (high - low);
  const open = random();
  return [open < 0.2 ? ends[0] : from, open > 0.8 ? ends[1] : Math.min(to, ends[1])];
}

/** A random rule of each kind, within what the test's lands hold. The page puts a picture in place of "splat". */
const RULES = {
  height: (random) => ({
    height: rangeOf(random, 4, 20, [-100, 100]),
    heightBlend: random() < 0.3 ? undefined : between(random, 1, 6),
  }),
  slope: (random) => ({ slope: rangeOf(random, 8, 45, [0, 90]), slopeBlend: between(random, 4, 15) }),
  aspect(random) {
    const from = between(random, 0, 360);
    return { aspect: [from, (from + between(random, 50, 280)) % 360] };
  },
  curvature: (random) => ({ curvature: rangeOf(random, -0.2, 0.25, [-1, 1]) }),
  flow: (random) => ({ flow: rangeOf(random, 0.1, 0.9, [0, 1]) }),
  sediment: (random) => ({ sediment: rangeOf(random, 0.05, 0.7, [0, 1]) }),
  wear: (random) => ({ wear: rangeOf(random, 0.05, 0.7, [0, 1]) }),
  patches: (random) => ({ patches: between(random, 0.2, 0.8) }),
  opacity: (random) => ({ opacity: between(random, 0.2, 0.8) }),
  mask: (random) => ({ mask: { url: "splat", channel: "rgb"[Math.floor(3 * random())] } }),
  classes: (random) => ({ classes: [0, 1, 2, 3].filter((number) => number === 1 || random() < 0.3) }),
};
const EROSION = ["flow", "sediment", "wear"];
const FINITE_ONLY = [...EROSION, "mask", "classes"];

const LANDS = {
  "a field": { quality: "high", kinds: Object.keys(RULES) },
  "a moved field in a right-handed scene": {
    quality: "medium",
    kinds: Object.keys(RULES),
    rightHanded: true,
    position: [700, -40, 300],
  },
  "endless land, far out": {
    quality: "low",
    kinds: Object.keys(RULES).filter((kind) => !FINITE_ONLY.includes(kind)),
    endless: true,
  },
};

/** Lists of layers by name: each kind of rule alone, then with noise, then mixtures of up to 32 layers. */
function casesOf(kinds, seed) {
  const random = seeded(seed);
  const anyRule = () => RULES[kinds[Math.floor(random() * kinds.length)]](random);
  const noise = () => ({ noise: between(random, 0.1, 0.7) });
  const mixed = () => ({ ...anyRule(), ...anyRule(), ...(random() < 0.5 && noise()) });
  const cases = {};
  for (const kind of kinds) {
    cases[kind] = [{}, RULES[kind](random), RULES[kind](random)];
    cases[`${kind} with noise`] = [{}, ...[0, 1].map(() => ({ ...RULES[kind](random), ...noise() }))];
  }
  cases["no layer without rules"] = Array.from({ length: 3 }, mixed);
  cases["a base in the middle"] = [mixed(), {}, mixed(), {}, mixed(), mixed()];
  cases["9 layers"] = [{}, ...Array.from({ length: 8 }, mixed)];
  cases["32 layers"] = [
    {},
    ...Array.from({ length: 31 }, () => ({ ...mixed(), ...RULES.patches(() => 0), ...RULES.height(random) })),
  ];
  return cases;
}

const compare = (options) =>
  run({ width: 192, height: 192, ...options }, (stage, kit, options) => kit.compareLayers(stage, options));

/**
 * The GPU reads normals, curvature and erosion from bytes. Half a step of one is up to 5% of a border's width, and a layer
 * may have several borders at one place. `far` is the share of points at which a weight is more than 0.1 off.
 */
function agrees({ name, mean, far, blended }) {
  // Curvature's borders are 0.08 wide and may cover most of a land. In them its rounding averages a quarter of 1 / 127.
  const rounding = name.startsWith("curvature") ? blended / (4 * 127 * 0.08) : 0;
  return mean < Math.max(0.01, rounding) && far < 0.005;
}

/** For a case, a small slip in text that the GLSL and the WGSL share. */
const FAULTS = [
  ["height", "(elevation, slope, curvature, noise.x", "(elevation + 0.3, slope, curvature, noise.x"],
  ["slope", "(elevation, slope, curvature, noise.x", "(elevation, slope + 1.0, curvature, noise.x"],
  ["aspect", "dot(facing, extra.xy)", "dot(facing, extra.xy) + 0.05"],
  ["curvature", "(elevation, slope, curvature, noise.x", "(elevation, slope, curvature + 0.01, noise.x"],
  ["flow", "(shading.b, ", "(shading.b + 0.02, "],
  ["sediment", "max(0.0, laidDown)", "max(0.0, laidDown + 0.02)"],
  ["wear", "max(0.0, -laidDown)", "max(0.0, 0.02 - laidDown)"],
  ["patches", "(i) * 2.4", "(i) * 2.4 + 0.2"],
  ["opacity", "cover.w * extra.w", "cover.w * extra.w * 0.95"],
  ["mask", "(size - 1.0) + 0.5) / size", "(size - 1.0) + 0.3) / size"],
  ["classes", "(size - 1.0) + 0.5) / size", "(size - 1.0) + 0.3) / size"],
  ["height with noise", "noise.xyyx", "noise.yyyx"],
  ["flow with noise", "extra.z * 0.5", "extra.z * 0.25"],
];

describe.each(BACKENDS)("%s", (backend) => {
  test.each(Object.keys(LANDS))("on %s, getLayerAtCoordinates gives the weights that are drawn", async (name) => {
    const { kinds, ...land } = LANDS[name];
    for (let seed = 1; seed <= (SOAK ? 8 : 1); seed++) {
      const readings = await compare({ backend, ...land, cases: casesOf(kinds, 100 * seed + name.length) });
      expect(readings.filter((reading) => !agrees(reading))).toEqual([]);
      // Rules that held everywhere or nowhere would agree whatever the shaders did.
      expect(readings.filter(({ blended }) => blended > 0.02).length).toBeGreaterThan(0.8 * readings.length);
    }
  });

  const sample = SOAK ? FAULTS : [FAULTS[Math.floor(seeded(BACKENDS.indexOf(backend))() * FAULTS.length)]];

  test.each(sample)("a fault planted in the drawn rule for %s is seen", async (name, from, to) => {
    const cases = { [name]: casesOf(Object.keys(RULES), 1)[name] };
    const [reading] = await compare({ backend, quality: "high", cases, fault: { from, to } });
    expect({ ...reading, agrees: agrees(reading) }).toMatchObject({ agrees: false });
  });
});

test("every rule but curvature agrees up to the land's edge", async () => {
  // In the outermost cells the drawn curvature takes the ground beyond to be level, and the query takes the slope to go on.
  const kinds = Object.keys(RULES).filter((kind) => kind !== "curvature");
  const edgeCases = Object.fromEntries(Object.entries(casesOf(kinds, 2)).filter(([name]) => kinds.includes(name)));
  const readings = await compare({ backend: "webgl2", quality: "high", east: 22, cases: edgeCases });
  expect(readings.filter((reading) => !agrees(reading))).toEqual([]);
});
