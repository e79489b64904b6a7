// The command in processes of its own: shared out, killed, and measured.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { bundle, findOnPath } from "../../../scripts/browser.cjs";
import { gdal, scratch, testWithGdal } from "../../support/gdal.js";
import { skipTest } from "../../support/skips.js";
import { bake, elevationFile, factsOf, filesIn, pictureFile } from "./bakedSet.js";

const root = path.join(__dirname, "..", "..", "..");
// Inside node_modules, from where the packages that it imports are found.
const cli = path.join(root, "node_modules", ".cache", `bake-${process.pid}.mjs`);
const node = (...words) => execFileSync(process.execPath, words.map(String), { encoding: "utf8" });

let words, reference;

beforeAll(async () => {
  fs.mkdirSync(path.dirname(cli), { recursive: true });
  fs.writeFileSync(
    cli,
    await bundle(path.join(root, "src", "cli", "main.ts"), { platform: "node", packages: "external" }),
  );
  const colours = (x, y) => [100 + 50 * Math.sin(x / 99), 100 + 50 * Math.sin(y / 77), 60];
  const pictures = [
    pictureFile({ north: 800, columns: 300, rows: 28, step: 28 }, colours),
    pictureFile({ west: 1900, north: 600, columns: 300, step: 1 }, colours),
  ];
  // Heights have several windows from 2049 samples on.
  const land = SOAK
    ? ["endless", "--resolution", 2100]
    : [await elevationFile({ north: 800, columns: 2100, rows: 200, step: 4 }, (x, y) => colours(x, y)[0] + y / 9)];
  words = [...land, "--imagery", ...pictures];
  reference = await bake(words, "set.pmtiles");
});
afterAll(() => fs.rmSync(cli, { force: true }));

const testWithParallel = findOnPath(["parallel"]) ? test : (name) => skipTest(name, "GNU parallel is not installed");
const sameAsReference = (file) => fs.readFileSync(file).equals(fs.readFileSync(reference));

testWithParallel("shards under GNU parallel merge to the bytes of one process", () => {
  const output = scratch("set.pmtiles");
  const command = [cli, "bake", ...words.map(String), "-o", output];
  const log = execFileSync(
    "parallel",
    ["-q", "-j3", process.execPath, ...command, "--workers", "1", "--shard", "{}/3", ":::", "1", "2", "3"],
    { encoding: "utf8", stdio: "pipe" },
  );
  const shares = [...log.matchAll(/is done, with (\d+) window/g)].map(([, count]) => Number(count));
  expect([shares.length, Math.min(...shares) > 0, fs.existsSync(output)]).toEqual([3, true, false]);
  expect([...filesIn(`${output}.baking`).keys()].filter((name) => name.endsWith(".part")).length).toBe(
    shares[0] + shares[1] + shares[2],
  );
  node(...command, "--merge");
  expect([sameAsReference(output), fs.readdirSync(path.dirname(output))]).toEqual([true, ["set.pmtiles"]]);
});

test("a bake that is killed resumes where it was, and ends with the same bytes", async () => {
  const output = scratch("set.pmtiles");
  const command = [cli, "bake", ...words.map(String), "-o", output];
  const parts = () =>
    fs.existsSync(`${output}.baking`)
      ? fs.readdirSync(`${output}.baking`, { recursive: true }).filter((name) => name.endsWith(".part"))
      : [];
  const child = spawn(process.execPath, [...command, "--workers", "1"]);
  const ended = once(child, "exit");
  while (parts().length < 2 && child.exitCode === null) await sleep(5);
  child.kill("SIGKILL");
  expect([(await ended)[1], fs.existsSync(output)]).toEqual(["SIGKILL", false]);
  const done = parts().length;
  expect(node(...command)).toContain(`Resuming: ${done} of`);
  expect([sameAsReference(output), fs.readdirSync(path.dirname(output))]).toEqual([true, ["set.pmtiles"]]);
});

testWithGdal("a GeoTIFF bakes in less memory than Node and its samples would take", () => {
  const [land, output] = [scratch("wide.tif"), scratch("set")];
  // As floats, 6.4 GB or 205 MB. Node with the command loaded takes another 60 MB.
  const [side, rows, workers, limit] = SOAK ? [40_000, 40_000, 2, 500_000] : [20_000, 2560, 0, 240_000];
  gdal(
    "gdal_create",
    `-outsize ${side} ${rows} -ot Float32 -a_nodata -9999 -a_ullr 0 ${rows} ${side} 0 -co TILED=YES -co SPARSE_OK=YES -co BIGTIFF=YES`,
    [land],
  );
  const square = {
    type: "Polygon",
    coordinates: [
      [
        [19_000, 900],
        [19_300, 900],
        [19_300, 1200],
        [19_000, 1200],
        [19_000, 900],
      ],
    ],
  };
  gdal("gdal_rasterize", "-burn 55", [scratch("square.json", JSON.stringify(square)), land]);
  const report = require.resolve("../../../scripts/reportPeak.cjs");
  const kilobytes = Number(
    /peak (\d+)/.exec(node("-r", report, cli, "bake", land, "-o", output, "--workers", workers))[1],
  );
  expect(factsOf(output)).toMatchObject({ minHeight: 55, maxHeight: 55, grid: { columns: side } });
  expect(kilobytes).toBeLessThan(limit);
});
