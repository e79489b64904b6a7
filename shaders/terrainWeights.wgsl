// The twin of terrainWeights.glsl, which has the comments.
#ifdef TERRAIN_MASKS
var terrainMasksSampler: sampler;
var terrainMasks: texture_2d_array<f32>;
#endif

fn terrainBin(position: f32, first: i32) -> u32 {
  let bin = first + clamp(i32(position), 0, 63);
  return terrainSettings.candidates[bin >> 2u][bin & 3];
}

fn terrainWeights(land: vec4f, normal: vec3f, elevation: f32, slope: f32, curvature: f32, erosion: vec3f, noise: vec4f) -> TerrainWeightsResult {
#ifdef TERRAIN_ONE_LAYER
  return TerrainWeightsResult(vec4f(0.0), vec4f(1.0, 0.0, 0.0, 0.0));
#else
#ifdef TERRAIN_PAINT
  let footprint = sqrt(length(dpdx(land.xz)) * length(dpdy(land.xz)));
#endif
  var candidates = terrainBin(elevation * terrainSettings.bins.x + terrainSettings.bins.y, 0) & terrainBin(slope * (64.0 / 90.0), 64);
#ifdef TERRAIN_MASKS
  let maskSize = vec2f(textureDimensions(terrainMasks));
  let maskUV = terrainCoverUV(land, maskSize);
  let present = textureLoad(terrainMasks, vec2i(clamp(maskUV * maskSize, vec2f(0.0), maskSize - 1.0)), i32(terrainSettings.bins.z), 0);
  candidates &= pack4x8unorm(present);
#endif
  let lean = terrainNormalToLand(normal).xz;
  let facing = lean / max(0.02, length(lean));
  var best = TerrainWeightsResult(vec4f(0.0), vec4f(0.0));
  var left = 1.0;
  let close = 1.0 - smoothstep(30.0, 130.0, length(vec3f(land.xz - uniforms.terrainEye.xy, uniforms.terrainEye.z) * uniforms.terrainCell.xyx));
  var beneath = 0.0;
  while (candidates != 0u && left > 0.0) {
    let i = firstTrailingBit(candidates);
    candidates &= candidates - 1u;
    let layer = &terrainSettings.layers[i];
    let extra = (*layer).facing;
    let turn = f32(i) * 2.4;
    let a = vec4f(elevation, slope, curvature, noise.x * cos(turn) + noise.y * sin(turn)) * (*layer).scaleA + noise.xyyx * vec4f(extra.zzz, 0.0);
    let b = vec4f(erosion, dot(facing, extra.xy)) * (*layer).scaleB + noise.y * extra.z * 0.5;
    let coverA = clamp(min(a - (*layer).fromA, (*layer).toA - a), vec4f(0.0), vec4f(1.0));
    let cover = coverA * clamp(min(b - (*layer).fromB, (*layer).toB - b), vec4f(0.0), vec4f(1.0));
    var weight = cover.x * cover.y * cover.z * cover.w * extra.w;
#ifdef TERRAIN_MASKS
    let mask = i32((*layer).finish.z);
    if (mask >= 0 && weight > 0.0) { weight *= textureSampleLevel(terrainMasks, terrainMasksSampler, maskUV, mask >> 2u, 0.0)[mask & 3]; }
#endif
    weight = min(weight, left);
    left -= weight;
    let handed = weight * close * (*layer).finish.w;
    beneath += handed;
    best = terrainRank(best, f32(i), weight - handed);
  }
  let handed = left * close * terrainSettings.layers[i32(terrainSettings.mixing.x)].finish.w;
  best = terrainRank(best, terrainSettings.mixing.x, left - handed);
  best = terrainRank(best, 32.0, beneath + handed);
#ifdef TERRAIN_PAINT
  best = terrainPaintOver(best, land.xz, footprint, close);
#endif

#ifdef TERRAIN_HIGH
  best.weights = max(best.weights - best.weights.w, vec4f(1e-4, 0.0, 0.0, 0.0));
#else
  best.weights = max(best.weights - best.weights.z, vec4f(1e-4, 0.0, 0.0, 0.0));
#endif
  best.weights /= dot(best.weights, vec4f(1.0));
  return best;
#endif
}
