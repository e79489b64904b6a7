struct TerrainWeightsResult { vec4 layers; vec4 weights; };

// Keeps the four largest weights, largest first.
void terrainRank(inout TerrainWeightsResult best, float layer, float weight) {
  bvec4 beaten = greaterThan(vec4(weight), best.weights);
  bvec4 moved = bvec4(false, beaten.xyz);
  best.layers = mix(mix(best.layers, vec4(layer), beaten), best.layers.xxyz, moved);
  best.weights = mix(mix(best.weights, vec4(weight), beaten), best.weights.xxyz, moved);
}
