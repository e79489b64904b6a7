// Several inputs that are not all parts of a mosaic: other layers beside the heights, and the tiles of an export.
import { chooseFiles } from "../../core/formats/landFiles.js";
import { naming } from "../../core/formats/raster.js";
import type { ReadSettings } from "../../core/formats/readFields.js";
import { readFilesAsync } from "../../core/formats/readFiles.js";
import { tileNameOf } from "../../core/formats/tiledExport.js";
import { TerrainError } from "../../core/terrainError.js";
import { readBytes, sideFilesOf } from "../files.js";
import { stageFieldAsync } from "./heightInputs.js";
import type { Source } from "./plan.js";
import { MAX_WHOLE_SIDE, type StagingPlace } from "./staging.js";

/** Archives stay, as the heights are chosen inside them. */
export function heightInputsOf(inputs: string[], settings: ReadSettings): string[] {
  const loose = inputs.filter((name) => !/\.zip$/i.test(name));
  if (loose.length < 2) return inputs;
  const chosen = chooseFiles(
    loose.map((name) => ({ name })),
    settings,
  ).map(({ name }) => name);
  return inputs.filter((name) => chosen.includes(name) || !loose.includes(name));
}

/** Whether only their names place them. */
export function areExportTiles(sources: Source[], inputs: string[]): boolean {
  const corners = new Set(sources.map(({ georeference }) => `${georeference?.west} ${georeference?.north}`));
  return (
    sources.length > 1 && corners.size === 1 && sources.every(({ name }) => inputs.includes(name) && tileNameOf(name))
  );
}

/** They are joined in memory, as their seams decide how. */
export async function openExportAsync(stage: StagingPlace, tiles: Source[], settings: ReadSettings): Promise<Source[]> {
  await naming(tileNameOf(tiles[0].name)?.set ?? tiles[0].name, () => {
    if (tiles.reduce((sum, { columns, rows }) => sum + (columns - 1) * (rows - 1), 0) <= MAX_WHOLE_SIDE ** 2) return;
    throw new TerrainError(
      "too-large",
      `has more than ${MAX_WHOLE_SIDE} × ${MAX_WHOLE_SIDE} samples in its tiles. Join them first, with "convert", or give each a world file`,
    );
  });
  const files = tiles
    .flatMap(({ name }) => [name, ...sideFilesOf(name)])
    .map((name) => ({ name, bytes: readBytes(name) }));
  const [{ name, field }] = await readFilesAsync(files, settings, {});
  return [await stageFieldAsync(stage, name, field)];
}
