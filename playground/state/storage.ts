// What survives a reload. A tab comes back to its own work, and a new tab to the work that was saved last.
import { parsePreset, type TerrainPreset } from "babylon-terrain";
import { isView, type View } from "../view/cameraRig.js";
import { filesIn, forgetOldFiles, keepBytes, keptBytes, newKey, reviveFiles } from "./droppedFiles.js";
import { withoutFunctions } from "./functions.js";
import type { History } from "./history.js";

const PREFIX = "babylon-terrain-playground/";

export interface Preferences {
  webgpu: boolean;
  stats: boolean;
  settings: boolean;
  /** The path of the settings panel's open tab. */
  tab: string;
  /** The folders of the settings panel that the user opened or closed, by path. */
  folders: Record<string, boolean>;
}

function read(key: string): unknown {
  try {
    return JSON.parse(sessionStorage.getItem(PREFIX + key) ?? localStorage.getItem(PREFIX + key) ?? "null");
  } catch {
    return null;
  }
}

/** False where storage is full or forbidden. */
function write(key: string, value: unknown): boolean {
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** The key under which this tab's edits are kept, if it has any. */
let presentEdits = read("edits");

export const preferences: Preferences = {
  webgpu: false,
  stats: false,
  settings: matchMedia("(min-width: 761px)").matches,
  tab: "source",
  folders: {},
  ...(read("preferences") as Partial<Preferences> | null),
};

export function prefer(change: Partial<Preferences>): void {
  write("preferences", Object.assign(preferences, change));
}

export const saveView = (view: View): boolean => write("view", view);

export function savedView(): View | undefined {
  const view = read("view");
  return isView(view) ? view : undefined;
}

/** The edits' key goes along, so that a tab never gets one tab's presets and another's edits. */
export const saveHistory = (history: History): boolean =>
  write("work", { history: withoutFunctions(history), files: filesIn(history) }) && write("edits", presentEdits);

/** Of this page's edits. Another tab may have started from the same ones, so those are not written over. */
const editsKey = newKey();

/** False where storage is full or forbidden. */
export async function saveEdits(bytes: Uint8Array | undefined): Promise<boolean> {
  if (!bytes) return write("edits", (presentEdits = null));
  return keepBytes(editsKey, bytes).then(
    () => write("edits", (presentEdits = editsKey)),
    () => false,
  );
}

export async function savedEdits(): Promise<Uint8Array | undefined> {
  return typeof presentEdits === "string" ? keptBytes(presentEdits) : undefined;
}

function parsedOrNone(preset: unknown): TerrainPreset | undefined {
  try {
    return parsePreset(preset);
  } catch {
    return undefined;
  }
}

/** Throws if what was saved is no longer a valid history. */
export async function savedHistory(): Promise<History | undefined> {
  const saved = read("work") as { history: History; files: Record<string, string> } | null;
  if (!saved) return undefined;
  try {
    const { presets, index } = await reviveFiles(saved.history, saved.files);
    if (!presets[index]) throw new RangeError("Its present preset is missing.");
    // Housekeeping: where it fails, the files only stay longer.
    forgetOldFiles(presentEdits).catch(() => undefined);
    // A step that is no longer valid must not take the others with it.
    const steps = presets.map(parsedOrNone);
    const valid = steps.filter((step) => step !== undefined);
    if (valid.length === 0) parsePreset(presets[index]);
    return { presets: valid, index: Math.max(0, steps.slice(0, index + 1).filter(Boolean).length - 1) };
  } catch (cause) {
    throw new Error(`The work that was saved here cannot be read. ${(cause as Error).message}`, { cause });
  }
}
