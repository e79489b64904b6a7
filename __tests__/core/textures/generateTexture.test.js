import { BUILT_IN_TEXTURES } from "../../../src/core/textures/builtInTextures.js";
import { generateTextureAsync } from "../../../src/core/textures/generateTexture.js";

const SIZE = SOAK ? 512 : 256;
const NAMES = Object.keys(BUILT_IN_TEXTURES);

const channel = (bytes, index) => Float64Array.from({ length: bytes.length / 4 }, (_, i) => bytes[4 * i + index]);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const toLinear = (byte) => (byte <= 10 ? byte / 3294.6 : ((byte / 255 + 0.055) / 1.055) ** 2.4);
const toByte = (light) => 255 * (1.055 * light ** (1 / 2.4) - 0.055);

/** Each pixel's neighbour, wrapping at the edges. */
const shifted = (values, dx, dy) =>
  values.map((_, i) => values[((Math.floor(i / SIZE) + dy + SIZE) % SIZE) * SIZE + (((i % SIZE) + dx + SIZE) % SIZE)]);

function correlation(a, b) {
  const [meanA, meanB] = [mean(a), mean(b)];
  const [x, y] = [a.map((value) => value - meanA), b.map((value) => value - meanB)];
  return (
    mean(x.map((value, i) => value * y[i])) /
    Math.sqrt(mean(x.map((value) => value ** 2)) * mean(y.map((value) => value ** 2)))
  );
}

function expectMeanColor({ albedoHeight }, name) {
  for (const index of [0, 1, 2]) {
    const declared = parseInt(BUILT_IN_TEXTURES[name].color.slice(1 + 2 * index, 3 + 2 * index), 16);
    expect(Math.abs(toByte(mean(channel(albedoHeight, index).map(toLinear))) - declared)).toBeLessThan(1);
  }
}

describe.each(NAMES)("%s", (name) => {
  let texture;
  beforeAll(async () => (texture = await generateTextureAsync(name, SIZE)));

  test("has the declared mean colour and roughness", () => {
    expectMeanColor(texture, name);
    expect(mean(channel(texture.normalRoughness, 3)) / 255).toBeCloseTo(BUILT_IN_TEXTURES[name].roughness, 2);
  });

  test("spreads its heights over the whole range", () => {
    const heights = channel(texture.albedoHeight, 3).sort();
    for (const share of [0.02, 0.25, 0.5, 0.75, 0.98])
      expect(Math.abs(heights[Math.floor(share * heights.length)] / 255 - share)).toBeLessThan(0.02);
  });

  test("has normals that point downhill, and are level on average", () => {
    const heights = channel(texture.albedoHeight, 3);
    for (const [index, dx, dy] of [
      [0, 1, 0],
      [1, 0, 1],
    ]) {
      const ahead = shifted(heights, dx, dy);
      const fall = shifted(heights, -dx, -dy).map((behind, i) => behind - ahead[i]);
      expect(correlation(fall, channel(texture.normalRoughness, index))).toBeGreaterThan(0.6);
      expect(Math.abs(mean(channel(texture.normalRoughness, index)) - 127.5)).toBeLessThan(1);
    }
  });

  test("steps no more across its edges than between other rows and columns", () => {
    for (const values of [channel(texture.albedoHeight, 1), channel(texture.albedoHeight, 3)]) {
      for (const [dx, dy] of [
        [1, 0],
        [0, 1],
      ]) {
        const steps = new Float64Array(SIZE);
        shifted(values, dx, dy).forEach(
          (next, i) => (steps[dx ? i % SIZE : Math.floor(i / SIZE)] += Math.abs(next - values[i])),
        );
        expect(steps[SIZE - 1]).toBeLessThan(1.1 * Math.max(...steps.subarray(0, SIZE - 1)));
      }
    }
  });
});

test("the strata of sandstone run along the rows", async () => {
  const green = channel((await generateTextureAsync("sandstone", SIZE)).albedoHeight, 1);
  expect(correlation(green, shifted(green, SIZE / 16, 0))).toBeGreaterThan(
    correlation(green, shifted(green, 0, SIZE / 16)) + 0.2,
  );
});

test("the detail texture averages mid-grey", async () => {
  const { albedoHeight } = await generateTextureAsync("detail", 512);
  for (const index of [0, 1, 2]) expect(Math.abs(mean(channel(albedoHeight, index)) - 127.5)).toBeLessThan(1);
});

test.each([64, 1024])("size %i fills its arrays and keeps the mean colour", async (size) => {
  const texture = await generateTextureAsync("dirt", size);
  expect([texture.albedoHeight.length, texture.normalRoughness.length]).toEqual([4 * size * size, 4 * size * size]);
  expectMeanColor(texture, "dirt");
});

test("a worker and the calling thread paint the same bytes", async () => {
  const [there, here] = await Promise.all([1, 0].map((workers) => generateTextureAsync("gravel", 64, { workers })));
  for (const key of ["albedoHeight", "normalRoughness"]) expect(Buffer.compare(there[key], here[key])).toBe(0);
});

test("a bad name or size, and a cancelled job, reject with a TerrainError", async () => {
  await expect(generateTextureAsync("toString", 64)).rejects.toMatchObject({
    name: "TerrainError",
    message: expect.stringMatching(/"toString".*grass/),
  });
  await expect(generateTextureAsync("rock", 100)).rejects.toMatchObject({
    name: "TerrainError",
    message: expect.stringMatching(/size.*100/),
  });
  await expect(generateTextureAsync("rock", 64, { signal: AbortSignal.abort() })).rejects.toMatchObject({
    code: "cancelled",
  });
});
