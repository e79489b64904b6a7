import fs from "node:fs";
import path from "node:path";
import { skipTest } from "./skips.js";

const shared = path.join(__dirname, "..", "..", "..", "shared");

export const dataPath = (name) => path.join(shared, "data", name);
export const readData = (name) => new Uint8Array(fs.readFileSync(dataPath(name)));

/** `test` for a test that reads real files. Without them it is skipped, or fails on a CI machine that should have them. */
export function testWithData(name, body) {
  if (fs.existsSync(dataPath("")) || (process.env.CI === "true" && fs.existsSync(shared))) return test(name, body);
  skipTest(name, "../shared/data is absent", { excused: true });
}
