// The shade that trees, rocks and buildings throw on the ground, as src/core/shading/shadeCanvas.ts paints it.
#ifdef TERRAIN_SHADE
uniform highp sampler2DArray terrainShadeMap; // a toroidal window for each level: sunlight lost, skylight lost
uniform vec4 terrainShadeAnchor; // metres east and south: the anchor, wrapped; the windows' middle, from the anchor
uniform vec4 terrainShadeScale;  // 1 / the finest window's width; 1 / its texel; 1 / its reach; the number of levels

vec2 terrainShadeLevel(vec2 metres, float level) {
  if (level >= terrainShadeScale.w) return vec2(0.0);
  return textureLod(terrainShadeMap, vec3((metres + terrainShadeAnchor.xy) * terrainShadeScale.x * exp2(-level), level), 0.0).rg;
}

// The shares of sunlight and of skylight that are left, at a point given from the anchor.
vec2 terrainShade(vec2 metres, float footprint) {
  vec2 apart = abs(metres - terrainShadeAnchor.zw);
  float lod = log2(max(1.0, max(2.0 * max(apart.x, apart.y) * terrainShadeScale.z, footprint * terrainShadeScale.y)));
  vec2 shade = terrainShadeLevel(metres, floor(lod));
  float blend = smoothstep(0.5, 1.0, fract(lod));
  if (blend > 0.0) shade = mix(shade, terrainShadeLevel(metres, floor(lod) + 1.0), blend);
  return 1.0 - shade;
}
#endif
