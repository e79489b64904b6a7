import type { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { CascadedShadowGenerator } from "@babylonjs/core/Lights/Shadows/cascadedShadowGenerator.js";

export function createSunShadows(sun: DirectionalLight): CascadedShadowGenerator {
  const generator = new CascadedShadowGenerator(2048, sun);
  generator.numCascades = 3;
  generator.lambda = 0.85;
  generator.stabilizeCascades = true;
  generator.filteringQuality = CascadedShadowGenerator.QUALITY_MEDIUM;
  generator.bias = 0.002;
  generator.normalBias = 0.05;
  return generator;
}
