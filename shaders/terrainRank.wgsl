// The twin of terrainRank.glsl, which has the comments.
struct TerrainWeightsResult { layers: vec4f, weights: vec4f };

fn terrainRank(best: TerrainWeightsResult, layer: f32, weight: f32) -> TerrainWeightsResult {
  let beaten = vec4f(weight) > best.weights;
  let moved = vec4(false, beaten.xyz);
  return TerrainWeightsResult(
    select(select(best.layers, vec4f(layer), beaten), best.layers.xxyz, moved),
    select(select(best.weights, vec4f(weight), beaten), best.weights.xxyz, moved));
}
