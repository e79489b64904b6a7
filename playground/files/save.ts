// All that leaves the page: downloads, and texts for the clipboard.
import {
  HeightField,
  TerrainError,
  writeHeightField,
  type GroundRegion,
  type TerrainEditor,
  type TerrainPreset,
} from "babylon-terrain";
import { filesIn, withFileNames } from "../state/droppedFiles.js";
import { noteOnFunctions } from "../state/functions.js";
import { makeLink } from "../state/link.js";
import { ask, element, showDialog, whole } from "../ui/dom.js";
import { startProgress, tell } from "../ui/notices.js";
import type { View } from "../view/cameraRig.js";
import type { Stage } from "../view/stage.js";
import { heightMapName } from "./heightMapName.js";
import { snippetOf, withoutDefaults } from "./snippet.js";

/** Samples along the side of the piece that is saved of endless land. */
const PIECE = 1025;
const TEXTURE_SIZE = 2048;

function download(name: string, content: BlobPart | Uint8Array): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function noteOnFiles(preset: TerrainPreset): string {
  return Object.keys(filesIn(preset)).length > 0
    ? " It names your dropped files but does not hold them: put them beside the page that uses it."
    : "";
}

async function copy(what: string, text: string, note: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    tell(`The ${what} is on the clipboard.${note}`);
  } catch {
    // A page that is not served over HTTPS has no clipboard.
    const area = element("textarea", { value: text, readOnly: true, ariaLabel: what });
    showDialog(`Copy this ${what}`, element("div", {}, area, element("small", {}, note)), "wide");
    area.select();
  }
}

const noteOnEdits = ({ isEmpty }: TerrainEditor): string =>
  isEmpty ? "" : " Your edits are not in it: use Save ▸ Edits.";

export function copyCode(preset: TerrainPreset, { rig }: Stage, editor: TerrainEditor): Promise<void> {
  return copy(
    "code",
    snippetOf(withFileNames(preset), rig.camera),
    noteOnFunctions(preset) + noteOnFiles(preset) + noteOnEdits(editor),
  );
}

export async function copyLink(preset: TerrainPreset, view: View, editor: TerrainEditor): Promise<void> {
  const note = noteOnFunctions(preset);
  if (note) throw new TerrainError("invalid-setting", `No link can show this land:${note}`);
  const link = await makeLink(withoutDefaults(withFileNames(preset)), view);
  return copy("link", link, noteOnFiles(preset) + noteOnEdits(editor));
}

export function savePreset(preset: TerrainPreset, editor: TerrainEditor): void {
  download("terrain.json", `${JSON.stringify(withFileNames(preset), null, 2)}\n`);
  tell(`The preset is saved.${noteOnFunctions(preset)}${noteOnFiles(preset)}${noteOnEdits(editor)}`);
}

export function saveEditsFile(editor: TerrainEditor): void {
  download("terrain.edits", editor.save());
  tell("The edits are saved. Drop the file here, or give it to TerrainEditor.load, to have them again.");
}

export async function saveScreenshot(stage: Stage): Promise<void> {
  download("terrain.png", await stage.screenshot());
}

/** Runs `work` under the progress bar. Cancelling is no error. */
async function cancellable(
  label: string,
  work: (signal: AbortSignal, report: (fraction: number) => void) => Promise<void>,
): Promise<void> {
  const controller = new AbortController();
  const progress = startProgress(label, () => controller.abort());
  try {
    await work(controller.signal, progress.report);
  } catch (error) {
    if (!controller.signal.aborted) throw error;
  } finally {
    progress.end();
  }
}

/** The whole land, or of endless land the piece around the camera. */
async function heightsOf(
  { terrain, rig }: Stage,
  signal: AbortSignal,
  report: (fraction: number) => void,
): Promise<HeightField> {
  await terrain.whenReadyAsync().catch(() => undefined);
  if (terrain.heightField) return terrain.heightField;
  const { source } = terrain.toPreset();
  if (source.type !== "function" && (source.type !== "generator" || !source.endless))
    throw new TerrainError("invalid-setting", "There is no land to save.");
  const { cellSize } = source;
  const west = Math.round(rig.view.x / cellSize) - (PIECE >> 1);
  const north = Math.round(rig.view.z / cellSize) + (PIECE >> 1);
  const heights = new Float32Array(PIECE * PIECE);
  for (let row = 0; row < PIECE; row++) {
    const z = (north - row) * cellSize;
    for (let column = 0; column < PIECE; column++)
      heights[row * PIECE + column] = terrain.getHeightAtCoordinates((west + column) * cellSize, z);
    if (row % 16 > 0) continue;
    report(row / PIECE);
    await new Promise((resolve) => setTimeout(resolve));
    signal.throwIfAborted();
  }
  return new HeightField({ columns: PIECE, rows: PIECE, heights, cellSizeX: cellSize });
}

export function saveHeightMap(stage: Stage, format: "png" | "r16"): Promise<void> {
  return cancellable("Saving the height map", async (signal, report) => {
    const field = await heightsOf(stage, signal, report);
    const bytes = await writeHeightField(field, format);
    signal.throwIfAborted();
    download(heightMapName(field, format), bytes);
  });
}

export async function saveMesh(stage: Stage): Promise<void> {
  const { low, high } = stage.rig.extent;
  const value = String(Number(Math.max(0.01, (high - low) / 500).toPrecision(1)));
  const input = element("input", { type: "number", name: "error", min: "0.001", step: "any", required: true, value });
  const label = element("label", {}, "Largest error, in metres", input);
  const baked = element("input", { type: "checkbox", name: "texture" });
  const note = "The mesh is within this height of the land everywhere. A smaller error takes more triangles.";
  const textureLabel = element("label", {}, "With the material as a texture", baked);
  const answer = await ask("Save a glTF mesh", "Save", label, element("small", {}, note), textureLabel);
  if (!answer) return;
  const options = { maxError: Number(answer.get("error")), texture: answer.has("texture") && { size: TEXTURE_SIZE } };

  await cancellable("Making the mesh", async (signal, onProgress) => {
    const { toGlbAsync } = await import("./glb.js");
    const mesh = await stage.terrain.createMeshAsync("Terrain", {
      ...options,
      region: pieceOf(stage),
      signal,
      onProgress,
    });
    // No camera draws it.
    mesh.layerMask = 0;
    try {
      const glb = await toGlbAsync(mesh);
      signal.throwIfAborted();
      download("terrain.glb", glb);
      tell(`The mesh is saved, with ${whole(mesh.getTotalIndices() / 3)} triangles.`);
    } finally {
      mesh.dispose(false, true);
    }
  });
}

/** Of endless land, the piece around the camera. Other land is saved whole. */
function pieceOf({ terrain, rig }: Stage): GroundRegion | undefined {
  const { source } = terrain.toPreset();
  if (terrain.heightField || (source.type !== "function" && source.type !== "generator")) return undefined;
  const [x, z] = [rig.view.x, rig.view.z].map((position) => Math.round(position / source.cellSize) * source.cellSize);
  const reach = (PIECE >> 1) * source.cellSize;
  return { minX: x - reach, maxX: x + reach, minZ: z - reach, maxZ: z + reach };
}
