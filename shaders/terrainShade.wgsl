// The twin of terrainShade.glsl, which has the comments.
#ifdef TERRAIN_SHADE
var terrainShadeMapSampler: sampler;
var terrainShadeMap: texture_2d_array<f32>;
uniform terrainShadeAnchor: vec4f;
uniform terrainShadeScale: vec4f;

fn terrainShadeLevel(metres: vec2f, level: f32) -> vec2f {
  if (level >= uniforms.terrainShadeScale.w) { return vec2f(0.0); }
  return textureSampleLevel(terrainShadeMap, terrainShadeMapSampler, (metres + uniforms.terrainShadeAnchor.xy) * uniforms.terrainShadeScale.x * exp2(-level), i32(level), 0.0).rg;
}

fn terrainShade(metres: vec2f, footprint: f32) -> vec2f {
  let apart = abs(metres - uniforms.terrainShadeAnchor.zw);
  let lod = log2(max(1.0, max(2.0 * max(apart.x, apart.y) * uniforms.terrainShadeScale.z, footprint * uniforms.terrainShadeScale.y)));
  var shade = terrainShadeLevel(metres, floor(lod));
  let blend = smoothstep(0.5, 1.0, fract(lod));
  if (blend > 0.0) { shade = mix(shade, terrainShadeLevel(metres, floor(lod) + 1.0), blend); }
  return 1.0 - shade;
}
#endif
