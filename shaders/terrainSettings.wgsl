// The twin of terrainSettings.glsl, which has the comments.
struct TerrainLayer {
  scaleA: vec4f, fromA: vec4f, toA: vec4f,
  scaleB: vec4f, fromB: vec4f, toB: vec4f,
  facing: vec4f, mean: vec4f, tint: vec4f, tiling: vec4f, finish: vec4f
};

struct TerrainSettings {
  mixing: vec4f, grain: vec4f, globe: vec4f, bins: vec4f, water: vec4f, picture: vec4f,
  candidates: array<vec4u, 32>,
  layers: array<TerrainLayer, 33>,
  paintLayers: array<vec4f, 8>
};
var<uniform> terrainSettings : TerrainSettings;

var<private> terrainPainted = 0.0;

uniform terrainOrigin: vec4f;

fn terrainMetres(land: vec4f) -> vec3f {
  return land.xyz * vec3f(uniforms.terrainCell.x, 1.0, uniforms.terrainCell.y);
}

fn terrainFlip(direction: vec3f) -> vec3f {
  return vec3f(direction.xy, direction.z * uniforms.terrainEye.w);
}

fn terrainCoverUV(land: vec4f, size: vec2f) -> vec2f {
  return ((land.xz + uniforms.terrainAnchor.xy) / uniforms.terrainCell.zw * (size - 1.0) + 0.5) / size;
}
