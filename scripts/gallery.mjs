// npm run gallery [-- name…]: draws the pictures of docs/gallery.md and the README into docs/images.
import fs from "node:fs";
import { openScenePage } from "./scenePage.cjs";
import { SHOTS } from "./galleryShots.mjs";

const wanted = process.argv.slice(2);
const backend = process.env.BACKEND ?? "webgl2";
const folder = process.env.OUT ?? new URL("../docs/images", import.meta.url).pathname;

/** Runs in the page: all the shots of one terrain. */
async function shoot(stage, { T }, { preset, shots }) {
  const terrain = await stage.terrain(typeof preset === "string" ? T.presets[preset] : preset);
  const base = terrain.toPreset();
  const pictures = [];
  stage.camera.minZ = 0.5;
  for (const {
    at: [x, z],
    above,
    heading,
    pitch,
    change,
    width = 800,
    height = 450,
  } of shots) {
    await terrain.setPresetAsync(base);
    await terrain.updateAsync(change ?? {});
    stage.engine.setSize(width, height);
    const ground = Math.max(terrain.getHeightAtCoordinates(x, z) || 0, base.water ? base.water.level : -Infinity);
    stage.camera.position.set(x, ground + above, z);
    stage.camera.rotation.set((-pitch * Math.PI) / 180, (heading * Math.PI) / 180, 0);
    await terrain.whenCompleteAsync();
    await stage.scene.whenReadyAsync(true);
    stage.render();
    pictures.push(stage.canvas.toDataURL("image/jpeg", 0.88).split(",")[1]);
  }
  return pictures;
}

fs.mkdirSync(folder, { recursive: true });
const { run, problems, close } = await openScenePage();
try {
  for (const { preset, shots: all } of SHOTS) {
    const shots = Object.entries(all).filter(
      ([name]) => wanted.length === 0 || wanted.some((start) => name.startsWith(start)),
    );
    if (shots.length === 0) continue;
    const pictures = await run(
      { backend, antialias: true, scatter: true, preset, shots: shots.map(([, shot]) => shot) },
      shoot,
    );
    shots.forEach(([name], index) => fs.writeFileSync(`${folder}/${name}.jpg`, Buffer.from(pictures[index], "base64")));
    console.log(shots.map(([name]) => name).join(" "));
  }
} finally {
  await close();
}
if (problems.length > 0) throw new Error(problems.join("\n"));
