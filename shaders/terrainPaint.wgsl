// The twin of terrainPaint.glsl, which has the comments.
#ifdef TERRAIN_PAINT
var terrainPaintSampler: sampler;
var terrainPaint: texture_2d_array<f32>;
uniform terrainPaintCentre: vec4f;
uniform terrainPaintWindows: vec4f;

fn terrainPaintAt(offset: vec2f, level: f32, group: f32) -> vec4f {
  let windows = uniforms.terrainPaintWindows;
  let scale = windows.x / f32(1u << u32(level));
  let uv = fract(uniforms.terrainPaintCentre.zw * scale) + offset * scale + 0.5 * windows.x;
  return textureSampleLevel(terrainPaint, terrainPaintSampler, uv, i32(group * (windows.z + 1.0) + level), 0.0);
}

fn terrainAdd(best: TerrainWeightsResult, layer: f32, weight: f32) -> TerrainWeightsResult {
  let same = vec4f(best.layers == vec4f(layer));
  var ranked = TerrainWeightsResult(vec4f(0.0), vec4f(0.0));
  for (var at = 0; at < 4; at++) { ranked = terrainRank(ranked, best.layers[at], best.weights[at] * (1.0 - same[at])); }
  return terrainRank(ranked, layer, weight + dot(same, best.weights));
}

fn terrainPaintOver(ruled: TerrainWeightsResult, offset: vec2f, footprint: f32, close: f32) -> TerrainWeightsResult {
  let windows = uniforms.terrainPaintWindows;
  let apart = abs(offset - uniforms.terrainPaintCentre.xy);
  let reached = max(apart.x, apart.y) * windows.y;
  let lod = clamp(log2(max(2.0 * reached, footprint)), 0.0, windows.z);
  let level = floor(lod);
  let blend = smoothstep(0.5, 1.0, lod - level);
  let shown = 1.0 - smoothstep(0.8, 1.0, reached / exp2(windows.z));
  var best = TerrainWeightsResult(vec4f(0.0), vec4f(0.0));
  var beneath = 0.0;
  for (var group = 0.0; group < windows.w; group += 1.0) {
    var paint = terrainPaintAt(offset, level, group);
    if (blend > 0.0) { paint = mix(paint, terrainPaintAt(offset, level + 1.0, group), blend); }
    let layers = terrainSettings.paintLayers[i32(group)];
    paint *= shown * step(vec4f(0.0), layers);
    if (all(paint == vec4f(0.0))) { continue; }
    for (var slot = 0; slot < 4; slot++) {
      let handed = paint[slot] * close * terrainSettings.layers[max(0, i32(layers[slot]))].finish.w;
      beneath += handed;
      terrainPainted += paint[slot];
      best = terrainRank(best, layers[slot], paint[slot] - handed);
    }
  }
  if (terrainPainted == 0.0) { return ruled; }
  terrainPainted = min(1.0, terrainPainted);
  best = terrainRank(best, 32.0, beneath);
  for (var at = 0; at < 4; at++) { best = terrainAdd(best, ruled.layers[at], ruled.weights[at] * (1.0 - terrainPainted)); }
  return best;
}
#endif
