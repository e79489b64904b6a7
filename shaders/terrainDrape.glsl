// Lines and polygons on the ground, from the quadtree that src/core/drape/shapeTree.ts describes and builds.
#ifdef TERRAIN_DRAPE
uniform highp sampler2DArray terrainShapes;
uniform vec4 terrainShapesRoot; // the anchor in metres east and south of the root's middle; half the root's width

// Linear colour times alpha, and alpha. Set by terrainSurface.
vec4 terrainDraped = vec4(0.0);

vec4 terrainShapeTexel(int at) {
  return texelFetch(terrainShapes, ivec3(at & 1023, at >> 10, 0), 0);
}

vec4 terrainInk(float rgb, float alpha) {
  return alpha * vec4(pow(vec3(ivec3(rgb) >> ivec3(16, 8, 0) & 255) / 255.0, vec3(2.2)), 1.0);
}

vec4 terrainDrape(vec2 metres, vec2 dx, vec2 dy) {
  vec2 p = metres + terrainShapesRoot.xy;
  float reach = terrainShapesRoot.z;
  if (max(abs(p.x), abs(p.y)) >= reach) return vec4(0.0);
  float footprint = max(min(length(dx), length(dy)), 0.15 * max(length(dx), length(dy)));
  vec4 node = terrainShapeTexel(0);
  while (node.y < 0.0 && reach > footprint) {
    vec2 side = step(0.0, p);
    reach *= 0.5;
    p -= (2.0 * side - 1.0) * reach;
    node = terrainShapeTexel(int(node.x) + int(side.x + 2.0 * side.y));
  }
  if (reach <= footprint) return terrainInk(node.z, node.w);
  vec4 sum = vec4(0.0);
  for (int at = int(node.x), end = at + int(node.y); at < end;) {
    vec4 shape = terrainShapeTexel(at++);
    bool inside = shape.z == -2.0;
    vec2 nearest = vec2(1e9, 0.0);
    for (int last = at + int(shape.w); at < last; at++) {
      vec4 ends = terrainShapeTexel(at);
      vec2 along = ends.zw - ends.xy;
      vec2 from = p - ends.xy;
      vec2 away = from - along * clamp(dot(from, along) / max(dot(along, along), 1e-12), 0.0, 1.0);
      if (dot(away, away) < dot(nearest, nearest)) nearest = away;
      if (ends.x * p.y >= ends.y * p.x && ends.z * p.y < ends.w * p.x && along.x * from.y < along.y * from.x) inside = !inside;
    }
    float apart = length(nearest);
    vec2 across = apart > 1e-6 ? nearest / apart : vec2(1.0, 0.0);
    float pixel = clamp(length(vec2(dot(across, dx), dot(across, dy))), 1e-4, reach);
    float cover = shape.z < 0.0 ? clamp(0.5 + (inside ? apart : -apart) / pixel, 0.0, 1.0)
      : clamp(0.5 + (shape.z - apart) / pixel, 0.0, 1.0) - clamp(0.5 - (shape.z + apart) / pixel, 0.0, 1.0);
    vec4 ink = terrainInk(shape.x, shape.y * cover);
    sum = ink + sum * (1.0 - ink.a);
  }
  return sum;
}
#endif
