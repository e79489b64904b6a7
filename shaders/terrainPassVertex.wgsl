// The twin of terrainPassVertex.glsl, which has the comments.
uniform terrainToClip: mat4x4f;
uniform terrainToLastClip: mat4x4f;
var terrainSurfacesSampler: sampler;
var terrainSurfaces: texture_2d_array<f32>;
varying vTerrainOffset: vec2f;

fn terrainPassPosition(position: vec3f) -> vec3f {
  let displaced = terrainDisplace(position, mat4x4f(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1));
  vertexOutputs.vTerrainOffset = displaced.land.xz;
  return displaced.worldPosition.xyz;
}

fn terrainPassNormal() -> vec3f {
  let sizes = uniforms.terrainWindows;
  let level = ceil(clamp(log2(max(2.0 * terrainDistance(vertexOutputs.vTerrainOffset) * sizes.y, 1.0)), sizes.w, sizes.z));
  let scale = sizes.x / exp2(level);
  let uv = fract(uniforms.terrainAnchor.zw * scale) + vertexOutputs.vTerrainOffset * scale + 0.5 * sizes.x;
  let tilt = textureSampleLevel(terrainSurfaces, terrainSurfacesSampler, uv, i32(level), 0.0).xy * (255.0 / 127.0) - 1.0;
  return vec3f(tilt.x, sqrt(max(1e-4, 1.0 - dot(tilt, tilt))), tilt.y * uniforms.terrainEye.w);
}
