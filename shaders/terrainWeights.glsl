uniform highp sampler2DArray terrainMasks;

uint terrainBin(float position, int first) {
  int bin = first + clamp(int(position), 0, 63);
  return terrainCandidates[bin >> 2][bin & 3];
}

// Layers take their share from the top down, until no ground is left. Bit sets name the few whose rules can hold
// at this height and slope and whose masks are not black here, so the others cost nothing.
TerrainWeightsResult terrainWeights(vec4 land, vec3 normal, float elevation, float slope, float curvature, vec3 erosion, vec4 noise) {
#ifdef TERRAIN_ONE_LAYER
  return TerrainWeightsResult(vec4(0.0), vec4(1.0, 0.0, 0.0, 0.0));
#else
#ifdef TERRAIN_PAINT
  float footprint = sqrt(length(dFdx(land.xz)) * length(dFdy(land.xz)));
#endif
  uint candidates = terrainBin(elevation * terrainBins.x + terrainBins.y, 0) & terrainBin(slope * (64.0 / 90.0), 64);
#ifdef TERRAIN_MASKS
  vec2 maskSize = vec2(textureSize(terrainMasks, 0).xy);
  vec2 maskUV = terrainCoverUV(land, maskSize);
  uvec4 present = uvec4(texelFetch(terrainMasks, ivec3(clamp(maskUV * maskSize, vec2(0.0), maskSize - 1.0), terrainBins.z), 0) * 255.0 + 0.5);
  candidates &= present.r | present.g << 8 | present.b << 16 | present.a << 24;
#endif
  // Level ground faces nowhere.
  vec2 lean = terrainNormalToLand(normal).xz;
  vec2 facing = lean / max(0.02, length(lean));
  TerrainWeightsResult best = TerrainWeightsResult(vec4(0.0), vec4(0.0));
  float left = 1.0;
  // A canopy is a picture of treetops, so close to the camera it hands its share to the floor beneath.
  float close = 1.0 - smoothstep(30.0, 130.0, length(vec3(land.xz - terrainEye.xy, terrainEye.z) * terrainCell.xyx));
  float beneath = 0.0;
  while (candidates != 0u && left > 0.0) {
    uint lowest = candidates & (~candidates + 1u);
    candidates ^= lowest;
    int i = int(floatBitsToUint(float(lowest)) >> 23) - 127;
    vec4 extra = terrainLayers[i].facing;
    // Each layer gets its own patches by turning the pair of noises.
    float turn = float(i) * 2.4;
    vec4 a = vec4(elevation, slope, curvature, noise.x * cos(turn) + noise.y * sin(turn)) * terrainLayers[i].scaleA + noise.xyyx * vec4(extra.zzz, 0.0);
    vec4 b = vec4(erosion, dot(facing, extra.xy)) * terrainLayers[i].scaleB + noise.y * extra.z * 0.5;
    vec4 cover = clamp(min(a - terrainLayers[i].fromA, terrainLayers[i].toA - a), 0.0, 1.0) * clamp(min(b - terrainLayers[i].fromB, terrainLayers[i].toB - b), 0.0, 1.0);
    float weight = cover.x * cover.y * cover.z * cover.w * extra.w;
#ifdef TERRAIN_MASKS
    int mask = int(terrainLayers[i].finish.z);
    if (mask >= 0 && weight > 0.0) weight *= textureLod(terrainMasks, vec3(maskUV, mask >> 2), 0.0)[mask & 3];
#endif
    weight = min(weight, left);
    left -= weight;
    float handed = weight * close * terrainLayers[i].finish.w;
    beneath += handed;
    terrainRank(best, float(i), weight - handed);
  }
  float handed = left * close * terrainLayers[int(terrainMixing.x)].finish.w;
  terrainRank(best, terrainMixing.x, left - handed);
  terrainRank(best, 32.0, beneath + handed);
#ifdef TERRAIN_PAINT
  best = terrainPaintOver(best, land.xz, footprint, close);
#endif

  // Less the strongest weight that is dropped, a layer has faded out by the time that another takes its place.
#ifdef TERRAIN_HIGH
  best.weights = max(best.weights - best.weights.w, vec4(1e-4, 0.0, 0.0, 0.0));
#else
  best.weights = max(best.weights - best.weights.z, vec4(1e-4, 0.0, 0.0, 0.0));
#endif
  best.weights /= dot(best.weights, vec4(1.0));
  return best;
#endif
}
