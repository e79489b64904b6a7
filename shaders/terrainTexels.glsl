// Reads the layers' texture arrays.
uniform highp sampler2DArray terrainAlbedos; // sRGB colour; height
uniform highp sampler2DArray terrainReliefs; // normal along u and v; occlusion; roughness

struct TerrainTexel { vec4 albedo; vec4 relief; };

TerrainTexel terrainFetch(vec2 uv, float slice, vec4 gradients) {
  vec4 albedo = textureGrad(terrainAlbedos, vec3(uv, slice), gradients.xy, gradients.zw);
#ifdef TERRAIN_LOW
  return TerrainTexel(albedo, vec4(0.5, 0.5, 1.0, 0.0));
#else
  return TerrainTexel(albedo, textureGrad(terrainReliefs, vec3(uv, slice), gradients.xy, gradients.zw));
#endif
}

TerrainTexel terrainMix(TerrainTexel a, TerrainTexel b, float share) {
  return TerrainTexel(mix(a.albedo, b.albedo, share), mix(a.relief, b.relief, share));
}

// Repeats every 32 tiles, so that it stays continuous when positions on endless land wrap.
vec2 terrainShuffle(vec2 corner) {
  uvec2 cell = uvec2(ivec2(corner) & 31);
  uint bits = (cell.x + 32u * cell.y + 1u) * 0x9e3779b1u;
  bits = (bits ^ bits >> 15) * 0x85ebca77u;
  return vec2(bits >> 24, bits >> 16 & 255u) / 256.0;
}

// Hex tiling (Mikkelsen 2022): each corner of a triangular lattice shifts the texture at random. Of a triangle's three
// corners the weakest is dropped, and its weight taken from the other two, which saves a third of the fetches.
TerrainTexel terrainFetchShuffled(vec2 uv, float slice, vec4 gradients) {
  vec2 lattice = vec2(uv.x + 0.5 * uv.y, uv.y);
  vec2 cell = floor(lattice);
  vec2 within = lattice - cell;
  vec3 nearness = vec3(1.0 - max(within.x, within.y), abs(within.x - within.y), min(within.x, within.y));
  float weakest = min(nearness.x, min(nearness.y, nearness.z)) - 1e-6;
  vec3 shares = clamp(2.0 * (nearness - weakest) / (1.0 - 3.0 * weakest) - 0.5, 0.0, 1.0);
  vec2 side = within.x > within.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
  // A corner has the same turn in all six of its triangles, so its coordinates never jump while it shows. Mesa's
  // anisotropic filter takes its direction from the neighbouring pixels, whatever the gradients say.
  float first = mod(0.5 - cell.x - cell.y, 3.0);
  if (terrainMixing.z == 0.0) { shares = vec3(1.0, 0.0, 0.0); first = 0.5; }

  TerrainTexel sum = TerrainTexel(vec4(0.0), vec4(0.0));
  float total = 0.0;
  for (int turn = 0; turn < 3; turn++) {
    float corner = floor(mod(first + float(turn), 3.0));
    float share = corner == 0.0 ? shares.x : corner == 1.0 ? shares.y : shares.z;
    vec2 shifted = uv + terrainShuffle(cell + (corner == 1.0 ? side : vec2(0.5 * corner))) * terrainMixing.z;
    if (share > 0.0) {
      TerrainTexel texel = terrainFetch(shifted, slice, gradients);
      share *= exp2(6.0 * texel.albedo.a);
      total += share;
      sum = terrainMix(sum, texel, share / total);
    }
  }
  return sum;
}

// The horizontal axis of one of four side projections, 45 degrees apart. With only two, a wall that runs diagonally
// would be stretched by 41%. 0.75 stands in for the root of a half, to keep patterns periodic.
vec3 terrainSideAxis(float side) {
  int k = int(side + 8.0) & 3;
  return k == 0 ? vec3(0.0, 0.0, 1.0) : k == 1 ? vec3(-0.75, 0.0, 0.75) : k == 2 ? vec3(1.0, 0.0, 0.0) : vec3(0.75, 0.0, 0.75);
}
