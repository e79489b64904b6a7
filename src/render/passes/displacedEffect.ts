import { ShaderStore } from "@babylonjs/core/Engines/shaderStore.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import DISPLACE from "../../../shaders/terrainDisplace.glsl";
import LAND from "../../../shaders/terrainLand.glsl";
import FRAGMENT from "../../../shaders/terrainPassFragment.glsl";
import VERTEX from "../../../shaders/terrainPassVertex.glsl";
import SHAPE from "../../../shaders/terrainShape.glsl";
import { declaredNames, joinSources } from "../../gpu/shaderSource.js";
import { declare, replaceIn, runFirst } from "./shaderText.js";

const FOR_VERTICES = joinSources(LAND, DISPLACE, VERTEX);
const FOR_PIXELS = joinSources(LAND, SHAPE, FRAGMENT);
const NAMES = declaredNames(joinSources(FOR_VERTICES, FOR_PIXELS));

/**
 * One of Babylon's pass shaders with the land's displacement spliced in. All else stays Babylon's, so the pass sets its
 * uniforms and reads its outputs as for any mesh.
 */
export function createDisplacedEffect(stock: Effect, holes: boolean): Effect {
  const { shaderLanguage } = stock;
  const name = stock.name as string;
  const store = ShaderStore.GetShadersStore(shaderLanguage);
  const engine = stock.getEngine();
  const samplers = stock.getSamplers();
  const uniforms = stock.getUniformNames().filter((uniform) => !samplers.includes(uniform));
  return engine.createEffect(
    {
      vertexToken: `terrain ${name}`,
      fragmentToken: `terrain ${name}`,
      vertexSource: displaceVertices(store[`${name}VertexShader`], name, shaderLanguage),
      fragmentSource: shapePixels(store[`${name}PixelShader`], name, shaderLanguage, holes),
    },
    {
      attributes: stock.getAttributesNames(),
      uniformsNames: [...new Set([...uniforms, ...NAMES.uniforms])],
      uniformBuffersNames: stock.getUniformBuffersNames(),
      samplers: [...new Set([...samplers, ...NAMES.samplers])],
      defines: `${stock.defines}\n${holes ? "#define TERRAIN_HOLES\n" : ""}`,
      indexParameters: stock.getIndexParameters(),
      fallbacks: null,
      onCompiled: null,
      onError: null,
      shaderLanguage,
    },
    engine,
  );
}

function displaceVertices(stock: string, name: string, language: ShaderLanguage): string {
  const [uniforms, vec4] = language === ShaderLanguage.WGSL ? ["uniforms.", "vec4f"] : ["", "vec4"];
  const normal = stock.includes("normalUpdated") ? "normalUpdated = terrainPassNormal();\n" : "";
  const point = name === "outline" ? "offsetPosition" : "positionUpdated";
  let code = replaceIn(
    stock,
    /#include<morphTargetsVertexGlobal>/,
    `positionUpdated = terrainPassPosition(positionUpdated);\n${normal}$&`,
  );
  // As in the colour pass, by way of the anchor and not of the world's origin.
  code = code.replace(/viewProjection\*worldPos\b/g, `viewProjection*finalWorld*${vec4}(${point},1.0)`);
  code = replaceIn(code, /(?:\w+\.)?viewProjection\*finalWorld/g, `${uniforms}terrainToClip`);
  if (name === "geometry")
    code = replaceIn(code, /(?:\w+\.)?previousViewProjection\*finalPreviousWorld/g, `${uniforms}terrainToLastClip`);
  return declare(code, FOR_VERTICES[language]);
}

/** Cuts out holes, and gives the geometry buffer the normals that the land is shaded with, which are finer than its mesh. */
function shapePixels(stock: string, name: string, language: ShaderLanguage, holes: boolean): string {
  if (name !== "geometry" && !holes) return stock;
  const type = language === ShaderLanguage.WGSL ? "let" : "vec3";
  const code = runFirst(declare(stock, FOR_PIXELS[language]), `${type} terrainNormal = terrainPassPixel();`);
  return name === "geometry" ? replaceIn(code, /#ifdef ENCODE_NORMAL/, "normalOutput = terrainNormal;\n$&") : code;
}
