import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { testRenderer } from "../../scripts/browser.cjs";
import { mesaFolder, provideMesa } from "../../scripts/mesa.cjs";

// Each test file has a process.env of its own.
beforeEach(() => {
  process.env.XDG_CACHE_HOME = fs.mkdtempSync(path.join(os.tmpdir(), "terrain-cache-"));
  process.env.TEST_RENDERER = "";
});
afterEach(() => fs.rmSync(process.env.XDG_CACHE_HOME, { recursive: true }));

test("tests draw with Mesa where the cache has it, unless TEST_RENDERER says otherwise", () => {
  expect(testRenderer()).toBe("swiftshader");
  fs.mkdirSync(mesaFolder(), { recursive: true });
  expect(testRenderer()).toBe("mesa");
  process.env.TEST_RENDERER = "swiftshader";
  expect(testRenderer()).toBe("swiftshader");
});

test.each([
  ["mesa", /TEST_RENDERER is "mesa", but .* is absent/],
  ["metal", 'TEST_RENDERER must be "mesa" or "swiftshader", not "metal"'],
])("TEST_RENDERER=%s is refused where there is no such renderer", (name, message) => {
  process.env.TEST_RENDERER = name;
  expect(testRenderer).toThrow(message);
});

test("a Mesa that draws is kept; one that does not is dropped, and nothing is left if no other can be had", async () => {
  process.env.PATH = process.env.XDG_CACHE_HOME;
  fs.mkdirSync(mesaFolder(), { recursive: true });
  await provideMesa(async () => true);
  expect(testRenderer()).toBe("mesa");
  await expect(provideMesa(async () => false)).rejects.toThrow("apt-get");
  expect([testRenderer(), fs.readdirSync(path.dirname(mesaFolder()))]).toEqual(["swiftshader", []]);
});
