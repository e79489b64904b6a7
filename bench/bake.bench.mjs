// The baker beside gdal2tiles, each as a whole process on all cores, and the baker alone on a land of a country's size.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { withBaker } from "./bakeCommand.mjs";
import { figure, interleave, root, table, time, times } from "./measure.mjs";

const data = (name) => path.join(root, "..", "shared", "data", name);
const seconds = (milliseconds) => `${figure(milliseconds / 1000)} s`;
const megabytes = (bytes) => `${figure(bytes / 1e6)} MB`;

function tilesIn(folder) {
  const sizes = fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => /\.(png|jpg)$/.test(name))
    .map((name) => fs.statSync(path.join(folder, name)).size);
  return `${figure(sizes.length)}, ${megabytes(sizes.reduce((a, b) => a + b))}`;
}

function toolsIn(cwd, bake) {
  const run = (tool, flags, ...files) =>
    execFileSync(tool, [...flags.split(" "), ...files], { cwd, encoding: "utf8", stdio: "pipe" });
  return { run, bake, at: (...names) => path.join(cwd, ...names) };
}

function prepareInputs({ run, at }) {
  run("gdal_translate", "-co TILED=YES", `/vsizip/${data("N48W125.hgt.zip")}/N48W125.hgt`, "srtm.tif");
  // gdal2tiles takes only bytes, so it is handed Terrarium colours, whose making is not timed.
  const channels = ["(A+32768.)//256", "(A+32768.)%256", "A*0", "255*(A>-32768)"]
    .map((formula) => `--calc=${formula}`)
    .join(" ");
  run("gdal_calc.py", `-A srtm.tif --type Byte --hideNoData --outfile calc.tif ${channels}`);
  run("gdal_translate", "-co TILED=YES -a_nodata none -colorinterp red,green,blue,alpha calc.tif terrarium.tif");
  const sheets = Array.from({ length: 9 }, (_, i) => {
    const [west, north] = [600_000 + 1024 * (i % 3), 5_150_000 - 1024 * Math.floor(i / 3)];
    const flags = `-of VRT -b 1 -b 2 -b 3 -a_srs EPSG:32632 -a_ullr ${west} ${north} ${west + 1024} ${north - 1024}`;
    run("gdal_translate", flags, data("textures/ground037_alb_ht.png"), at(`${i}.vrt`));
    return `${i}.vrt`;
  });
  run("gdalbuildvrt", "photo.vrt", ...sheets);
  run("gdal_translate", "-co TILED=YES photo.vrt photo.tif");
  run("gdal_translate", "-b 1 -ot Int16 -outsize 100 100 photo.tif ground.tif");
}

async function besideGdal({ run, bake, at }, label, ours, pyramid, theirs) {
  let round = 0;
  bake(`${ours} -o first`);
  const manifest = JSON.parse(fs.readFileSync(at("first", "tiles.json"), "utf8"));
  const { maxzoom } = pyramid === "heights" ? manifest : manifest["babylon-terrain"].imagery;
  const flags = `-q --xyz -x -w none -r bilinear -z 0-${maxzoom} --processes ${os.availableParallelism()} ${theirs}`;
  const took = await interleave(
    {
      ours: () => bake(`${ours} -o ${pyramid}${round++}`),
      gdal: () => run("gdal2tiles.py", flags, `${pyramid}-gdal${round++}`),
    },
    { rounds: 3, warmUps: 0 },
  );
  const row = [
    label,
    seconds(took.ours),
    seconds(took.gdal),
    times(took.gdal / took.ours),
    tilesIn(at("first", pyramid)),
    tilesIn(at(`${pyramid}-gdal1`)),
  ];
  fs.rmSync(at("first"), { recursive: true });
  return row;
}

async function country({ bake, at }, resolution) {
  let printed;
  const took = await time(
    () => (printed = bake(`endless --resolution ${resolution} --cell-size 12.5 -o country.pmtiles --force`)),
  );
  const [tiles, peak] = [/(\d+) height tiles/.exec(printed)[1], /(\d+)\n$/.exec(printed)[1]].map(Number);
  return [
    `${resolution}² at 12.5 m`,
    seconds(took),
    tiles,
    megabytes(fs.statSync(at("country.pmtiles")).size),
    megabytes(1024 * peak),
  ];
}

async function measure(tools) {
  prepareInputs(tools);
  const beside = [
    await besideGdal(tools, "SRTM heights, 3601², in degrees", "srtm.tif", "heights", "terrarium.tif"),
    await besideGdal(
      tools,
      "a photo, 3072², in UTM, to PNG",
      "ground.tif --imagery photo.tif --imagery-format png",
      "imagery",
      "photo.tif",
    ),
  ];
  return [
    table(
      [
        `to a folder, on ${os.availableParallelism()} cores`,
        "bake",
        "gdal2tiles",
        "speed-up",
        "our tiles",
        "its tiles",
      ],
      beside,
    ),
    table(
      ["endless land to one file", "time", "tiles", "size", "peak memory"],
      [await country(tools, 2049), await country(tools, 16385)],
    ),
  ].join("\n\n");
}

export default async function run() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "bake-"));
  try {
    return await withBaker(folder, (bake) => measure(toolsIn(folder, bake)));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
