import { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import type { HeightField } from "babylon-terrain";
import { ask, element, metres, showDialog, whole } from "../ui/dom.js";
import { createEngine, type Stage } from "../view/stage.js";
import { ALTITUDES, measure, type Result } from "./measure.js";

const SIZES = ["1920 × 1080", "3840 × 2160", "1280 × 720", "320 × 180"];
/** Milliseconds. */
const RUNS: Record<string, number> = { "half a second": 500, "two seconds": 2000, "one frame": 0 };

/** Markdown, padded so that it reads as plain text too. */
function tableOf(results: Result[]): string {
  const rows = [
    ["method", "frame, ms", "main thread, ms", "triangles", "draw calls"],
    ...results.map(({ name, frameMs, scriptMs, triangles, drawCalls }) => [
      name,
      frameMs.toFixed(2),
      scriptMs.toFixed(2),
      whole(triangles),
      drawCalls.toFixed(1),
    ]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const rule = widths.map((width, column) => (column > 0 ? ":" : "").padStart(width, "-"));
  const pad = (cell: string, column: number) => (column > 0 ? cell.padStart(widths[column]) : cell.padEnd(widths[0]));
  return [rows[0], rule, ...rows.slice(1)].map((row) => `| ${row.map(pad).join(" | ")} |`).join("\n");
}

function methodOf(engine: AbstractEngine, { columns, rows, cellSizeX }: HeightField, run: string): string {
  return [
    `GPU: ${engine.extractDriverInfo() || "not named by the browser"}`,
    `Babylon.js ${AbstractEngine.Version}, ${engine.isWebGPU ? "WebGPU" : "WebGL2"}, ${engine.getRenderWidth()} × ${engine.getRenderHeight()} pixels, antialiased`,
    `Land: ${columns} × ${rows} samples, ${metres(cellSizeX)} apart, in one lit colour`,
    `Means over ${ALTITUDES.length} views of up to ${run} each, every method at its defaults`,
  ]
    .map((line) => `- ${line}`)
    .join("\n");
}

function resultOf(text: string): HTMLElement[] {
  const area = element("textarea", { value: text, readOnly: true, wrap: "off", ariaLabel: "Results" });
  const copy = element("button", { type: "button", className: "button primary" }, "Copy");
  copy.onclick = async () => {
    area.select();
    // A page that is not served over HTTPS has no clipboard.
    copy.textContent = await Promise.resolve()
      .then(() => navigator.clipboard.writeText(text))
      .then(
        () => "Copied",
        () => "Press Ctrl+C",
      );
  };
  return [area, element("footer", {}, copy)];
}

export async function showBenchmark(stage: Stage): Promise<void> {
  const field = stage.terrain.heightField;
  if (!field)
    throw new Error(
      "The benchmark needs a land that is all in memory, as Babylon's ground mesh does. Open one under Lands.",
    );
  const choice = (label: string, name: string, options: string[]) =>
    element("label", {}, label, element("select", { name }, ...options.map((text) => element("option", {}, text))));
  const note =
    "Draws this land by each LOD method and as Babylon's own ground mesh. Keep the tab in front until it is done.";
  const choices = [choice("Pixels", "size", SIZES), choice("Time for each view", "run", Object.keys(RUNS))];
  const answer = await ask("Benchmark", "Run", element("small", {}, note), ...choices);
  if (!answer) return;

  const [width, height] = (answer.get("size") as string).split("×").map(Number);
  const run = answer.get("run") as string;
  const canvas = element("canvas");
  const progress = element("progress", { value: 0, ariaLabel: "Progress" });
  const content = element("div", { className: "benchmark" }, canvas, progress);
  const dialog = showDialog("Benchmark", content, "wide");
  const closing = new AbortController();
  dialog.addEventListener("close", () => closing.abort());
  let engine: AbstractEngine | undefined;
  stage.paused = true;
  try {
    engine = await createEngine(canvas, stage.engine.isWebGPU);
    engine.setSize(width, height);
    const results = await measure(engine, field, RUNS[run], closing.signal, (fraction) => (progress.value = fraction));
    content.replaceChildren(...resultOf(`${tableOf(results)}\n\n${methodOf(engine, field, run)}\n`));
  } catch (error) {
    dialog.close();
    if (error !== closing.signal.reason) throw error;
  } finally {
    engine?.dispose();
    stage.paused = false;
  }
}
