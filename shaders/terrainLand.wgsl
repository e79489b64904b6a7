// The twin of terrainLand.glsl, which has the comments.
uniform terrainAnchor: vec4f;
uniform terrainCell: vec4f;
uniform terrainEye: vec4f;
uniform terrainRings: vec4f;
uniform terrainWindows: vec4f;
uniform terrainDraw: vec4f;
uniform terrainFocus: vec4f;

fn terrainDistance(offset: vec2f) -> f32 {
  let apart = abs(offset - uniforms.terrainEye.xy);
  return max(max(apart.x, apart.y), uniforms.terrainEye.z);
}
