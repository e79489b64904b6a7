// The twin of terrainShape.glsl, which has the comments.
var terrainSurfacesSampler: sampler;
var terrainSurfaces: texture_2d_array<f32>;

fn terrainShapeAt(offset: vec2f, level: f32) -> vec4f {
  let scale = uniforms.terrainWindows.x / f32(1u << u32(level));
  let uv = fract(uniforms.terrainAnchor.zw * scale) + offset * scale + 0.5 * uniforms.terrainWindows.x;
  return textureSampleLevel(terrainSurfaces, terrainSurfacesSampler, uv, i32(level), 0.0);
}

fn terrainShape(offset: vec2f) -> vec3f {
  let footprint = min(length(dpdx(offset)), length(dpdy(offset)));
  let lod = clamp(log2(max(2.0 * terrainDistance(offset) * uniforms.terrainWindows.y, 1.4 * footprint)), uniforms.terrainWindows.w, uniforms.terrainWindows.z);
  let level = floor(lod);
  var shape = terrainShapeAt(offset, level);
#ifdef TERRAIN_HOLES
  let apart = abs(offset - uniforms.terrainFocus.xy) + 0.25 * fwidth(offset);
  let beyond = any(offset > uniforms.terrainCell.zw - uniforms.terrainAnchor.xy);
  if (uniforms.terrainDraw.z == 4.0 && (beyond || max(apart.x, apart.y) < uniforms.terrainFocus.z + 1.0)) { discard; }
  if (shape.a > select(0.5, 0.002, level == 0.0)) { discard; }
#endif
  let blend = smoothstep(0.5, 1.0, lod - level);
  if (blend > 0.0) { shape = mix(shape, terrainShapeAt(offset, level + 1.0), blend); }
  return shape.xyz * (255.0 / 127.0) - 1.0;
}
