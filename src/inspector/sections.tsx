import { ButtonLine, FileUploadLine, MessageBar, SwitchPropertyLine, TextPropertyLine } from "@babylonjs/inspector";
import { useEffect, useReducer, type FunctionComponent, type ReactNode } from "react";
import { parsePreset } from "../core/preset/parsePreset.js";
import { isPlainObject } from "../core/schema/parse.js";
import { functionPaths } from "../core/schema/values.js";
import { messageOf, TerrainError } from "../core/terrainError.js";
import type { TerrainComponent } from "../component/terrainComponent.js";
import { formOf, type TerrainForm } from "../component/terrainForm.js";
import { FormLines } from "./formLines.js";

export type Section = FunctionComponent<{ context: TerrainComponent }>;

const STATS_INTERVAL_MS = 500;

const useRedraw = (): (() => void) => useReducer((count: number) => count + 1, 0)[1];

function useForm(terrain: TerrainComponent): TerrainForm {
  const form = formOf(terrain);
  const redraw = useRedraw();
  useEffect(() => {
    const update = () => {
      redraw();
      // The layers' thumbnails come later than the change. A failure has been reported by then.
      terrain.whenCompleteAsync().then(redraw, () => undefined);
    };
    const observer = form.onChangedObservable.add(update);
    update();
    return () => observer.remove();
  }, [terrain, form, redraw]);
  return form;
}

/** The settings under one key of the preset. */
export function settingsSection(key: string): Section {
  return function Settings({ context: terrain }) {
    const row = useForm(terrain).rows.find(({ path }) => path.replace(/\W.*/, "") === key);
    if (!row) return null;
    const own = row.control ? [{ ...row, rows: [] }] : [];
    return <FormLines terrain={terrain} rows={[...own, ...row.rows]} />;
  };
}

function presetText(terrain: TerrainComponent): string {
  const refuseObjects = (key: string, value: unknown) => {
    // A blob: URL dies with the page; its fragment, if it has one, is the name of the file.
    if (typeof value === "string") return /^blob:.*#/.test(value) ? value.slice(value.indexOf("#") + 1) : value;
    if (typeof value !== "object" || Array.isArray(value) || isPlainObject(value)) return value;
    throw new TerrainError(
      "invalid-setting",
      `This preset has no JSON form, as its "${key}" is an object that was set by code.`,
    );
  };
  // The replacer looks at the holder, since it is handed a value only after that value's own toJSON.
  return JSON.stringify(
    terrain.toPreset(),
    function (this: Record<string, unknown>, key) {
      return refuseObjects(key, this[key]);
    },
    2,
  );
}

function download(name: string, text: string): void {
  const href = `data:application/json,${encodeURIComponent(text)}`;
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

export function PresetSection({ context: terrain }: { context: TerrainComponent }): ReactNode {
  const form = useForm(terrain);
  const attempt = async (action: () => unknown) => {
    try {
      form.report("");
      await action();
    } catch (error) {
      form.report(messageOf(error));
    }
  };
  const save = (write: (text: string) => unknown) =>
    attempt(async () => {
      await write(presetText(terrain));
      const lost = functionPaths(terrain.toPreset()).join(", ");
      if (lost) form.report(`A function is not saved, so the preset lacks ${lost}. The other settings are in it.`);
    });
  const load = (file: File) =>
    attempt(async () => form.applyAsync(parsePreset(new Uint8Array(await file.arrayBuffer()))));
  return (
    <>
      <ButtonLine label="Copy preset" onClick={() => save((text) => navigator.clipboard.writeText(text))} />
      <ButtonLine label="Save preset" onClick={() => save((text) => download(`${terrain.name}.json`, text))} />
      <FileUploadLine label="Load preset" accept=".json" onClick={(files) => void load(files[0])} />
      <TextPropertyLine label="State" value={form.busy ? "Working…" : "Ready"} />
      {form.problem && (
        // Fixed, as the setting at fault may be a long scroll away.
        <div role="alert" style={{ position: "fixed", right: 12, bottom: 40, zIndex: 10, maxWidth: 320 }}>
          <MessageBar intent="error" message={form.problem} />
        </div>
      )}
    </>
  );
}

export function FreezeLine({ context: terrain }: { context: TerrainComponent }): ReactNode {
  const redraw = useRedraw();
  const set = (frozen: boolean) => {
    terrain.freezeLod = frozen;
    redraw();
  };
  const help =
    "Keeps the patches that were chosen for the camera as it is now, so that you can look at them from outside.";
  return (
    <div data-path="freezeLod">
      <SwitchPropertyLine label="Freeze the LOD" description={help} value={terrain.freezeLod} onChange={set} />
    </div>
  );
}

export function StatsSection({ context: { stats } }: { context: TerrainComponent }): ReactNode {
  const redraw = useRedraw();
  useEffect(() => {
    const timer = setInterval(redraw, STATS_INTERVAL_MS);
    return () => clearInterval(timer);
  }, [redraw]);
  const lines = {
    Triangles: stats.triangles.toLocaleString("en-US"),
    "Draw calls": `${stats.drawCalls}`,
    "LOD update": `${stats.updateMs.toFixed(2)} ms`,
    Uploaded: `${(stats.uploadedBytes / 1e3).toFixed(0)} kB`,
    "GPU memory": `${(stats.gpuBytes / 1e6).toFixed(1)} MB`,
    "Pending tiles": `${stats.pendingTiles}`,
  };
  return (
    <div data-path="stats">
      {Object.entries(lines).map(([label, value]) => (
        <TextPropertyLine key={label} label={label} value={value} />
      ))}
    </div>
  );
}
