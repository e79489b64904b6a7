// The twin of terrainCover.glsl, which has the comments.
#ifdef TERRAIN_COLOR_MAP
var terrainColorMapSampler: sampler;
var terrainColorMap: texture_2d_array<f32>;
#endif

#ifdef TERRAIN_IMAGERY
var terrainImagerySampler: sampler;
var terrainImagery: texture_2d_array<f32>;
var terrainImagerySharesSampler: sampler;
var terrainImageryShares: texture_2d_array<f32>;
uniform terrainImageryAnchor: vec4f;
uniform terrainImageryScale: vec4f;
uniform terrainImageryLook: vec4f;
uniform terrainImageryLevels: vec4f;

fn terrainImageryAt(offset: vec2f) -> vec4f {
  let scales = uniforms.terrainImageryScale;
  let pixel = offset * scales.x + uniforms.terrainImageryAnchor.zw;
  let sides = vec2f(length(dpdx(offset)), length(dpdy(offset))) * scales.x;
  let footprint = max(1.4 * min(sides.x, sides.y), 0.5 * max(sides.x, sides.y));
  let reach = min(terrainDistance(offset) * scales.z, exp2(scales.w) * 1.001);
  let lod = clamp(log2(max(reach, footprint)), uniforms.terrainImageryLevels.x, uniforms.terrainImageryLevels.y);
  var keep = 1.0 - smoothstep(0.5, 1.0, fract(lod));
  var sum = vec4f(0.0);
  var left = 1.0;
  for (var level = u32(lod); level <= u32(uniforms.terrainImageryLevels.y) && left > 0.002; level++) {
    let scale = scales.y / f32(1u << level);
    let uv = fract(uniforms.terrainImageryAnchor.xy * scale) + pixel * scale;
    let share = left * keep * saturate((textureSampleLevel(terrainImageryShares, terrainImagerySharesSampler, uv, level, 0.0).r * 255.0 - 196.0) / 58.9);
    if (share > 0.0) { sum += share * textureSampleLevel(terrainImagery, terrainImagerySampler, uv, level, 0.0); }
    left -= share;
    keep = 1.0;
  }
  return sum;
}
#endif

struct TerrainCoverResult { coveredAlbedo: vec3f, coveredRoughness: f32, unlit: f32 };

fn terrainCover(land: vec4f, bareAlbedo: vec3f, bareRoughness: f32) -> TerrainCoverResult {
  var albedo = bareAlbedo;
  var roughness = bareRoughness;
  var unlit = 0.0;
#ifdef TERRAIN_IMAGERY
  let photo = terrainImageryAt(land.xz);
  let apart = length(vec3f(land.xz - uniforms.terrainEye.xy, uniforms.terrainEye.z) * uniforms.terrainCell.xyx);
  let shown = (1.0 - terrainPainted) * photo.a * uniforms.terrainImageryLook.x * smoothstep(0.2, 1.0, apart / uniforms.terrainImageryLook.z);
  albedo = mix(albedo, pow(photo.rgb / max(photo.a, 1e-3), vec3f(2.2)), shown);
  unlit = shown * uniforms.terrainImageryLook.y;
#endif
#ifdef TERRAIN_COLOR_MAP
  let picture = textureSample(terrainColorMap, terrainColorMapSampler, terrainCoverUV(land, vec2f(textureDimensions(terrainColorMap))), 0);
  let share = (1.0 - terrainPainted) * picture.a * terrainSettings.picture.x;
  albedo = mix(albedo, pow(picture.rgb, vec3f(2.2)) * mix(vec3f(1.0), albedo, terrainSettings.picture.y), share);
  unlit = mix(unlit, terrainSettings.picture.z, share);
#endif
#ifdef TERRAIN_DRAPE
  albedo = albedo * (1.0 - terrainDraped.a) + terrainDraped.rgb;
#endif
#ifdef TERRAIN_WATER
  let depth = terrainSettings.water.a - land.y;
  let point = terrainMetres(land).xz + uniforms.terrainOrigin.xy;
  let ripple = textureSample(terrainNoise, terrainNoiseSampler, point / 32.0, 0);
  let wet = smoothstep(-0.9, -0.2, depth + ripple.x - 0.5);
  albedo *= 1.0 - 0.4 * wet;
  roughness = mix(roughness, 0.4, wet * (1.0 - smoothstep(0.0, 0.2, depth)));
  let slant = min(5.0, length((land.xz - uniforms.terrainEye.xy) * uniforms.terrainCell.xy) / (uniforms.terrainEye.z * uniforms.terrainCell.x + max(1.0, depth)));
  albedo = mix(terrainSettings.water.rgb, albedo, exp(-max(0.0, depth) * max(1.0, slant * 0.6) * vec3f(0.42, 0.11, 0.09)));
  let foam = smoothstep(-0.03, 0.02, depth) * (1.0 - smoothstep(0.0, 0.45, depth));
  albedo = mix(albedo, vec3f(0.75), 0.8 * smoothstep(0.0, 0.5, foam - ripple.y));
#endif
  return TerrainCoverResult(albedo, roughness, unlit);
}
