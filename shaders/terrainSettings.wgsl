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

#ifdef TERRAIN_TRANSFORM
uniform terrainToWorld: mat4x4f;
uniform terrainFromWorld: mat4x4f;

fn terrainDirectionToLand(direction: vec3f) -> vec3f {
  return (uniforms.terrainFromWorld * vec4f(direction, 0.0)).xyz;
}

fn terrainNormalToLand(normal: vec3f) -> vec3f {
  return normalize((vec4f(normal, 0.0) * uniforms.terrainToWorld).xyz);
}

fn terrainNormalToWorld(normal: vec3f) -> vec3f {
  return normalize((vec4f(normal, 0.0) * uniforms.terrainFromWorld).xyz);
}

fn terrainTiltToWorld(tilt: vec3f) -> vec3f {
  let axes = uniforms.terrainToWorld;
  return mat3x3f(normalize(axes[0].xyz), normalize(axes[1].xyz), normalize(axes[2].xyz)) * tilt;
}
#else
fn terrainDirectionToLand(direction: vec3f) -> vec3f {
  return vec3f(direction.xy, direction.z * uniforms.terrainEye.w);
}

fn terrainNormalToLand(normal: vec3f) -> vec3f { return terrainDirectionToLand(normal); }
fn terrainNormalToWorld(normal: vec3f) -> vec3f { return terrainDirectionToLand(normal); }
fn terrainTiltToWorld(tilt: vec3f) -> vec3f { return terrainDirectionToLand(tilt); }
#endif

fn terrainCoverUV(land: vec4f, size: vec2f) -> vec2f {
  return ((land.xz + uniforms.terrainAnchor.xy) / uniforms.terrainCell.zw * (size - 1.0) + 0.5) / size;
}
