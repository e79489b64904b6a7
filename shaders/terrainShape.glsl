uniform highp sampler2DArray terrainSurfaces;

// The pixel lies in a hole. It is discarded only at the end, as GLSL leaves its neighbours' derivatives undefined from then on.
bool terrainCutOut = false;

// Reads a map whose texels are metres wide. `footprint` is a pixel's width in texels. Some GPUs round what they filter from
// bytes to bytes again, and close by those steps would show as polygons, so there the shader does the filtering.
vec4 terrainFilter(highp sampler2DArray map, vec3 at, float footprint) {
  if (footprint > 0.03) return textureLod(map, at, 0.0);
  vec2 size = vec2(textureSize(map, 0).xy);
  vec2 share = fract(at.xy * size - 0.5);
  vec4 sides = at.xyxy + (vec4(0.0, 0.0, 1.0, 1.0) - share.xyxy) / size.xyxy;
  vec4 north = mix(textureLod(map, vec3(sides.xy, at.z), 0.0), textureLod(map, vec3(sides.zy, at.z), 0.0), share.x);
  vec4 south = mix(textureLod(map, vec3(sides.xw, at.z), 0.0), textureLod(map, vec3(sides.zw, at.z), 0.0), share.x);
  return mix(north, south, share.y);
}

vec3 terrainShapeUV(vec2 offset, float level) {
  // The anchor is wrapped before the offset is added, or far out on a large land the sum would lose its fraction.
  float scale = terrainWindows.x / float(1 << int(level));
  return vec3(fract(terrainAnchor.zw * scale) + offset * scale + 0.5 * terrainWindows.x, level);
}

// The normal's x and z, and the curvature, from the finest level that is resident here and no finer than a pixel.
// Sets `terrainCutOut`.
vec3 terrainShape(vec2 offset) {
  float footprint = min(length(dFdx(offset)), length(dFdy(offset)));
  float lod = clamp(log2(max(2.0 * terrainDistance(offset) * terrainWindows.y, 1.4 * footprint)), terrainWindows.w, terrainWindows.z);
  float level = floor(lod);
  vec4 shape = terrainFilter(terrainSurfaces, terrainShapeUV(offset, level), level == 0.0 ? footprint : 1.0);
#ifdef TERRAIN_HOLES
  // The two-level method's coarse mesh gives way to its fine grid, and ends where the land does.
  vec2 apart = abs(offset - terrainFocus.xy) + 0.25 * fwidth(offset);
  bool beyond = any(greaterThan(offset, terrainCell.zw - terrainAnchor.xy));
  vec2 beside = apart + 2.0 * fwidth(offset);
  // Well inside the fine grid the neighbours go too, so the shading can be spared.
  if (terrainDraw.z == 4.0 && max(beside.x, beside.y) < terrainFocus.z + 1.0) discard;
  terrainCutOut = terrainDraw.z == 4.0 && (beyond || max(apart.x, apart.y) < terrainFocus.z + 1.0);
  // On level 0 a hole is every cell that touches a missing sample, as for queries. Coarser levels must not make it grow.
  if (shape.a > (level == 0.0 ? 0.002 : 0.5)) terrainCutOut = true;
#endif
  float blend = smoothstep(0.5, 1.0, lod - level);
  if (blend > 0.0) shape = mix(shape, textureLod(terrainSurfaces, terrainShapeUV(offset, level + 1.0), 0.0), blend);
  return shape.xyz * (255.0 / 127.0) - 1.0;
}
