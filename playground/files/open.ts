// What becomes of files that are dropped on the page, or picked.
import { parsePreset, readHeightField, type TerrainPreset } from "babylon-terrain";
import type { Sculptor } from "../sculpt/sculptor.js";
import { displayName, keepFile, withFileUrls } from "../state/droppedFiles.js";
import type { Session } from "../state/session.js";
import type { Timeline } from "../state/timeline.js";
import { isTileArchive, withTiles } from "../streaming/openTiles.js";
import { ask, element, find } from "../ui/dom.js";
import { clearError, showError, tell } from "../ui/notices.js";
import { askOptions } from "./askOptions.js";
import { settingsInName } from "./heightMapName.js";

const PICTURE = /\.(png|jpe?g|webp|avif|gif|bmp|tiff?)$/i;
const PRESET = /\.json$/i;
const EDITS = /\.edits$/i;
const MAX_PRESET_BYTES = 1 << 20;

/** What each use of a picture changes. `layer` is the layer that the user chose. */
const USES = {
  texture: {
    label: "Texture of a layer",
    change: (url: string) => ({ layer: { texture: url, scale: undefined, tint: undefined, brightness: undefined } }),
  },
  mask: { label: "Mask of a layer", change: (url: string) => ({ layer: { mask: url } }) },
  colorMap: { label: "Colour map over the whole land", change: (url: string) => ({ material: { colorMap: { url } } }) },
  classMap: {
    label: "Land cover, for the layers’ classes",
    change: (url: string) => ({ material: { classMap: url } }),
  },
};
type Use = keyof typeof USES;
type Answer = { use: Use | "heights" | "stamp"; layer: number };

/** Where files go. */
interface Receivers {
  session: Session;
  timeline: Timeline;
  sculptor: Sculptor;
  openLand(preset: unknown): Promise<boolean>;
}

const bytesOf = async (file: File): Promise<Uint8Array> => new Uint8Array(await file.arrayBuffer());

async function askUse(name: string, { material }: TerrainPreset): Promise<Answer | undefined> {
  const choices = [
    ["heights", "Height map"],
    ...Object.entries(USES).map(([use, { label }]) => [use, label]),
    ["stamp", "Stamp for the brush"],
  ];
  const layers = material.layers.map(({ texture }, index) => {
    return element(
      "option",
      { value: `${index}` },
      `${index + 1} · ${typeof texture === "string" ? displayName(texture) : "set of maps"}`,
    );
  });
  const select = element("select", { name: "layer", disabled: true }, ...layers);
  const radios = choices.map(([value, label]) => {
    const onchange = () => (select.disabled = value !== "texture" && value !== "mask");
    return element(
      "label",
      {},
      element("input", { type: "radio", name: "use", value, checked: value === "heights", onchange }),
      label,
    );
  });
  const answer = await ask(`Use ${name} as`, "Use it", ...radios, element("label", {}, "Layer", select));
  return answer && { use: answer.get("use") as Answer["use"], layer: Number(answer.get("layer")) };
}

function withPicture(preset: TerrainPreset, url: string, use: Use, layerIndex: number): unknown {
  const { layer, material }: { layer?: object; material?: object } = USES[use].change(url);
  const layers = preset.material.layers.map((old, index) => (index === layerIndex ? { ...old, ...layer } : old));
  return { ...preset, material: { ...preset.material, layers, ...material } };
}

/** The look of a generated land is made for its own heights, so real land starts from the default look. A file's look stays. */
function withHeights(preset: TerrainPreset, urls: string[], options: object): unknown {
  if (isTileArchive(displayName(urls[0]))) return withTiles(preset, { url: urls[0] });
  const source = {
    type: "file",
    url: urls.length > 1 ? urls : urls[0],
    ...(urls.length === 1 && settingsInName(displayName(urls[0]))),
    ...options,
  };
  const savedHere = displayName(urls[0]).startsWith("terrain_");
  if (savedHere || preset.source.type !== "generator") return { ...preset, source };
  return { ...preset, source, material: { quality: preset.material.quality }, water: false };
}

/** Tries again for as long as a refusal names options and the user gives them. */
async function openHeights(urls: string[], { session, openLand }: Receivers): Promise<boolean> {
  for (const options = {}; ;) {
    let refusal = "";
    const observer = session.onError.add((error) => (refusal = error instanceof Error ? error.message : ""));
    const shown = await openLand(withHeights(session.preset, urls, options)).finally(() =>
      session.onError.remove(observer),
    );
    const answer = shown ? undefined : await askOptions(refusal);
    if (!answer) return shown;
    Object.assign(options, answer);
  }
}

async function readPreset(file: File): Promise<TerrainPreset> {
  try {
    if (file.size > MAX_PRESET_BYTES) throw new RangeError("It is larger than any preset.");
    return parsePreset(await bytesOf(file));
  } catch (cause) {
    throw new Error(`"${file.name}" is not a valid preset. ${(cause as Error).message}`, { cause });
  }
}

/** Resolves to whether a new land is shown. */
async function openOthers(files: File[], receivers: Receivers): Promise<boolean | void> {
  const { session, sculptor, openLand } = receivers;
  const keep = (list: File[]) =>
    Promise.all(
      list.map((file) =>
        keepFile(file, () => tell("This browser would not store the file, so a reload will lose it.")),
      ),
    );
  const presetFile = files.find(({ name }) => PRESET.test(name));
  if (presetFile) {
    const preset = await readPreset(presetFile);
    await keep(files.filter((file) => file !== presetFile));
    return openLand(withFileUrls(preset));
  }
  const answer =
    files.length === 1 && PICTURE.test(files[0].name)
      ? await askUse(files[0].name, session.preset)
      : { use: "heights" as const, layer: 0 };
  if (!answer) return;
  if (answer.use === "stamp")
    return sculptor.useStamp(files[0].name, await readHeightField(await bytesOf(files[0]), { name: files[0].name }));
  const urls = await keep(files);
  if (answer.use === "heights") return openHeights(urls, receivers);
  const shown = await session.commit(withPicture(session.preset, urls[0], answer.use, answer.layer));
  if (shown && answer.use === "classMap") tell("Now give layers their classes, under Material ▸ Layers.");
}

/** Edits that come with a land are laid over it. */
async function openFiles(files: File[], receivers: Receivers): Promise<void> {
  const edits = files.find(({ name }) => EDITS.test(name));
  const others = files.filter(({ name }) => !EDITS.test(name));
  if ((others.length > 0 && !(await openOthers(others, receivers))) || !edits) return;
  receivers.timeline.loadEdits(await bytesOf(edits), `"${edits.name}"`);
  clearError();
}

export function listenForFiles(receivers: Receivers): void {
  const open = (files: FileList | null | undefined) => {
    if (files?.length) openFiles([...files], receivers).catch(showError);
  };
  const picker = find<HTMLInputElement>("#picker");
  picker.addEventListener("change", () => {
    open(picker.files);
    picker.value = "";
  });
  const veil = find("#drop");
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    veil.hidden = false;
  });
  addEventListener("dragleave", (event) => (veil.hidden ||= event.relatedTarget === null));
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    veil.hidden = true;
    open(event.dataTransfer.files);
  });
}
