// These decoders are small and share their reader, so they share a worker too.
import { decodeBil } from "./bil.js";
import { decodeBinaryTerrain } from "./binaryTerrain.js";
import { calibrating } from "./calibrate.js";
import { decodeHf2 } from "./hf2.js";
import { decodeHgt } from "./hgt.js";
import { decodeRaw } from "./raw.js";
import { decodeTerragen } from "./terragen.js";

export const jobs = {
  bil: calibrating(decodeBil),
  bt: calibrating(decodeBinaryTerrain),
  hf2: calibrating(decodeHf2),
  hgt: calibrating(decodeHgt),
  raw: calibrating(decodeRaw),
  ter: calibrating(decodeTerragen),
};
