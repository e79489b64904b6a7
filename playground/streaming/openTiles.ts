/// <reference types="vite/client" />
import type { TerrainPreset } from "babylon-terrain";
import { ask, element } from "../ui/dom.js";

/** What demoTiles.mjs serves, under `npm start` only. */
const DEMO = { url: "demo/{z}/{x}/{y}.png", maxZoom: 6, cellSize: 12.5 };

export const isTileArchive = (name: string): boolean => /\.pmtiles$/i.test(name);

/** The look of a generated land is made for its own heights, so streamed land starts from the default look. */
export function withTiles(preset: TerrainPreset, settings: object): unknown {
  const source = { type: "tiles", ...settings };
  return preset.source.type === "generator"
    ? { ...preset, source, material: { quality: preset.material.quality }, water: false }
    : { ...preset, source };
}

function originOf(text: string): object | undefined {
  if (text === "") return undefined;
  const numbers = text.split(/[\s,;]+/).map(Number);
  if (numbers.length !== 2 || numbers.some(Number.isNaN))
    throw new Error(`"${text}" is not a place. Write a latitude and a longitude, such as 46.55, 7.98.`);
  return { latitude: numbers[0], longitude: numbers[1] };
}

/** Resolves to the preset to open, or to nothing if the user thought better of it. */
export async function askForTiles(preset: TerrainPreset): Promise<unknown> {
  const field = (label: string, name: string, properties: Partial<HTMLInputElement>) =>
    element(
      "label",
      { className: "address" },
      label,
      element("input", { type: "text", name, spellcheck: false, ...properties }),
    );
  const answer = await ask(
    "Stream tiles",
    "Stream",
    field("Heights", "url", {
      required: true,
      value: import.meta.env.DEV ? DEMO.url : "",
      placeholder: "A {z}/{x}/{y} template, TileJSON, PMTiles or GeoTIFF",
    }),
    field("Imagery", "imagery", { placeholder: "Optional" }),
    field("Around", "origin", { placeholder: "Latitude, longitude; for worldwide sets" }),
  );
  if (!answer) return undefined;
  const [url, imagery, origin] = ["url", "imagery", "origin"].map((name) => String(answer.get(name)).trim());
  return withTiles(preset, {
    ...(url === DEMO.url ? DEMO : { url, origin: originOf(origin) }),
    imagery: { url: imagery || undefined },
  });
}
