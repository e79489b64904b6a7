// The baked sets that the streaming benchmark flies over. They take minutes to make, so they are kept in the temp folder.
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { PNG } from "pngjs";
import { serveTiles } from "../__tests__/support/tileServer.cjs";
import { withBaker } from "./bakeCommand.mjs";
import { loadSource } from "./measure.mjs";

/** In metres: a cell, a pixel of the base picture, and the side of the 1 m inset, which lies at the centre. */
export const [CELL_SIZE, BASE_STEP, INSET_SIDE] = [12.5, 25, 4096];

/** A square photo of farmland, with a world file: fields, plots within them, and grain, so that its tiles weigh what a photo's do. */
function writePhoto(file, west, north, step, size) {
  const hash = (x, y) => {
    const bits = Math.imul(Math.imul(x, 0x27d4eb2d) ^ Math.imul(y, 0x165667b1), 0x2c1b3c6d);
    return Math.imul(bits ^ (bits >>> 15), 0x297a2d39) >>> 8;
  };
  const data = Buffer.alloc(3 * size * size);
  for (let row = 0, at = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      const x = west + column * step;
      const y = north - row * step;
      const field = hash((x + y / 3) / 410, (y + 1e6 - x / 5) / 290);
      const light = (hash((x + y / 3) / 41, y / 58) & 31) + (hash(column, row) & 15);
      data[at++] = 50 + (field & 63) + light;
      data[at++] = 75 + ((field >> 8) & 31) + light;
      data[at++] = 35 + ((field >> 16) & 15) + light;
    }
  }
  const options = { colorType: 2, inputColorType: 2, inputHasAlpha: false, filterType: 0, deflateLevel: 0 };
  fs.writeFileSync(`${file}.png`, PNG.sync.write({ width: size, height: size, data }, options));
  fs.writeFileSync(`${file}.pgw`, [step, 0, 0, -step, west + step / 2, north - step / 2].join("\n"));
}

/** The folder of a set of `samples` a side. Its name is a hash of the inputs, so other inputs are baked anew. */
async function bakedCountry(samples) {
  const side = samples * CELL_SIZE;
  const photos = {
    base: [0, side, BASE_STEP, Math.ceil(side / BASE_STEP)],
    inset: [(side - INSET_SIDE) / 2, (side + INSET_SIDE) / 2, 1, INSET_SIDE],
  };
  const flags = `endless --resolution ${samples} --cell-size ${CELL_SIZE} --imagery base.png inset.png -o set`;
  const [{ presets }, { TILE_SET_VERSION }] = [
    await loadSource("src/core/preset/presets.ts"),
    await loadSource("src/core/stream/tileSetFormat.ts"),
  ];
  const inputs = JSON.stringify([flags, photos, String(writePhoto), presets.endless.source, TILE_SET_VERSION]);
  const folder = path.join(
    os.tmpdir(),
    "babylon-terrain-bench",
    `${samples}-${createHash("sha256").update(inputs).digest("hex").slice(0, 12)}`,
  );
  if (!fs.existsSync(path.join(folder, "set", "tiles.json"))) {
    console.error(`Baking ${samples}² into ${folder}, once.`);
    fs.mkdirSync(folder, { recursive: true });
    for (const [name, place] of Object.entries(photos)) writePhoto(path.join(folder, name), ...place);
    console.error((await withBaker(folder, (bake) => bake(flags))).trim());
    for (const name of Object.keys(photos)) fs.rmSync(path.join(folder, `${name}.png`));
  }
  return path.join(folder, "set");
}

export async function serveCountry(samples) {
  const folder = await bakedCountry(samples);
  return serveTiles((name) =>
    fs.existsSync(path.join(folder, name)) ? fs.readFileSync(path.join(folder, name)) : undefined,
  );
}
