import { parsePreset, presets, TerrainEditor } from "babylon-terrain";
import { addCommands } from "./commands.js";
import { listenForFiles } from "./files/open.js";
import { Sculptor } from "./sculpt/sculptor.js";
import { withFileUrls } from "./state/droppedFiles.js";
import { noteOnFunctions } from "./state/functions.js";
import { extended } from "./state/history.js";
import { takeLink } from "./state/link.js";
import { Session } from "./state/session.js";
import { preferences, savedEdits, savedHistory, savedView, saveEdits, saveHistory, saveView } from "./state/storage.js";
import { Timeline } from "./state/timeline.js";
import { startTileMap } from "./streaming/tileMap.js";
import { refreshCommands } from "./ui/commandBar.js";
import { find } from "./ui/dom.js";
import { clearError, showError, startProgress, tell, type Progress } from "./ui/notices.js";
import { SettingsPanel } from "./ui/settingsPanel.js";
import { startStats } from "./ui/stats.js";
import type { View } from "./view/cameraRig.js";
import { Minimap } from "./view/minimap.js";
import { createEngine, Stage, supportsWebGpu } from "./view/stage.js";

/** A land this many times wider or narrower than the last one gets the camera placed anew. */
const REFRAME_RATIO = 3;
/** Packing large edits takes a while, so it waits for a pause between strokes. */
const SAVE_EDITS_MS = 500;

function showProgress({ terrain }: Stage, session: Session): void {
  let progress: Progress | undefined;
  const update = () => {
    if (session.busy) return void (progress ??= startProgress("Making the land", () => terrain.cancel()));
    progress?.end();
    progress = undefined;
  };
  update();
  session.onChange.add(update);
  terrain.onProgressObservable.add((fraction) => progress?.report(fraction));
}

function showErrors({ terrain }: Stage, session: Session): void {
  session.onError.add(showError);
  session.onEdit.add(clearError);
  // A picture that fails to load does not fail the change that asked for it.
  terrain.onErrorObservable.add((error) => session.previewing || showError(error));
}

function keepWork({ rig }: Stage, session: Session): void {
  let told = "";
  session.onChange.add(() => {
    if (session.busy) return;
    const note = noteOnFunctions(session.preset);
    if (!saveHistory(session.good)) tell("This browser will not store your work, so a reload will lose it.");
    else if (note && note !== told) tell(`A reload will keep the other settings, but${note}`);
    told = note;
  });
  const leave = () => {
    // Work in progress is saved too: it is started again.
    saveHistory(session.history);
    saveView(rig.view);
  };
  addEventListener("pagehide", leave);
  document.addEventListener("visibilitychange", leave);
}

/** Returns the function that stores, at once, edits that are waiting to be. */
function keepEdits({ editor, onEdits }: Timeline): () => Promise<void> {
  let timer: number | undefined;
  let saving = Promise.resolve();
  const flush = () => {
    if (timer === undefined) return saving;
    clearTimeout(timer);
    timer = undefined;
    const bytes = editor.isEmpty ? undefined : editor.save();
    return (saving = saving.then(
      async () =>
        void ((await saveEdits(bytes)) || tell("This browser will not store your edits, so a reload will lose them.")),
    ));
  };
  onEdits.add(() => {
    clearTimeout(timer);
    timer = window.setTimeout(flush, SAVE_EDITS_MS);
  });
  document.addEventListener("visibilitychange", flush);
  return flush;
}

/** Returns the function that asks for the camera to be placed on the next land: at `view`, or else where it shows the land well. */
function placeCamera({ rig }: Stage, session: Session): (view?: View) => void {
  let request: { view?: View } | undefined;
  let width = NaN;
  session.onError.add(() => (request = Number.isNaN(width) ? {} : undefined));
  session.onChange.add(() => {
    if (session.busy) return;
    if (request?.view) rig.setView(request.view);
    else if (request || Math.abs(Math.log(rig.extent.width / width)) > Math.log(REFRAME_RATIO)) rig.frame();
    request = undefined;
    width = rig.extent.width;
    refreshCommands();
  });
  return (view) => (request = { view });
}

async function start(): Promise<void> {
  const alps = parsePreset(presets.alps);
  const saved = await savedHistory().catch(showError);
  const edits = saved && (await savedEdits().catch(showError));
  const link = await takeLink().catch(showError);
  const before = saved ?? { presets: [alps], index: 0 };
  const history = link ? extended(saved ?? { presets: [], index: -1 }, withFileUrls(link.preset)) : before;

  const engine = await createEngine(find("#view"), preferences.webgpu && (await supportsWebGpu()));
  const stage = new Stage(engine, history.presets[history.index]);
  const fallback = link ? before : extended({ ...before, index: before.presets.length - 1 }, alps);
  const session = new Session(stage.terrain, history, fallback);
  const timeline = new Timeline(session, new TerrainEditor(stage.terrain));
  try {
    if (edits) timeline.editor.load(edits, "The edits that were kept here");
  } catch (error) {
    showError(error);
  }
  if (link) void session.settled.then((shown) => shown && timeline.clearEdits(history !== saved));
  const sculptor = new Sculptor(stage, session, timeline);
  const requestView = placeCamera(stage, session);
  const view = link ? link.view : saved ? savedView() : undefined;
  requestView(view);
  if (view) stage.rig.setView(view);

  const openLand = (preset: unknown, at?: View) => {
    requestView(at);
    return timeline.open(preset);
  };
  showProgress(stage, session);
  showErrors(stage, session);
  keepWork(stage, session);
  addCommands({ stage, session, timeline, sculptor, openLand, flush: keepEdits(timeline) });
  listenForFiles({ session, timeline, sculptor, openLand });
  startStats(stage);
  startTileMap(stage);
  new SettingsPanel(session, stage.terrain);
  const minimap = new Minimap(stage.terrain, stage.rig);
  timeline.onEdits.add(() => void minimap.repaint(true));
  addEventListener(
    "hashchange",
    () => void takeLink().then((next) => next && openLand(withFileUrls(next.preset), next.view), showError),
  );

  // For the browser's console.
  Object.assign(window, {
    playground: { terrain: stage.terrain, scene: stage.scene, editor: timeline.editor, stage, session },
  });
}

start().catch((error: Error) => {
  showError(`The playground could not start: ${error.message}`);
  throw error;
});
