// The twin of terrainPassFragment.glsl, which has the comments.
uniform terrainNormalMatrix: mat4x4f;
varying vTerrainOffset: vec2f;

fn terrainPassPixel() -> vec3f {
  let lean = terrainShape(fragmentInputs.vTerrainOffset).xy;
  return normalize((uniforms.terrainNormalMatrix * vec4f(lean.x, sqrt(max(1e-4, 1.0 - dot(lean, lean))), lean.y * uniforms.terrainEye.w, 0.0)).xyz);
}
