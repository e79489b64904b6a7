import fs from "node:fs";
import path from "node:path";
import { GOLDEN_SCENES } from "../support/goldenScenes.js";
import { SHADER_FAULTS } from "../support/shaderFaults.js";

const NAMES = Object.keys(GOLDEN_SCENES);
const FOLDER = path.join(__dirname, "golden");
const SHADERS = path.join(__dirname, "..", "..", "shaders");

test("every golden picture has a scene", () => {
  expect(fs.readdirSync(FOLDER).sort()).toEqual(NAMES.map((name) => `${name}.png`).sort());
});

test("every shader has a twin, and a fault to plant that fits its text alone", () => {
  const files = fs.readdirSync(SHADERS);
  const names = Object.keys(SHADER_FAULTS);
  expect(files.toSorted()).toEqual(names.flatMap((name) => [`${name}.glsl`, `${name}.wgsl`]).sort());
  const textOf = (file) => fs.readFileSync(path.join(SHADERS, file), "utf8");
  for (const file of files) {
    const [name, language] = file.split(".");
    const { from } = SHADER_FAULTS[name][language];
    expect(files.filter((other) => other.endsWith(language) && textOf(other).includes(from))).toEqual([file]);
  }
});
