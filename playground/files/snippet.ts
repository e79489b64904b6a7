import type { TargetCamera } from "@babylonjs/core/Cameras/targetCamera.js";
import { parsePreset, type TerrainPreset } from "babylon-terrain/core";
import { same } from "../state/history.js";

/** The shortest way to write a preset: without the keys that `parsePreset` would fill in as they are. */
export function withoutDefaults(preset: TerrainPreset): unknown {
  const short = structuredClone(preset);
  const { source } = short;
  const meansTheSame = () => {
    try {
      return same(parsePreset(short), preset);
    } catch {
      return false;
    }
  };
  const prune = (node: Record<string, unknown>) => {
    for (const [key, value] of Object.entries(node)) {
      // The version stays, so that later releases know what the defaults were; the type, for the reader.
      if (!Array.isArray(node) && key !== "version" && !(node === short.source && key === "type")) {
        node[key] = undefined;
        // Without a source, a terrain would start from the Alps.
        if (key !== "texture" && value !== source && meansTheSame()) continue;
        node[key] = value;
      }
      // GeoJSON has no defaults, and may be large.
      if (typeof value === "object" && value !== null && key !== "data") prune(value as Record<string, unknown>);
    }
  };
  prune(short);
  return JSON.parse(JSON.stringify(short));
}

/** JavaScript for plain data, on one line where that is short. Texts cannot end a script tag or a line. */
function literal(value: unknown, indent = ""): string {
  if (typeof value !== "object" || value === null) {
    return JSON.stringify(value).replace(
      /[<\u2028\u2029]/g,
      (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
  }
  const isList = Array.isArray(value);
  const parts = Object.entries(value).map(
    ([key, item]) =>
      (isList ? "" : `${/^[a-z]\w*$/i.test(key) ? key : `[${literal(key)}]`}: `) + literal(item, `${indent}  `),
  );
  const line = isList ? `[${parts.join(", ")}]` : `{ ${parts.join(", ")} }`;
  if (line.length + indent.length <= 110) return line;
  return `${isList ? "[" : "{"}\n${parts.map((part) => `${indent}  ${part},\n`).join("")}${indent}${isList ? "]" : "}"}`;
}

/** A module that shows the same terrain from the same place, on a page with a canvas. */
export function snippetOf(preset: TerrainPreset, camera: TargetCamera): string {
  const rounded = (numbers: number[], digits: number) =>
    numbers.map((number) => Number(number.toFixed(digits))).join(", ");
  const light = preset.sky ? "" : 'new HemisphericLight("light", new Vector3(-0.5, 1, -0.3), scene);\n';
  return `import { Engine, FreeCamera, ${light && "HemisphericLight, "}Scene, Vector3 } from "@babylonjs/core";
import { TerrainComponent } from "babylon-terrain";

const engine = new Engine(document.querySelector("canvas"), true);
const scene = new Scene(engine);
const camera = new FreeCamera("camera", new Vector3(${rounded(camera.position.asArray(), 2)}), scene);
camera.rotation.set(${rounded(camera.rotation.asArray(), 4)});
camera.minZ = ${rounded([Math.min(camera.minZ, 2)], 2)};
camera.maxZ = ${camera.maxZ};
camera.speed = ${Math.ceil(camera.maxZ / 1000)};
camera.attachControl();
${light}
export const terrain = new TerrainComponent("terrain", scene, ${literal(withoutDefaults(preset))});

engine.runRenderLoop(() => scene.render());
addEventListener("resize", () => engine.resize());
`;
}
