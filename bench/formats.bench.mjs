// Reading 4096² elevation files against gdal_translate, with the memory that it takes and how its time grows.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { figure, interleave, interleaveReported, loadSource, ms, table, times } from "./measure.mjs";

const SIDE = 4096;
/** A tenth of the samples. */
const SMALL_SIDE = 1295;
const CASES = [
  ["ASCII grid", "a.asc", "-of AAIGrid -co DECIMAL_PRECISION=2"],
  ["PNG, 16 bits", "a.png", "-of PNG -ot UInt16 -scale -co ZLEVEL=1"],
  ["GeoTIFF, floats, Deflate", "deflate.tif", "-co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES -co ZLEVEL=1"],
  ["GeoTIFF, integers, LZW", "lzw.tif", "-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2"],
  ["GeoTIFF, floats, plain", "plain.tif", ""],
];

const translate = (flags, from, to) =>
  execFileSync("gdal_translate", ["-q", ...flags.split(" ").filter(Boolean), from, to]);
const megabytes = (bytes) => `${figure(bytes / 1e6)} MB`;

/** Runs in a process of its own, and prints by how many bytes reading `file` raises its peak. */
async function reportPeak(warmUp, file) {
  const { readHeightField } = await loadSource("src/core/formats/readHeightField.ts");
  await readHeightField(fs.readFileSync(warmUp));
  const before = process.memoryUsage.rss();
  await readHeightField(fs.readFileSync(file));
  const peak = Number(
    /VmHWM:\s*(\d+)/.exec(
      fs.existsSync("/proc/self/status") ? fs.readFileSync("/proc/self/status", "utf8") : "",
    )?.[1] ?? process.resourceUsage().maxRSS,
  );
  console.log(1024 * peak - before);
}

/** A long run meets more of the machine's other work than a short one, which the clock would count and this does not. */
async function processorTime(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

/** The same rows ten times over, under one header. */
function tenfold(grid) {
  const header = /^(?:[a-z].*\n)+/i.exec(grid.toString("latin1", 0, 1000))[0];
  return Buffer.concat([
    Buffer.from(header.replace(/(nrows +)\d+/, `$1${10 * SIDE}`)),
    ...Array(10).fill(grid.subarray(header.length)),
  ]);
}

export default async function formats() {
  const { generateHeightField, readHeightField } = await loadSource("src/core/index.ts");
  const growthOf = async (small, large, rounds) => {
    const reading = (bytes) => () => processorTime(() => readHeightField(bytes));
    const busy = await interleaveReported({ small: reading(small), large: reading(large) }, { rounds });
    return busy.large / busy.small;
  };
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "terrain-bench-"));
  const at = (name) => path.join(folder, name);
  try {
    const { heights } = await generateHeightField({ resolution: SIDE, cellSize: 4, minHeight: 300, maxHeight: 3000 });
    fs.writeFileSync(at("land.flt"), heights);
    fs.writeFileSync(
      at("land.hdr"),
      `ncols ${SIDE}\nnrows ${SIDE}\nxllcorner 0\nyllcorner 0\ncellsize 4\nbyteorder LSBFIRST\nnbits 32\npixeltype float\n`,
    );
    const rows = [];
    for (const [label, name, flags] of CASES) {
      const [file, small, tiny] = [
        [name, SIDE],
        [`small-${name}`, SMALL_SIDE],
        [`tiny-${name}`, 16],
      ].map(([each, side]) => {
        translate(`${flags} -srcwin 0 0 ${side} ${side}`, at("land.flt"), at(each));
        return at(each);
      });
      const taken = await interleave(
        { ours: () => readHeightField(fs.readFileSync(file)), gdal: () => translate("", file, at("out.tif")) },
        { rounds: 3 },
      );
      const growth = await growthOf(fs.readFileSync(small), fs.readFileSync(file), 3);
      const size = fs.statSync(file).size;
      const peak = Number(execFileSync(process.execPath, [fileURLToPath(import.meta.url), tiny, file]));
      rows.push([
        label,
        megabytes(size),
        ms(taken.ours),
        ms(taken.gdal),
        times(taken.ours / taken.gdal),
        times((peak - size) / heights.byteLength),
        times(growth),
      ]);
    }
    const grid = fs.readFileSync(at("a.asc"));
    const large = tenfold(grid);
    const growth = await growthOf(grid, large, 1);
    return [
      table(
        [
          `${SIDE}² samples`,
          "file",
          "ours",
          "gdal_translate",
          "our time ÷ GDAL's",
          "peak memory beyond the file ÷ heights",
          `processor time ÷ that of ${SMALL_SIDE}²`,
        ],
        rows,
      ),
      `An ASCII grid ten times as large again (${SIDE} × ${10 * SIDE}, ${megabytes(large.length)}) takes ${times(growth)} the processor time of ${SIDE}².`,
    ].join("\n\n");
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await reportPeak(...process.argv.slice(2));
