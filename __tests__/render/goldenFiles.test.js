import fs from "node:fs";
import path from "node:path";
import { GOLDEN_SCENES } from "../support/goldenScenes.js";

const NAMES = Object.keys(GOLDEN_SCENES);
const FOLDER = path.join(__dirname, "golden");

test("every golden picture has a scene", () => {
  expect(fs.readdirSync(FOLDER).sort()).toEqual(NAMES.map((name) => `${name}.png`).sort());
});
