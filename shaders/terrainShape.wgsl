// The twin of terrainShape.glsl, which has the comments.
var terrainSurfacesSampler: sampler;
var terrainSurfaces: texture_2d_array<f32>;

fn terrainFilter(map: texture_2d_array<f32>, filtering: sampler, at: vec2f, slice: i32, footprint: f32) -> vec4f {
  if (footprint > 0.03) { return textureSampleLevel(map, filtering, at, slice, 0.0); }
  let size = vec2f(textureDimensions(map));
  let share = fract(at * size - 0.5);
  let sides = at.xyxy + (vec4f(0.0, 0.0, 1.0, 1.0) - share.xyxy) / size.xyxy;
  let north = mix(textureSampleLevel(map, filtering, sides.xy, slice, 0.0), textureSampleLevel(map, filtering, sides.zy, slice, 0.0), share.x);
  let south = mix(textureSampleLevel(map, filtering, sides.xw, slice, 0.0), textureSampleLevel(map, filtering, sides.zw, slice, 0.0), share.x);
  return mix(north, south, share.y);
}

fn terrainShapeUV(offset: vec2f, level: f32) -> vec2f {
  let scale = uniforms.terrainWindows.x / f32(1u << u32(level));
  return fract(uniforms.terrainAnchor.zw * scale) + offset * scale + 0.5 * uniforms.terrainWindows.x;
}

fn terrainShape(offset: vec2f) -> vec3f {
  let footprint = min(length(dpdx(offset)), length(dpdy(offset)));
  let lod = clamp(log2(max(2.0 * terrainDistance(offset) * uniforms.terrainWindows.y, 1.4 * footprint)), uniforms.terrainWindows.w, uniforms.terrainWindows.z);
  let level = floor(lod);
  var shape = terrainFilter(terrainSurfaces, terrainSurfacesSampler, terrainShapeUV(offset, level), i32(level), select(1.0, footprint, level == 0.0));
#ifdef TERRAIN_HOLES
  let apart = abs(offset - uniforms.terrainFocus.xy) + 0.25 * fwidth(offset);
  let beyond = any(offset > uniforms.terrainCell.zw - uniforms.terrainAnchor.xy);
  // In WGSL a discarded pixel goes on serving its neighbours' derivatives, so this need not wait.
  if (uniforms.terrainDraw.z == 4.0 && (beyond || max(apart.x, apart.y) < uniforms.terrainFocus.z + 1.0)) { discard; }
  if (shape.a > select(0.5, 0.002, level == 0.0)) { discard; }
#endif
  let blend = smoothstep(0.5, 1.0, lod - level);
  if (blend > 0.0) { shape = mix(shape, textureSampleLevel(terrainSurfaces, terrainSurfacesSampler, terrainShapeUV(offset, level + 1.0), i32(level) + 1, 0.0), blend); }
  return shape.xyz * (255.0 / 127.0) - 1.0;
}
