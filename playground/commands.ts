// All that the playground can do, and where its buttons go.
import * as icons from "lucide";
import {
  copyCode,
  copyLink,
  saveEditsFile,
  saveHeightMap,
  saveMesh,
  savePreset,
  saveScreenshot,
} from "./files/save.js";
import { Walk } from "./play/walk.js";
import type { Sculptor } from "./sculpt/sculptor.js";
import { nextLodType } from "./state/lod.js";
import type { Session } from "./state/session.js";
import { prefer, preferences } from "./state/storage.js";
import type { Timeline } from "./state/timeline.js";
import { askForTiles } from "./streaming/openTiles.js";
import { commandButton, listenForKeys, menuButton, refreshCommands, showHelp, type Command } from "./ui/commandBar.js";
import { element, find, titleOf } from "./ui/dom.js";
import { showGallery } from "./ui/gallery.js";
import { InspectorSwitch } from "./ui/inspectorSwitch.js";
import { tell } from "./ui/notices.js";
import { MODES } from "./view/cameraRig.js";
import { supportsWebGpu, type Stage } from "./view/stage.js";

const MODE_ICONS = { orbit: icons.Orbit, fly: icons.Plane, walk: icons.Footprints };

function rollSeed(session: Session): unknown {
  const { preset } = session;
  if (preset.source.type !== "generator") return;
  // Never the same seed again, and within the span of its slider.
  const seed = (Math.abs(preset.source.seed) + 1 + Math.floor(Math.random() * 999)) % 1000;
  return session.commit({ ...preset, source: { ...preset.source, seed } });
}

async function nextLod(session: Session): Promise<void> {
  const type = nextLodType(session.preset);
  if (await session.commit({ ...session.preset, lod: { type } })) tell(`The LOD method is now ${type}.`);
}

/** A canvas keeps its first kind of context, so the page is loaded again. That loses nothing. */
async function switchBackEnd(toWebGpu: boolean, flush: () => Promise<void>): Promise<void> {
  if (toWebGpu && !(await supportsWebGpu()))
    throw new Error("This browser offers no WebGPU, so the playground stays on WebGL2.");
  prefer({ webgpu: toWebGpu });
  await flush();
  location.reload();
}

function panelSwitch(name: "stats" | "settings"): Pick<Command, "run" | "pressed"> {
  const show = () => (find(`#${name}`).hidden = !preferences[name]);
  show();
  return {
    pressed: () => preferences[name],
    run() {
      prefer({ [name]: !preferences[name] });
      show();
    },
  };
}

interface Parts {
  stage: Stage;
  session: Session;
  timeline: Timeline;
  sculptor: Sculptor;
  /** Shows a preset as a new land, with the camera placed for it. */
  openLand(preset: unknown): unknown;
  /** Resolves when all work is stored. */
  flush(): Promise<void>;
}

export function addCommands({ stage, session, timeline, sculptor, openLand: open, flush }: Parts): void {
  const walk = new Walk(stage, session, sculptor);
  const hasEdits = () => !timeline.editor.isEmpty;
  const { rig, terrain, engine } = stage;
  const inspector = new InspectorSwitch(stage);
  stage.wantsEveryFrame = () => preferences.stats || inspector.isOpen;

  const start: Command[] = [
    { label: "Lands", icon: icons.MountainSnow, key: "G", run: () => showGallery(open) },
    { label: "Open", icon: icons.FolderOpen, key: "Ctrl+O", run: () => find("#picker").click() },
    {
      label: "Stream",
      icon: icons.Globe,
      run: () => askForTiles(session.preset).then((preset) => preset && open(preset)),
    },
  ];
  const save: Command[] = [
    { label: "Preset", icon: icons.FileBraces, key: "Ctrl+S", run: () => savePreset(session.preset, timeline.editor) },
    { label: "Edits", icon: icons.FilePen, run: () => saveEditsFile(timeline.editor), enabled: hasEdits },
    { label: "Height map, 16-bit PNG", icon: icons.FileImage, run: () => saveHeightMap(stage, "png") },
    { label: "Height map, 16-bit RAW", icon: icons.Binary, run: () => saveHeightMap(stage, "r16") },
    { label: "Mesh, glTF…", icon: icons.Box, run: () => saveMesh(stage) },
    { label: "Screenshot", icon: icons.Camera, key: "P", run: () => saveScreenshot(stage) },
  ];
  const share: Command[] = [
    { label: "Copy code", icon: icons.CodeXml, key: "C", run: () => copyCode(session.preset, stage, timeline.editor) },
    { label: "Copy link", icon: icons.Link, key: "L", run: () => copyLink(session.preset, rig.view, timeline.editor) },
  ];
  const step = (direction: "undo" | "redo") => () => {
    sculptor.stop();
    timeline[direction]();
  };
  const edit: Command[] = [
    { label: "Undo", icon: icons.Undo2, key: "Ctrl+Z", run: step("undo"), enabled: () => timeline.canUndo },
    { label: "Redo", icon: icons.Redo2, key: "Ctrl+Shift+Z", run: step("redo"), enabled: () => timeline.canRedo },
    {
      label: "New seed",
      icon: icons.Dices,
      key: "R",
      run: () => rollSeed(session),
      enabled: () => session.preset.source.type === "generator",
    },
  ];
  const freeze = () => {
    terrain.freezeLod = !terrain.freezeLod;
    stage.invalidate();
  };
  const more: Command[] = [
    { label: "Statistics", icon: icons.Activity, key: "T", ...panelSwitch("stats") },
    { label: "Next LOD method", icon: icons.Grid3x3, key: "M", run: () => nextLod(session) },
    { label: "Freeze the LOD", icon: icons.Snowflake, key: "Z", run: freeze, pressed: () => terrain.freezeLod },
    {
      label: "Benchmark…",
      icon: icons.Gauge,
      run: async () => (await import("./benchmark/dialog.js")).showBenchmark(stage),
    },
    { label: "Remove all edits", icon: icons.Trash2, run: () => timeline.clearEdits(), enabled: hasEdits },
    {
      label: "Babylon inspector",
      icon: icons.ScanSearch,
      key: "I",
      run: () => inspector.toggle(),
      pressed: () => inspector.isOpen,
    },
    {
      label: `Switch to ${engine.isWebGPU ? "WebGL2" : "WebGPU"}`,
      icon: icons.Cpu,
      run: () => switchBackEnd(!engine.isWebGPU, flush),
    },
    { label: "Help", icon: icons.CircleQuestionMark, key: "?", run: () => showHelp(all) },
  ];
  const settings: Command = { label: "Settings", icon: icons.SlidersHorizontal, key: "H", ...panelSwitch("settings") };
  const cameras = MODES.map((mode, index): Command => ({
    label: titleOf(mode),
    icon: MODE_ICONS[mode],
    key: `${index + 1}`,
    run: () => (mode === "walk" ? walk.start() : rig.setMode(mode)),
    pressed: () => rig.view.mode === mode,
  }));
  const frame: Command = { label: "Reset the view", icon: icons.Scan, key: "F", run: () => rig.frame() };
  const play: Command[] = [
    {
      label: "Sculpt",
      icon: icons.Shovel,
      key: "B",
      run: () => (sculptor.active = !sculptor.active),
      pressed: () => sculptor.active,
    },
    { label: "Roll a ball", icon: icons.Volleyball, key: "X", run: () => walk.rollBall() },
  ];
  const resizing = { repeats: true, enabled: () => sculptor.active };
  const sizes: Command[] = [
    { label: "Smaller brush", icon: icons.Minus, key: "[", run: () => sculptor.resize(0.8), ...resizing },
    { label: "Larger brush", icon: icons.Plus, key: "]", run: () => sculptor.resize(1.25), ...resizing },
  ];
  const all: Command[] = [cameras, frame, play, sizes, start, edit, save, share, settings, more].flat();

  find("#toolbar").append(
    element("hr"),
    ...start.map((command) => commandButton(command, true)),
    menuButton("Save", icons.Download, save, true),
    menuButton("Share", icons.Share2, share, true),
    element("hr"),
    ...edit.map((command) => commandButton(command)),
    element("hr"),
    commandButton(settings),
    menuButton("More", icons.Ellipsis, more),
  );
  find("#cameras").append(
    ...cameras.map((command) => commandButton(command, true)),
    commandButton(frame),
    element("hr"),
    ...play.map((command) => commandButton(command, true)),
  );
  listenForKeys(all);
  session.onChange.add(refreshCommands);
  timeline.onEdits.add(refreshCommands);
  refreshCommands();
}
