#ifdef TERRAIN_FADED
uniform vec2 terrainVisibility; // the mesh's, in x
#endif

struct TerrainFinishResult { vec3 color; };

vec3 terrainHue(float number) {
  return 0.55 + 0.42 * cos(2.4 * number + vec3(0.0, 2.1, 4.2));
}

// Swaps the lit colour for a pre-lit colour map or a debug view.
TerrainFinishResult terrainFinish(vec3 lighting, vec3 albedo, float unlit, vec4 land, vec3 normal, float slope, vec4 layers, vec4 weights) {
  vec3 plain = albedo;
#ifdef TERRAIN_DEBUG
  // Numbered as in DEBUG_VIEWS.
  int view = int(terrainGlobe.w);
  vec3 shown = terrainHue(floor(land.w));
  if (view == 3) shown = mix(vec3(0.1, 0.8, 0.1), vec3(0.9, 0.1, 0.1), clamp((fract(land.w) - 0.05) / 0.9, 0.0, 1.0));
  if (view == 6) shown = terrainHue(layers.x) * weights.x + terrainHue(layers.y) * weights.y + terrainHue(layers.z) * weights.z;
  shown *= 0.75 + 0.25 * dot(normal, vec3(-0.6, 0.8, 0.0));
  if (view == 4) shown = 0.5 + 0.5 * normal;
  if (view == 5) shown = vec3(slope / 90.0);
  if (view == 7) shown = vec3(terrainShape(land.xz).z);
  plain = pow(max(shown, 0.0), vec3(2.2));
  unlit = 1.0;
#endif
#if defined(TERRAIN_DEBUG) || defined(TERRAIN_COLOR_MAP) || defined(TERRAIN_IMAGERY)
#ifndef IMAGEPROCESSINGPOSTPROCESS
  plain = pow(plain, vec3(1.0 / 2.2));
#endif
  lighting = mix(lighting, plain, unlit);
#endif
  return TerrainFinishResult(lighting);
}
