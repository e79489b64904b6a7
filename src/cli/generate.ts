import fs from "node:fs";
import { generateHeightField } from "../core/generate/generateHeightField.js";
import { parsePreset } from "../core/preset/parsePreset.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import { presets } from "../core/preset/presets.js";
import { integer, number } from "../core/schema/fields.js";
import { nearestWord } from "../core/schema/nearestWord.js";
import { messageOf, TerrainError } from "../core/terrainError.js";
import { flagsOf, pick, UsageError, type Command } from "./command.js";
import { readBytes } from "./files.js";
import { OUTPUT_FLAGS, prepareOutput } from "./output.js";

export const PRESET_NAMES = Object.keys(presets);

// The generator checks their ranges.
const ANY = { min: -Number.MAX_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER };
const OVERRIDES = {
  seed: integer({ ...ANY, help: "Another seed than the preset's." }),
  resolution: integer({ ...ANY, help: "Another number of samples on a side." }),
  cellSize: number({ ...ANY, help: "Another distance between samples, in metres." }),
};

function findPreset(name: string): TerrainPreset {
  if (PRESET_NAMES.includes(name)) return presets[name as keyof typeof presets];
  if (!/[./\\]/.test(name) && !fs.existsSync(name)) {
    const guess = nearestWord(name, PRESET_NAMES);
    throw new UsageError(
      `"${name}" is neither a file nor a built-in preset. ${guess ? `Perhaps "${guess}" is meant` : `Those are ${PRESET_NAMES.join(", ")}`}.`,
    );
  }
  const bytes = readBytes(name);
  try {
    return parsePreset(bytes);
  } catch (error) {
    throw new TerrainError("invalid-setting", `"${name}": ${messageOf(error)}`);
  }
}

export function findGenerator(name: string): Extract<TerrainPreset["source"], { type: "generator" }> {
  const { source } = findPreset(name);
  if (source.type === "generator") return source;
  throw new TerrainError(
    "invalid-setting",
    `"${name}" has a "${source.type}" source, so there is nothing to generate. Use convert.`,
  );
}

export const generate: Command = {
  usage: "generate PRESET -o OUT",
  summary: `Generates the land of a preset: a JSON file, or one of ${PRESET_NAMES.join(", ")}.`,
  flags: { Options: { ...OUTPUT_FLAGS, ...flagsOf(OVERRIDES) } },
  async run(operands, values, console) {
    if (operands.length !== 1)
      throw new UsageError(`Give one preset: a JSON file, or one of ${PRESET_NAMES.join(", ")}.`);
    const source = findGenerator(operands[0]);
    const write = prepareOutput(values, console);
    await write(
      await generateHeightField({ ...source, ...pick<object>(values, OVERRIDES) }, console.step("Generating")),
    );
  },
};
