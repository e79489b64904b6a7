// What no software GPU shows, read from the shaders' text.
import fs from "node:fs";
import path from "node:path";

const folder = path.join(__dirname, "..", "..", "shaders");
const linesOf = (extension) =>
  fs
    .readdirSync(folder)
    .filter((name) => name.endsWith(extension))
    .flatMap((name) =>
      fs
        .readFileSync(path.join(folder, name), "utf8")
        .split("\n")
        .map((line) => `${name}: ${line.replace(/\/\/.*/, "").trim()}`),
    );
const matching = (extension, pattern) => linesOf(extension).filter((line) => pattern.test(line));
const filesOf = (lines) => [...new Set(lines.map((line) => line.split(":")[0]))];

test("every sampler is highp, as a phone would read it as lowp", () => {
  const samplers = matching(".glsl", /\bsampler(2D|3D|Cube)/);
  expect(samplers.length).toBeGreaterThan(15);
  expect(samplers.filter((line) => !line.includes("highp sampler"))).toEqual([]);
  expect(matching(".glsl", /\b(mediump|lowp)\b/)).toEqual([]);
});

test("integers appear only in the shaders that follow terrainLand, which makes them highp", () => {
  expect(matching(".glsl", /precision highp int;/)).toContain("terrainLand.glsl: precision highp int;");
  // Plants and buildings use terrainShade without terrainLand.
  const others = filesOf(matching(".glsl", /\b(u?int|[iu]vec\d)\b/)).filter(
    (name) => !/^terrain(?!Shade\.)/.test(name),
  );
  expect(others).toEqual([]);
});

test("no WGSL turns off the compiler's check for derivatives in a branch, which holds for its GLSL twin too", () => {
  expect(matching(".wgsl", /dpdx/).length).toBeGreaterThan(0);
  expect(matching(".wgsl", /DISABLE_UNIFORMITY_ANALYSIS|diagnostic/)).toEqual([]);
});

test("GLSL discards only where no derivative follows, or where the pixel's neighbours go too", () => {
  expect(matching(".glsl", /\bdiscard\b/)).toEqual([
    "terrainDepthFragment.glsl: if (terrainCutOut) discard;",
    "terrainPassFragment.glsl: if (terrainCutOut) discard;",
    expect.stringMatching(/^terrainShape.glsl: .*beside/),
    "waterFragment.glsl: if (veil || max(onLand.x, onLand.y) > 1.0) discard;",
  ]);
});
