// Faults to plant in the shaders, which show that a check can fail.

/**
 * Runs in the browser. Until the stage is disposed, `from` becomes `to` in each shader on its way to the driver.
 * Returns a function that throws if no shader has held `from`. Without a fault, neither does anything.
 */
export function plantFault(stage, fault) {
  if (!fault) return () => undefined;
  let found = false;
  // Inlining drops some of a shader's spaces.
  const pattern = new RegExp(fault.from.replace(/[^\w ]/g, "\\$&").replaceAll(" ", " ?"), "g");
  const spoil = (code) => code.replace(pattern, () => ((found = true), fault.to));
  const [gl, gpu] = [WebGL2RenderingContext.prototype, GPUDevice.prototype];
  const [{ shaderSource }, { createShaderModule }] = [gl, gpu].map(Object.getOwnPropertyDescriptors);
  gl.shaderSource = function (shader, code) {
    shaderSource.value.call(this, shader, spoil(code));
  };
  gpu.createShaderModule = function (descriptor) {
    return createShaderModule.value.call(this, { ...descriptor, code: spoil(descriptor.code) });
  };
  stage.engine.onDisposeObservable.add(() => {
    gl.shaderSource = shaderSource.value;
    gpu.createShaderModule = createShaderModule.value;
  });
  return () => {
    if (!found) throw new Error(`The fault was not planted: no shader held "${fault.from}".`);
  };
}

const fault = (scene, glsl, wgsl = glsl) => ({
  scene,
  glsl: { from: glsl[0], to: glsl[1] },
  wgsl: { from: wgsl[0], to: wgsl[1] },
});

/** For each pair of files in shaders/: a slip such as porting one might bring, and a golden scene that shows it. */
export const SHADER_FAULTS = {
  propFog: fault(
    "scatter",
    ["0.0)), CalcFogFactor()", "0.0)), 0.95 * CalcFogFactor()"],
    ["0.0))), CalcFogFactor()", "0.0))), 0.95 * CalcFogFactor()"],
  ),
  propLight: fault("scatter", ["(hidden, (1.0 - shading.g)", "(0.7 * hidden, (1.0 - shading.g)"]),
  scatterFragment: fault("scatter", ["1.0 + 0.12 * log2", "1.0 + 0.08 * log2"]),
  scatterVertex: fault("scatter", ["(0.75, 0.5, 0.2)", "(0.5, 0.75, 0.2)"]),
  skyFragment: fault("endless", ["0.17 * billows", "0.16 * billows"]),
  skyVertex: fault("endless", ["corner.y * ", "corner.y * 1.01 * "]),
  terrainCover: fault("streamed", ["smoothstep(0.2, 1.0, apart", "smoothstep(0.3, 1.0, apart"]),
  terrainDepthFragment: fault(
    "shadows",
    ["terrainShape(vOffset)", "terrainShape(vOffset.yx)"],
    ["terrainShape(fragmentInputs.vOffset)", "terrainShape(fragmentInputs.vOffset.yx)"],
  ),
  terrainDepthVertex: fault("shadows", ["vOffset = displaced.land.xz", "vOffset = displaced.land.zx"]),
  terrainDetail: fault("textures", ["(4.0 * grain - 2.0)", "(3.0 * grain - 1.5)"]),
  terrainDisplace: fault("two-level", ["exp(-4.0 * across * across)", "exp(-4.0 * across)"]),
  terrainDrape: fault("village", ["0.5 + (shape.z - apart)", "0.0 + (shape.z - apart)"]),
  terrainFinish: fault("quadtree", ["0.75 + 0.25 * dot(normal", "0.76 + 0.24 * dot(normal"]),
  terrainLand: fault("clipmap", ["max(max(apart.x, apart.y), ", "max(length(apart), "]),
  terrainLight: fault(
    "eroded",
    [".rgb *= aoOut.ambientOcclusionColor", ".rgb *= 1.0"],
    [".rgb * aoOut.ambientOcclusionColor", ".rgb"],
  ),
  terrainPaint: fault(
    "edited",
    ["offset * scale + 0.5 * terrainPaintWindows.x", "offset * scale"],
    ["offset * scale + 0.5 * windows.x", "offset * scale"],
  ),
  terrainPassFragment: fault("passes", ["1.0 - dot(lean, lean)", "1.0 - 0.9 * dot(lean, lean)"]),
  terrainPassVertex: fault("passes", ["(tilt.x, sqrt(", "(-tilt.x, sqrt("]),
  terrainPrePass: fault("passes", ["0.5 * (now.xy / now.w", "0.45 * (now.xy / now.w"]),
  terrainProject: fault(
    "edited",
    ["vec4(land.xyz, 0.0)", "vec4(land.x, 1.002 * land.y, land.z, 0.0)"],
    ["vec4f(land.xyz, 0.0)", "vec4f(land.x, 1.002 * land.y, land.z, 0.0)"],
  ),
  terrainRank: fault("edited", ["best.layers.xxyz", "best.layers.xxzy"]),
  terrainSettings: fault("masks", ["(size - 1.0) + 0.5) / size", "(size - 1.0)) / size"]),
  terrainShade: fault("scatter", ["return 1.0 - shade", "return 1.0 - shade.yx"]),
  terrainShape: fault("eroded", ["shape.xyz * (255.0 / 127.0)", "shape.xyz * 2.0"]),
  terrainSplat: fault("textures", ["smoothstep(0.616, 0.766, up.y)", "smoothstep(0.516, 0.766, up.y)"]),
  terrainSurface: fault("eroded", ["0.45 * fine.wz", "0.45 * fine.zw"]),
  terrainTexels: fault("textures", ["exp2(6.0 * texel.albedo.a", "exp2(-6.0 * texel.albedo.a"]),
  terrainWeights: fault("eroded", ["(i) * 2.4", "(i) * 2.3"]),
  waterFragment: fault("water", ["1.1 * chop + 1.4 * ripples", "1.4 * chop + 1.1 * ripples"]),
  waterVertex: fault("water", ["min(0.0, corner.z), corner.y", "min(0.0, corner.z) + 0.2, corner.y"]),
};
