#ifdef TERRAIN_PAINT
uniform highp sampler2DArray terrainPaint; // for each four painted layers, a window for each level
uniform vec4 terrainPaintCentre;  // the windows' centre, from the anchor; the anchor, wrapped to their period
uniform vec4 terrainPaintWindows; // 1 / size, 1 / reach, top level, groups of four layers

vec4 terrainPaintAt(vec2 offset, float level, float group) {
  float scale = terrainPaintWindows.x / float(1 << int(level));
  vec2 uv = fract(terrainPaintCentre.zw * scale) + offset * scale + 0.5 * terrainPaintWindows.x;
  return textureLod(terrainPaint, vec3(uv, group * (terrainPaintWindows.z + 1.0) + level), 0.0);
}

// Adds to a layer that may be among the four already.
void terrainAdd(inout TerrainWeightsResult best, float layer, float weight) {
  vec4 same = vec4(equal(best.layers, vec4(layer)));
  TerrainWeightsResult ranked = TerrainWeightsResult(vec4(0.0), vec4(0.0));
  for (int at = 0; at < 4; at++) terrainRank(ranked, best.layers[at], best.weights[at] * (1.0 - same[at]));
  terrainRank(ranked, layer, weight + dot(same, best.weights));
  best = ranked;
}

// Lays the paint over what the rules chose. `close` is the share of a canopy that goes to its floor.
TerrainWeightsResult terrainPaintOver(TerrainWeightsResult ruled, vec2 offset, float footprint, float close) {
  vec2 apart = abs(offset - terrainPaintCentre.xy);
  float reached = max(apart.x, apart.y) * terrainPaintWindows.y;
  float lod = clamp(log2(max(2.0 * reached, footprint)), 0.0, terrainPaintWindows.z);
  float level = floor(lod);
  float blend = smoothstep(0.5, 1.0, lod - level);
  float shown = 1.0 - smoothstep(0.8, 1.0, reached / exp2(terrainPaintWindows.z));
  TerrainWeightsResult best = TerrainWeightsResult(vec4(0.0), vec4(0.0));
  float beneath = 0.0;
  for (float group = 0.0; group < terrainPaintWindows.w; group++) {
    vec4 paint = terrainPaintAt(offset, level, group);
    if (blend > 0.0) paint = mix(paint, terrainPaintAt(offset, level + 1.0, group), blend);
    vec4 layers = terrainPaintLayers[int(group)];
    paint *= shown * step(0.0, layers);
    if (paint == vec4(0.0)) continue;
    for (int slot = 0; slot < 4; slot++) {
      float handed = paint[slot] * close * terrainLayers[max(0, int(layers[slot]))].finish.w;
      beneath += handed;
      terrainPainted += paint[slot];
      terrainRank(best, layers[slot], paint[slot] - handed);
    }
  }
  if (terrainPainted == 0.0) return ruled;
  terrainPainted = min(1.0, terrainPainted);
  terrainRank(best, 32.0, beneath);
  for (int at = 0; at < 4; at++) terrainAdd(best, ruled.layers[at], ruled.weights[at] * (1.0 - terrainPainted));
  return best;
}
#endif
