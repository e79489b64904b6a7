// The twin of propLight.glsl, which has the comments.
var terrainShadingSampler: sampler;
var terrainShading: texture_2d_array<f32>;
uniform terrainShadingUV: vec4f;
uniform terrainLandSun: vec4f;
uniform propOrigin: vec4f;
uniform propCell: vec4f;
uniform propShift: vec3f;

#ifdef TERRAIN_TRANSFORM
uniform propFromWorld: mat4x4f;
fn propToLand(direction: vec3f) -> vec3f { return (uniforms.propFromWorld * vec4f(direction, 0.0)).xyz; }
#else
fn propToLand(direction: vec3f) -> vec3f { return vec3f(direction.xy, direction.z * uniforms.propOrigin.z); }
#endif

fn propLight(fromMesh: vec3f, fromFoot: vec3f, fromFocus: vec3f) -> vec2f {
  let metres = uniforms.propOrigin.xy + propToLand(fromMesh).xz;
  let apart = length(propToLand(fromFocus).xz);
  let shading = textureSampleLevel(terrainShading, terrainShadingSampler, metres * uniforms.propCell.xy * uniforms.terrainShadingUV.xy + uniforms.terrainShadingUV.zw, 0, 0.0);
  let inside = 1.0 - uniforms.terrainSun.w * smoothstep(0.26, 0.38, apart * uniforms.propCell.x * uniforms.terrainShadingUV.x);
  let hidden = min(1.0, 40.0 * shading.r) * (1.0 - smoothstep(-0.04, 0.03, uniforms.terrainLandSun.y - shading.r));
  var light = 1.0 - inside * vec2f(hidden, (1.0 - shading.g) * uniforms.propCell.z);
#ifdef TERRAIN_SHADE
  let low = 1.0 - propToLand(fromFoot).y * uniforms.propOrigin.w;
  if (low > 0.0) { light *= mix(vec2f(1.0), terrainShade(metres, 0.0), min(low, 1.0)); }
#endif
  return light;
}
