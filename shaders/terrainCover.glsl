uniform highp sampler2DArray terrainColorMap;

#ifdef TERRAIN_IMAGERY
uniform highp sampler2DArray terrainImagery;       // one window for each level; sRGB times alpha
uniform highp sampler2DArray terrainImageryShares; // for each block of those: 0 if empty, else 196 to 255 as it blends in
uniform vec4 terrainImageryAnchor; // the anchor in the finest pixels: a large part, and the rest
uniform vec4 terrainImageryScale;  // finest pixels a cell; 1 / window size; distance to pixel size; the finest level that is whole
uniform vec4 terrainImageryLook;   // strength; 1 if pre-lit; metres within which the layers take over
uniform vec4 terrainImageryLevels; // the finest that has data, and the coarsest

// From the finest level that reaches here and is no finer than a pixel, and from coarser ones as far as it has no data.
vec4 terrainImageryAt(vec2 offset) {
  vec2 pixel = offset * terrainImageryScale.x + terrainImageryAnchor.zw;
  vec2 sides = vec2(length(dFdx(offset)), length(dFdy(offset))) * terrainImageryScale.x;
  // The windows have no mipmaps to filter along a slanted pixel, so some blur is traded for some shimmer.
  float footprint = max(1.4 * min(sides.x, sides.y), 0.5 * max(sides.x, sides.y));
  float reach = min(terrainDistance(offset) * terrainImageryScale.z, exp2(terrainImageryScale.w) * 1.001);
  float lod = clamp(log2(max(reach, footprint)), terrainImageryLevels.x, terrainImageryLevels.y);
  float keep = 1.0 - smoothstep(0.5, 1.0, fract(lod));
  vec4 sum = vec4(0.0);
  float left = 1.0;
  for (int level = int(lod); level <= int(terrainImageryLevels.y) && left > 0.002; level++) {
    float scale = terrainImageryScale.y / float(1 << level);
    vec3 at = vec3(fract(terrainImageryAnchor.xy * scale) + pixel * scale, float(level));
    float share = left * keep * clamp((textureLod(terrainImageryShares, at, 0.0).r * 255.0 - 196.0) / 58.9, 0.0, 1.0);
    if (share > 0.0) sum += share * textureLod(terrainImagery, at, 0.0);
    left -= share;
    keep = 1.0;
  }
  return sum;
}
#endif

struct TerrainCoverResult { vec3 coveredAlbedo; float coveredRoughness; float unlit; };

// What lies over all layers: streamed imagery, the colour map, and the water's edge.
TerrainCoverResult terrainCover(vec4 land, vec3 albedo, float roughness) {
  float unlit = 0.0;
#ifdef TERRAIN_IMAGERY
  vec4 photo = terrainImageryAt(land.xz);
  float apart = length(vec3(land.xz - terrainEye.xy, terrainEye.z) * terrainCell.xyx);
  float shown = (1.0 - terrainPainted) * photo.a * terrainImageryLook.x * smoothstep(0.2, 1.0, apart / terrainImageryLook.z);
  albedo = mix(albedo, pow(photo.rgb / max(photo.a, 1e-3), vec3(2.2)), shown);
  unlit = shown * terrainImageryLook.y;
#endif
#ifdef TERRAIN_COLOR_MAP
  vec4 picture = texture(terrainColorMap, vec3(terrainCoverUV(land, vec2(textureSize(terrainColorMap, 0).xy)), 0.0));
  float share = (1.0 - terrainPainted) * picture.a * terrainPicture.x;
  albedo = mix(albedo, pow(picture.rgb, vec3(2.2)) * mix(vec3(1.0), albedo, terrainPicture.y), share);
  unlit = mix(unlit, terrainPicture.z, share);
#endif
#ifdef TERRAIN_DRAPE
  albedo = albedo * (1.0 - terrainDraped.a) + terrainDraped.rgb;
#endif
#ifdef TERRAIN_WATER
  float depth = terrainWater.a - land.y;
  vec2 point = terrainMetres(land).xz + terrainOrigin.xy;
  vec4 ripple = texture(terrainNoise, vec3(point / 32.0, 0.0));
  float wet = smoothstep(-0.9, -0.2, depth + ripple.x - 0.5);
  albedo *= 1.0 - 0.4 * wet;
  roughness = mix(roughness, 0.4, wet * (1.0 - smoothstep(0.0, 0.2, depth)));
  // Water takes red first, so shallows over sand are turquoise.
  // A slanting look goes through more of it, which hides the edges of the sea bed's ledges.
  float slant = min(5.0, length((land.xz - terrainEye.xy) * terrainCell.xy) / (terrainEye.z * terrainCell.x + max(1.0, depth)));
  albedo = mix(terrainWater.rgb, albedo, exp(-max(0.0, depth) * max(1.0, slant * 0.6) * vec3(0.42, 0.11, 0.09)));
  float foam = smoothstep(-0.03, 0.02, depth) * (1.0 - smoothstep(0.0, 0.45, depth));
  albedo = mix(albedo, vec3(0.75), 0.8 * smoothstep(0.0, 0.5, foam - ripple.y));
#endif
  return TerrainCoverResult(albedo, roughness, unlit);
}
