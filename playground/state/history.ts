import type { TerrainPreset } from "babylon-terrain/core";

/** Presets in the order in which they were made, and the place of the present one. */
export interface History {
  presets: TerrainPreset[];
  index: number;
}

const MAX_HISTORY = 100;

/** As JSON, and with the very same functions. */
export function same(a: unknown, b: unknown): boolean {
  const functions: unknown[] = [];
  const numbered = (_: string, value: unknown): unknown => {
    if (typeof value !== "function") return value;
    if (!functions.includes(value)) functions.push(value);
    return { function: functions.indexOf(value) };
  };
  return JSON.stringify(a, numbered) === JSON.stringify(b, numbered);
}

/** `history` with one more step, in place of those that were undone. */
export function extended(history: History, preset: TerrainPreset): History {
  if (same(preset, history.presets[history.index])) return history;
  const presets = [...history.presets.slice(0, history.index + 1), preset].slice(-MAX_HISTORY);
  return { presets, index: presets.length - 1 };
}

/** `history` without the steps that are `preset`, unless one is the present. */
export function without({ presets, index }: History, preset: TerrainPreset): History {
  const kept = presets.filter((step, at) => at === index || step !== preset);
  return { presets: kept, index: index - presets.slice(0, index).filter((step) => step === preset).length };
}
