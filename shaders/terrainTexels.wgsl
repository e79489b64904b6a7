// The twin of terrainTexels.glsl, which has the comments.
#ifdef TERRAIN_TEXTURES
var terrainAlbedosSampler: sampler;
var terrainAlbedos: texture_2d_array<f32>;
#ifndef TERRAIN_LOW
var terrainReliefsSampler: sampler;
var terrainReliefs: texture_2d_array<f32>;
#endif

struct TerrainTexel { albedo: vec4f, relief: vec4f };

fn terrainFetch(uv: vec2f, slice: f32, gradients: vec4f) -> TerrainTexel {
  let albedo = textureSampleGrad(terrainAlbedos, terrainAlbedosSampler, uv, i32(slice), gradients.xy, gradients.zw);
#ifdef TERRAIN_LOW
  return TerrainTexel(albedo, vec4f(0.5, 0.5, 1.0, 0.0));
#else
  return TerrainTexel(albedo, textureSampleGrad(terrainReliefs, terrainReliefsSampler, uv, i32(slice), gradients.xy, gradients.zw));
#endif
}

fn terrainMix(a: TerrainTexel, b: TerrainTexel, share: f32) -> TerrainTexel {
  return TerrainTexel(mix(a.albedo, b.albedo, share), mix(a.relief, b.relief, share));
}

fn terrainShuffle(corner: vec2f) -> vec2f {
  let cell = vec2u(vec2i(corner) & vec2i(31));
  var bits = (cell.x + 32u * cell.y + 1u) * 0x9e3779b1u;
  bits = (bits ^ (bits >> 15u)) * 0x85ebca77u;
  return vec2f(f32(bits >> 24u), f32((bits >> 16u) & 255u)) / 256.0;
}

fn terrainFetchShuffled(uv: vec2f, slice: f32, gradients: vec4f) -> TerrainTexel {
  let lattice = vec2f(uv.x + 0.5 * uv.y, uv.y);
  let cell = floor(lattice);
  let within = lattice - cell;
  let nearness = vec3f(1.0 - max(within.x, within.y), abs(within.x - within.y), min(within.x, within.y));
  let weakest = min(nearness.x, min(nearness.y, nearness.z)) - 1e-6;
  var shares = clamp(2.0 * (nearness - weakest) / (1.0 - 3.0 * weakest) - 0.5, vec3f(0.0), vec3f(1.0));
  let side = select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), within.x > within.y);
  var first = (0.5 - cell.x - cell.y) % 3.0 + 3.0;
  if (terrainSettings.mixing.z == 0.0) { shares = vec3f(1.0, 0.0, 0.0); first = 0.5; }

  var sum = TerrainTexel(vec4f(0.0), vec4f(0.0));
  var total = 0.0;
  for (var turn = 0; turn < 3; turn++) {
    let corner = floor((first + f32(turn)) % 3.0);
    var share = select(select(shares.z, shares.y, corner == 1.0), shares.x, corner == 0.0);
    let shifted = uv + terrainShuffle(cell + select(vec2f(0.5 * corner), side, corner == 1.0)) * terrainSettings.mixing.z;
    if (share > 0.0) {
      let texel = terrainFetch(shifted, slice, gradients);
      share *= exp2(6.0 * texel.albedo.a);
      total += share;
      sum = terrainMix(sum, texel, share / total);
    }
  }
  return sum;
}

fn terrainSideAxis(side: f32) -> vec3f {
  let k = i32(side + 8.0) & 3;
  return select(select(vec3f(0.75, 0.0, 0.75), vec3f(1.0, 0.0, 0.0), k == 2), select(vec3f(-0.75, 0.0, 0.75), vec3f(0.0, 0.0, 1.0), k == 0), k < 2);
}
#endif
