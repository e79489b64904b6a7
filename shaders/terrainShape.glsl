uniform highp sampler2DArray terrainSurfaces;

vec4 terrainShapeAt(vec2 offset, float level) {
  // The anchor is wrapped before the offset is added, or far out on a large land the sum would lose its fraction.
  float scale = terrainWindows.x / float(1 << int(level));
  return textureLod(terrainSurfaces, vec3(fract(terrainAnchor.zw * scale) + offset * scale + 0.5 * terrainWindows.x, level), 0.0);
}

// The normal's x and z, and the curvature, from the finest level that is resident here and no finer than a pixel.
// Discards the pixel in a hole.
vec3 terrainShape(vec2 offset) {
  float footprint = min(length(dFdx(offset)), length(dFdy(offset)));
  float lod = clamp(log2(max(2.0 * terrainDistance(offset) * terrainWindows.y, 1.4 * footprint)), terrainWindows.w, terrainWindows.z);
  float level = floor(lod);
  vec4 shape = terrainShapeAt(offset, level);
#ifdef TERRAIN_HOLES
  // The two-level method's coarse mesh gives way to its fine grid, and ends where the land does.
  vec2 apart = abs(offset - terrainFocus.xy) + 0.25 * fwidth(offset);
  bool beyond = any(greaterThan(offset, terrainCell.zw - terrainAnchor.xy));
  if (terrainDraw.z == 4.0 && (beyond || max(apart.x, apart.y) < terrainFocus.z + 1.0)) discard;
  // On level 0 a hole is every cell that touches a missing sample, as for queries. Coarser levels must not make it grow.
  if (shape.a > (level == 0.0 ? 0.002 : 0.5)) discard;
#endif
  float blend = smoothstep(0.5, 1.0, lod - level);
  if (blend > 0.0) shape = mix(shape, terrainShapeAt(offset, level + 1.0), blend);
  return shape.xyz * (255.0 / 127.0) - 1.0;
}
