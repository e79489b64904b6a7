// The twin of terrainDisplace.glsl, which has the comments.
var terrainPatches: texture_2d_array<f32>;
var terrainHeights: texture_2d_array<f32>;

struct TerrainDisplaceResult { worldPosition: vec4f, worldNormal: vec4f, land: vec4f };

fn terrainOffset(index: vec2i, level: u32) -> vec2f {
  return vec2f(min(index * (1i << level), vec2i(uniforms.terrainCell.zw)) - vec2i(uniforms.terrainAnchor.xy));
}

fn terrainRecord(part: i32) -> vec4f {
  let texel = i32(uniforms.terrainDraw.x) + i32(vertexInputs.instanceIndex) * i32(uniforms.terrainDraw.y) + part;
  return textureLoad(terrainPatches, vec2i(texel & 255, texel >> 8u), 0, 0);
}

fn terrainSides(cell: vec2i, last: i32) -> i32 {
  return i32(cell.x == 0) | (i32(cell.x == last) << 1u) | (i32(cell.y == 0) << 2u) | (i32(cell.y == last) << 3u);
}

fn terrainRingVertex(index: vec2i, level: u32) -> vec3f {
  let last = (vec2i(uniforms.terrainCell.zw) + (1i << level) - 1) >> vec2u(level);
  let offset = terrainOffset(index, level);
  return vec3f(offset.x, textureLoad(terrainHeights, min(index, last) & vec2i(i32(uniforms.terrainRings.w)), level, 0).r, offset.y);
}

fn terrainInRing(square: vec4i, cell: vec2i) -> vec4f {
  let level = u32(square.z);
  let sides = square.w & terrainSides(cell, 16);
  let index = square.xy + select(cell, cell & vec2i(30), sides != 0);
  var point = terrainRingVertex(index, level);
  var morph = clamp((terrainDistance(point.xz) / f32(1u << level) - uniforms.terrainRings.x) * uniforms.terrainRings.y, 0.0, 1.0);
  if (sides != 0) { morph = 1.0; }
  if (level == u32(uniforms.terrainRings.z)) { morph = 0.0; }
  if (morph > 0.0) {
    let coarse = 0.5 * (terrainRingVertex(index >> vec2u(1u), level + 1u) + terrainRingVertex((index + 1) >> vec2u(1u), level + 1u));
    point = select(coarse, mix(point, coarse, morph), morph < 1.0);
  }
  return vec4f(point, morph);
}

fn terrainBlockVertex(square: vec4i, block: vec4f, cell: vec2i) -> vec4f {
  let texel = vec2i(block.xy) + cell;
  let heights = textureLoad(terrainHeights, vec2i(texel.x, texel.y & 1023), texel.y >> 10u, 0).rg;
  let offset = terrainOffset(square.xy + cell, u32(square.z));
  return vec4f(offset.x, heights.x, offset.y, heights.y);
}

fn terrainNodeVertex(node: vec4f, index: vec2i) -> vec3f {
  let level = u32(node.z);
  let texel = vec2i(node.xy) + index;
  let heights = textureLoad(terrainHeights, vec2i(texel.x, texel.y & 1023), texel.y >> 10u, 0).rg;
  let offset = terrainOffset(index, level);
  let coarse = 0.5 * (terrainOffset(index >> vec2u(1u), level + 1u) + terrainOffset((index + 1) >> vec2u(1u), level + 1u));
  let point = vec3f(offset.x, heights.x, offset.y);
  return point + (vec3f(coarse.x, heights.y, coarse.y) - point) * node.w;
}

fn terrainSeamed(square: vec4i, block: vec4f, cell: vec2i, seam: i32) -> vec4f {
  var node = vec4f(block.xy - vec2f(square.xy), f32(square.z), block.z);
  var index = square.xy + cell;
  let side = (seam - 1) & 3;
  let along = select(vec2i(1, 0), vec2i(0, 1), side < 2);
  var share = 0.0;
  var neighbour = vec4f(-1.0);
  if (seam > 0) { neighbour = terrainRecord(2 + side); }
  if (neighbour.z >= 0.0) {
    node = neighbour;
    let level = u32(node.z);
    let place = min(index * (1i << u32(square.z)), vec2i(uniforms.terrainCell.zw));
    index = place >> vec2u(level);
    let at = dot(place, along);
    let left = dot(vec2i(uniforms.terrainCell.zw), along) - at;
    let past = at & ((1i << level) - 1);
    let last = (at + left + (1i << level) - 1) >> level;
    if (left == 0) { index += along * (last + (last & 1) - (at >> level)); }
    else if (seam <= 4) { share = f32(past) / f32(min(1i << level, past + left)); }
    else if (left <= (1i << u32(square.z)) && (last & 1) == 1 && node.w > 0.0) { index += along; }
  }
  var point = terrainNodeVertex(node, index);
  if (share > 0.0) {
    point += (terrainNodeVertex(node, index + along) - point) * share;
    let inward = vec2f(along.yx * (1 - 2 * (side & 1)) * (1i << u32(square.z))) / 64.0;
    if ((dot(cell, along) & 7) != 0) { point += vec3f(inward.x, 0.0, inward.y); }
  }
  return vec4f(point, block.z);
}

fn terrainOnEdge(square: vec4i, block: vec4f, edges: vec4f, cell: vec2i) -> vec3f {
  let sides = terrainSides(cell, i32(block.w));
  let level = dot(edges, vec4f(vec4i(sides) == vec4i(1, 2, 4, 8)));
  let along = select(vec2i(1, 0), vec2i(0, 1), sides < 4);
  let start = terrainBlockVertex(square, block, cell & ~(along * ((1i << u32(level)) - 1))).xyz;
  if (fract(level) == 0.0) { return start; }
  return start + (terrainBlockVertex(square, block, cell & ~(along * ((2i << u32(level)) - 1))).xyz - start) * fract(level);
}

fn terrainCollapsed(square: vec4i, block: vec4f, cell: vec2i) -> vec4f {
  let edges = terrainRecord(2);
  var point = terrainOnEdge(square, block, edges, cell);
  if (block.z > 0.0 && terrainSides(cell, i32(block.w)) == 0) { point += (terrainOnEdge(square, block, edges, cell & vec2i(-2)) - point) * block.z; }
  return vec4f(point, block.z);
}

fn terrainBand(offset: vec2f) -> f32 {
  let focus = uniforms.terrainFocus;
  let apart = abs(offset - focus.xy);
  let across = saturate(1.0 + (max(apart.x, apart.y) - focus.z) / abs(focus.w));
  return select((1.0 - exp(-4.0 * across * across)) / (1.0 - exp(-4.0)), across, focus.w > 0.0 || across == 1.0);
}

fn terrainBlended(square: vec4i, block: vec4f, cell: vec2i, middle: bool) -> vec4f {
  let vertex = terrainBlockVertex(square, block, cell);
  let share = terrainBand(vertex.xz);
  if (middle) {
    let opposite = terrainBlockVertex(square, block, cell + 1);
    let oppositeShare = terrainBand(opposite.xz);
    let twist = terrainBlockVertex(square, block, cell + vec2i(1, 0)).w + terrainBlockVertex(square, block, cell + vec2i(0, 1)).w - vertex.w - opposite.w;
    let height = mix(vertex.y, vertex.w, share) + mix(opposite.y, opposite.w, oppositeShare) + twist * min(share, oppositeShare);
    return 0.5 * vec4f(vertex.x + opposite.x, height, vertex.z + opposite.z, share + oppositeShare);
  }
  return vec4f(vertex.x, vertex.y + (vertex.w - vertex.y) * share, vertex.z, share);
}

fn terrainDisplace(position: vec3f, world: mat4x4f) -> TerrainDisplaceResult {
  let way = i32(uniforms.terrainDraw.z);
  let cell = vec2i(i32(position.x), i32(position.x) >> 7u) & vec2i(127);
  var square = vec4i(terrainRecord(0));
  var point: vec4f;
  if (way == 0) {
    point = terrainInRing(square, cell);
  } else if (way == 4) {
    point = vec4f(terrainRecord(cell.x).xyz - vec3f(uniforms.terrainAnchor.x, 0.0, uniforms.terrainAnchor.y), 1.0);
    square.z = 1;
  } else {
    let block = terrainRecord(1);
    if (way == 1) { point = terrainSeamed(square, block, cell, i32(position.x) >> 14u); }
    else if (way == 2) { point = terrainCollapsed(square, block, cell); }
    else { point = terrainBlended(square, block, cell, position.x >= 16384.0); }
  }
  let worldPosition = world * vec4f(point.x * uniforms.terrainCell.x, point.y, point.z * uniforms.terrainCell.y * uniforms.terrainEye.w, 1.0);
  return TerrainDisplaceResult(worldPosition, vec4f(0.0, 1.0, 0.0, 0.0), vec4f(point.xyz, f32(square.z) + 0.05 + 0.9 * point.w));
}
