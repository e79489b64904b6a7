// The twin of terrainFinish.glsl, which has the comments.
#ifdef TERRAIN_FADED
uniform terrainVisibility: vec2f;
#endif

struct TerrainFinishResult { color: vec3f };

fn terrainHue(number: f32) -> vec3f {
  return 0.55 + 0.42 * cos(2.4 * number + vec3f(0.0, 2.1, 4.2));
}

fn terrainFinish(lighting: vec3f, albedo: vec3f, unlit: f32, land: vec4f, normal: vec3f, slope: f32, layers: vec4f, weights: vec4f) -> TerrainFinishResult {
  var plain = albedo;
  var share = unlit;
#ifdef TERRAIN_DEBUG
  let view = i32(terrainSettings.globe.w);
  var shown = terrainHue(floor(land.w));
  if (view == 3) { shown = mix(vec3f(0.1, 0.8, 0.1), vec3f(0.9, 0.1, 0.1), saturate((fract(land.w) - 0.05) / 0.9)); }
  if (view == 6) { shown = terrainHue(layers.x) * weights.x + terrainHue(layers.y) * weights.y + terrainHue(layers.z) * weights.z; }
  shown *= 0.75 + 0.25 * dot(normal, vec3f(-0.6, 0.8, 0.0));
  if (view == 4) { shown = 0.5 + 0.5 * normal; }
  if (view == 5) { shown = vec3f(slope / 90.0); }
  let density = terrainShape(land.xz).z;
  if (view == 7) { shown = vec3f(density); }
  plain = pow(max(shown, vec3f(0.0)), vec3f(2.2));
  share = 1.0;
#endif
#if defined(TERRAIN_DEBUG) || defined(TERRAIN_COLOR_MAP) || defined(TERRAIN_IMAGERY)
#ifndef IMAGEPROCESSINGPOSTPROCESS
  plain = pow(plain, vec3f(1.0 / 2.2));
#endif
  return TerrainFinishResult(mix(lighting, plain, share));
#else
  return TerrainFinishResult(lighting);
#endif
}
