// The scene page, with a comparison of the layers' drawn weights and those that getLayerAtCoordinates gives.
import "./scenePage.js";
import { plantFault } from "./shaderFaults.js";

const { kit } = window;

/** Metres across the picture. At 192 pixels each is smaller than a texel of the finest noise, so no mipmap is read. */
const SPAN = 40;
/** The cosine of 6°. On gentler ground, rounding a normal to bytes turns its aspect by more than 3°. */
const NEARLY_LEVEL = 0.9945;
const PRIMARIES = ["#ff0000", "#00ff00", "#0000ff"];

/**
 * Hills of 0 to 24 m on oblong cells, with erosion maps from formulas. The heights are a sum of a function of x and one of z,
 * so each cell is flat: in a twisted one the query's bilinear height lies up to a quarter of the twist off the triangles.
 */
function fieldSource() {
  const gridOf = (value) => kit.fieldOf(40, 32, 2, 2.5, value);
  const wave = (a, b) => gridOf((x, z) => 0.5 + 0.5 * Math.sin(x / a + b) * Math.cos(z / b + a)).heights;
  const hills = gridOf((x, z) => 12 + 5.5 * Math.sin(x / 8) + 1.2 * Math.sin(x / 3) + 5 * Math.sin(z / 7 + 1));
  const maps = { flow: wave(5, 7), sediment: wave(4, 6), wear: wave(7, 5) };
  return { type: "field", field: new kit.T.HeightField({ ...hills, maps }) };
}

/** What the material makes of weights: it keeps the `kept` strongest, each less the strongest that it drops. */
function strongest(weights, kept) {
  const dropped = weights.toSorted().at(-1 - kept) ?? 0;
  const left = weights.map((weight) => Math.max(0, weight - dropped));
  const sum = left.reduce((a, b) => a + b);
  return { shares: left.map((weight) => weight / sum), sum };
}

kit.compareLayers = async (stage, { cases, quality, endless, position = [0, 0, 0], rightHanded, east = 0, fault }) => {
  const checkPlanted = plantFault(stage, fault);
  const { width, height } = stage;
  const [x, z] = endless ? [140_030, -9_020] : [position[0] + east, position[2]];
  stage.lookDown(x, z, SPAN, position[1] + 30);
  const splat = kit.pictureOf(23, 17, (i, j) => [i / 3, j / 2, (i - j) / 4].map((turn) => 128 + 200 * Math.sin(turn)));
  const classMap = kit.pictureOf(12, 9, (i, j) => Array(3).fill(((i >> 1) + (j >> 1)) % 4));
  const source = endless ? { endless: true, cellSize: 2, maxHeight: 30, featureSize: 45, octaves: 2 } : fieldSource();
  const terrain = await stage.terrain(
    {
      ...kit.PLAIN,
      source,
      ...(endless && { lod: { viewDistance: 200 } }),
      material: { ...kit.PLAIN.material, quality, heightBlending: 0, ...(!endless && { classMap }) },
    },
    (node) => node.position.set(...position),
  );

  // With the albedo wired to the output, a channel of the picture is the weight of the layer that has that colour.
  const { material } = terrain;
  const output = material.getBlockByName("fragmentOutput").getInputByName("rgb");
  output.connectedPoint.disconnectFrom(output);
  material.getBlockByName("splat").getOutputByName("albedo").connectTo(output);
  material.build();

  const readings = [];
  for (const [name, rules] of Object.entries(cases)) {
    const frames = [];
    for (let first = 0; first < rules.length; first += 3) {
      const layers = rules.map((rule, index) => ({
        ...rule,
        ...(rule.mask && { mask: { ...rule.mask, url: splat } }),
        texture: PRIMARIES[index - first] ?? "#000000",
      }));
      await terrain.updateAsync({ material: { layers } });
      await terrain.whenCompleteAsync();
      frames.push(stage.frame());
    }
    const weights = new Float32Array(rules.length);
    const hasAspect = rules.some((rule) => rule.aspect);
    const errors = [];
    let blended = 0;
    for (let row = 1; row < height; row += 3) {
      for (let column = 1; column < width; column += 3) {
        const [right, up] = [column + 0.5 - width / 2, height / 2 - row - 0.5].map((pixels) => (pixels * SPAN) / width);
        const point = [x + right, z + (rightHanded ? -up : up)];
        if (terrain.getLayerAtCoordinates(...point, weights) < 0) continue;
        if (hasAspect && terrain.getNormalAtCoordinates(...point).y > NEARLY_LEVEL) continue;
        const { shares, sum } = strongest(weights, quality === "high" ? 3 : 2);
        const drawn = frames.flatMap((frame) => frame.at(column, row));
        // Where kept and dropped layers are nearly even, the material magnifies any error by 1 / sum, which is undone here.
        errors.push(
          sum > 0 ? sum * Math.max(...shares.map((share, index) => Math.abs(share - drawn[index] / 255))) : 0,
        );
        blended += Math.max(...weights) < 0.95;
      }
    }
    readings.push({
      name,
      mean: errors.reduce((a, b) => a + b) / errors.length,
      far: errors.filter((error) => error > 0.1).length / errors.length,
      worst: Math.max(...errors),
      blended: blended / errors.length,
    });
  }
  checkPlanted();
  return readings;
};
