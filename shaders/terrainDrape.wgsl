// The twin of terrainDrape.glsl, which has the comments.
#ifdef TERRAIN_DRAPE
var terrainShapes: texture_2d_array<f32>;
uniform terrainShapesRoot: vec4f;

var<private> terrainDraped: vec4f = vec4f(0.0);

fn terrainShapeTexel(at: i32) -> vec4f {
  return textureLoad(terrainShapes, vec2i(at & 1023, at >> 10), 0, 0);
}

fn terrainInk(rgb: f32, alpha: f32) -> vec4f {
  return alpha * vec4f(pow(unpack4x8unorm(u32(rgb)).bgr, vec3f(2.2)), 1.0);
}

fn terrainDrape(metres: vec2f, dx: vec2f, dy: vec2f) -> vec4f {
  var p = metres + uniforms.terrainShapesRoot.xy;
  var reach = uniforms.terrainShapesRoot.z;
  if (max(abs(p.x), abs(p.y)) >= reach) { return vec4f(0.0); }
  let footprint = max(min(length(dx), length(dy)), 0.15 * max(length(dx), length(dy)));
  var node = terrainShapeTexel(0);
  while (node.y < 0.0 && reach > footprint) {
    let side = step(vec2f(0.0), p);
    reach *= 0.5;
    p -= (2.0 * side - 1.0) * reach;
    node = terrainShapeTexel(i32(node.x) + i32(side.x + 2.0 * side.y));
  }
  if (reach <= footprint) { return terrainInk(node.z, node.w); }
  var sum = vec4f(0.0);
  var at = i32(node.x);
  let end = at + i32(node.y);
  while (at < end) {
    let shape = terrainShapeTexel(at);
    at++;
    var inside = shape.z == -2.0;
    var nearest = vec2f(1e9, 0.0);
    for (let last = at + i32(shape.w); at < last; at++) {
      let ends = terrainShapeTexel(at);
      let along = ends.zw - ends.xy;
      let offset = p - ends.xy;
      let away = offset - along * saturate(dot(offset, along) / max(dot(along, along), 1e-12));
      if (dot(away, away) < dot(nearest, nearest)) { nearest = away; }
      if ((ends.x * p.y >= ends.y * p.x) && (ends.z * p.y < ends.w * p.x) && (along.x * offset.y < along.y * offset.x)) { inside = !inside; }
    }
    let apart = length(nearest);
    let across = select(vec2f(1.0, 0.0), nearest / apart, apart > 1e-6);
    let pixel = clamp(length(vec2f(dot(across, dx), dot(across, dy))), 1e-4, reach);
    let band = saturate(0.5 + (shape.z - apart) / pixel) - saturate(0.5 - (shape.z + apart) / pixel);
    let ink = terrainInk(shape.x, shape.y * select(band, saturate(0.5 + select(-apart, apart, inside) / pixel), shape.z < 0.0));
    sum = ink + sum * (1.0 - ink.a);
  }
  return sum;
}
#endif
