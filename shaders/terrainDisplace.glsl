uniform highp sampler2DArray terrainPatches;
uniform highp sampler2DArray terrainHeights;

struct TerrainDisplaceResult { vec4 worldPosition; vec4 worldNormal; vec4 land; };

// Past the land's edge, vertices pile up on it. Integers make a vertex the same bits in every patch that has it.
vec2 terrainOffset(ivec2 index, int level) {
  return vec2(min(index * (1 << level), ivec2(terrainCell.zw)) - ivec2(terrainAnchor.xy));
}

vec4 terrainRecord(int part) {
  int texel = int(terrainDraw.x) + gl_InstanceID * int(terrainDraw.y) + part;
  return texelFetch(terrainPatches, ivec3(texel & 255, texel >> 8, 0), 0);
}

// Which of the sides west, east, north and south a vertex lies on, as flags.
int terrainSides(ivec2 cell, int last) {
  return int(cell.x == 0) | int(cell.x == last) << 1 | int(cell.y == 0) << 2 | int(cell.y == last) << 3;
}

vec3 terrainRingVertex(ivec2 index, int level) {
  ivec2 last = (ivec2(terrainCell.zw) + (1 << level) - 1) >> level;
  vec2 offset = terrainOffset(index, level);
  return vec3(offset.x, texelFetch(terrainHeights, ivec3(min(index, last) & int(terrainRings.w), level), 0).r, offset.y);
}

// Each of the next four returns a point, and how far it has morphed to the next level.
vec4 terrainInRing(ivec4 square, ivec2 cell) {
  int level = square.z;
  int sides = square.w & terrainSides(cell, 16);
  ivec2 index = square.xy + (sides != 0 ? cell & ivec2(30) : cell);
  vec3 point = terrainRingVertex(index, level);
  float morph = clamp((terrainDistance(point.xz) / float(1 << level) - terrainRings.x) * terrainRings.y, 0.0, 1.0);
  if (sides != 0) morph = 1.0;
  if (level == int(terrainRings.z)) morph = 0.0;
  if (morph > 0.0) {
    // The middle of the coarser level's edge, or diagonal, that this vertex lies on.
    vec3 coarse = 0.5 * (terrainRingVertex(index >> 1, level + 1) + terrainRingVertex((index + 1) >> 1, level + 1));
    point = morph < 1.0 ? mix(point, coarse, morph) : coarse;
  }
  return vec4(point, morph);
}

// A vertex of a patch that has a block in the atlas, and the height that it morphs to.
vec4 terrainBlockVertex(ivec4 square, vec4 block, ivec2 cell) {
  ivec2 texel = ivec2(block.xy) + cell;
  vec2 heights = texelFetch(terrainHeights, ivec3(texel.x, texel.y & 1023, texel.y >> 10), 0).rg;
  vec2 offset = terrainOffset(square.xy + cell, square.z);
  return vec4(offset.x, heights.x, offset.y, heights.y);
}

// A vertex of a quadtree's node, given as the texel of its column 0 and row 0, its level and its morph.
vec3 terrainNodeVertex(vec4 node, ivec2 index) {
  int level = int(node.z);
  ivec2 texel = ivec2(node.xy) + index;
  vec2 heights = texelFetch(terrainHeights, ivec3(texel.x, texel.y & 1023, texel.y >> 10), 0).rg;
  vec2 offset = terrainOffset(index, level);
  vec2 coarse = 0.5 * (terrainOffset(index >> 1, level + 1) + terrainOffset((index + 1) >> 1, level + 1));
  vec3 point = vec3(offset.x, heights.x, offset.y);
  return point + (vec3(coarse.x, heights.y, coarse.y) - point) * node.w;
}

// block.z: the morph. A vertex in a row of a seam lies on the neighbour's edge (core/lod/seams and patterns).
vec4 terrainSeamed(ivec4 square, vec4 block, ivec2 cell, int seam) {
  vec4 node = vec4(block.xy - vec2(square.xy), float(square.z), block.z);
  ivec2 index = square.xy + cell;
  int side = (seam - 1) & 3;
  ivec2 along = side < 2 ? ivec2(0, 1) : ivec2(1, 0);
  float share = 0.0;
  vec4 neighbour = seam > 0 ? terrainRecord(2 + side) : vec4(-1.0);
  if (neighbour.z >= 0.0) {
    node = neighbour;
    int level = int(node.z);
    ivec2 place = min(index * (1 << square.z), ivec2(terrainCell.zw));
    index = place >> level;
    int at = side < 2 ? place.y : place.x;
    int left = int(side < 2 ? terrainCell.w : terrainCell.z) - at;
    int past = at & ((1 << level) - 1);
    // The land's last cell may be narrow, and an odd last vertex morphs away from the edge, where the next one stays.
    int last = (at + left + (1 << level) - 1) >> level;
    if (left == 0) index += along * (last + (last & 1) - (at >> level));
    else if (seam <= 4) share = float(past) / float(min(1 << level, past + left));
    else if (left <= (1 << square.z) && (last & 1) == 1 && node.w > 0.0) index += along;
  }
  // One call for a node's own vertices and its neighbour's, so that both get the same bits.
  vec3 point = terrainNodeVertex(node, index);
  if (share > 0.0) {
    point += (terrainNodeVertex(node, index + along) - point) * share;
    // A hair inward. Some rasterisers cull before they round, and would drop a seam's triangle if it had no area at all.
    // Not at a corner, which two patches must agree on.
    if (((side < 2 ? cell.y : cell.x) & 7) != 0) point.xz += vec2(along.yx * (1 - 2 * (side & 1)) * (1 << square.z)) / 64.0;
  }
  return vec4(point, block.z);
}

// A vertex on a patch's edge goes by that edge's level alone, so the patch on the other side puts it in the same place.
vec3 terrainOnEdge(ivec4 square, vec4 block, vec4 edges, ivec2 cell) {
  int sides = terrainSides(cell, int(block.w));
  float level = sides == 1 ? edges.x : sides == 2 ? edges.y : sides == 4 ? edges.z : sides == 8 ? edges.w : 0.0;
  ivec2 along = sides < 4 ? ivec2(0, 1) : ivec2(1, 0);
  vec3 from = terrainBlockVertex(square, block, cell & ~(along * ((1 << int(level)) - 1))).xyz;
  if (fract(level) == 0.0) return from;
  return from + (terrainBlockVertex(square, block, cell & ~(along * ((2 << int(level)) - 1))).xyz - from) * fract(level);
}

// block.zw: how far the inner vertices have slid, and the cells a side.
vec4 terrainCollapsed(ivec4 square, vec4 block, ivec2 cell) {
  vec4 edges = terrainRecord(2);
  vec3 point = terrainOnEdge(square, block, edges, cell);
  if (block.z > 0.0 && terrainSides(cell, int(block.w)) == 0) point += (terrainOnEdge(square, block, edges, cell & ~ivec2(1)) - point) * block.z;
  return vec4(point, block.z);
}

float terrainBand(vec2 offset) {
  vec2 apart = abs(offset - terrainFocus.xy);
  float across = clamp(1.0 + (max(apart.x, apart.y) - terrainFocus.z) / abs(terrainFocus.w), 0.0, 1.0);
  return terrainFocus.w > 0.0 || across == 1.0 ? across : (1.0 - exp(-4.0 * across * across)) / (1.0 - exp(-4.0));
}

// In the middle of a cell the fine grid folds along one diagonal, and the coarse mesh along the other.
vec4 terrainBlended(ivec4 square, vec4 block, ivec2 cell, bool middle) {
  vec4 vertex = terrainBlockVertex(square, block, cell);
  if (middle) {
    vec4 opposite = terrainBlockVertex(square, block, cell + 1);
    float share = terrainBand(vertex.xz);
    float oppositeShare = terrainBand(opposite.xz);
    float twist = terrainBlockVertex(square, block, cell + ivec2(1, 0)).w + terrainBlockVertex(square, block, cell + ivec2(0, 1)).w - vertex.w - opposite.w;
    vertex.y = mix(vertex.y, vertex.w, share) + mix(opposite.y, opposite.w, oppositeShare) + twist * min(share, oppositeShare);
    return 0.5 * vec4(vertex.x + opposite.x, vertex.y, vertex.z + opposite.z, share + oppositeShare);
  }
  float morph = terrainBand(vertex.xz);
  return vec4(vertex.x, vertex.y + (vertex.w - vertex.y) * morph, vertex.z, morph);
}

// position.x is the vertex's place in its pattern (core/lod/patterns); the instance picks the patch.
TerrainDisplaceResult terrainDisplace(vec3 position, mat4 world) {
  int way = int(terrainDraw.z);
  ivec2 cell = ivec2(int(position.x), int(position.x) >> 7) & 127;
  ivec4 square = ivec4(terrainRecord(0));
  vec4 point;
  if (way == 0) {
    point = terrainInRing(square, cell);
  } else if (way == 4) {
    point = vec4(terrainRecord(cell.x).xyz - vec3(terrainAnchor.x, 0.0, terrainAnchor.y), 1.0);
    square.z = 1;
  } else {
    vec4 block = terrainRecord(1);
    if (way == 1) point = terrainSeamed(square, block, cell, int(position.x) >> 14);
    else if (way == 2) point = terrainCollapsed(square, block, cell);
    else point = terrainBlended(square, block, cell, position.x >= 16384.0);
  }
  vec4 worldPosition = world * vec4(point.x * terrainCell.x, point.y, point.z * terrainCell.y * terrainEye.w, 1.0);
  return TerrainDisplaceResult(worldPosition, vec4(0.0, 1.0, 0.0, 0.0), vec4(point.xyz, float(square.z) + 0.05 + 0.9 * point.w));
}
