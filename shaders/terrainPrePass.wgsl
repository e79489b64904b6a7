// The twin of terrainPrePass.glsl, which has the comments.
uniform terrainToClip: mat4x4f;
uniform terrainToLastClip: mat4x4f;
uniform terrainMeshToWorld: mat4x4f;
uniform terrainMeshToView: mat4x4f;
uniform terrainWorldToView: mat4x4f;
uniform terrainPrePassFrame: vec4f;

struct TerrainPrePassResult {
  worldPosition: vec4f, localPosition: vec4f,
  viewDepth: vec4f, normalizedViewDepth: vec4f, screenDepth: vec4f,
  viewNormal: vec4f, worldNormal: vec4f, signedWorldNormal: vec4f,
  velocity: vec4f, velocityLinear: vec4f,
  albedo: vec4f, albedoRoot: vec4f, scattering: vec4f,
};

fn terrainPrePass(land: vec4f, normal: vec3f, albedo: vec3f) -> TerrainPrePassResult {
  let point = vec4f(land.x * uniforms.terrainCell.x, land.y, land.z * uniforms.terrainCell.y * uniforms.terrainEye.w, 1.0);
  let now = uniforms.terrainToClip * point;
  let before = uniforms.terrainToLastClip * point;
  let moved = 0.5 * (now.xy / now.w - before.xy / before.w);
  let depth = (uniforms.terrainMeshToView * point).z;
  let frame = uniforms.terrainPrePassFrame;
  return TerrainPrePassResult(
    uniforms.terrainMeshToWorld * point,
    point + vec4f(frame.x, 0.0, frame.y, 0.0),
    vec4f(depth, 0.0, 0.0, 1.0),
    vec4f((depth - frame.z) / (frame.w - frame.z), 0.0, 0.0, 1.0),
    vec4f(fragmentInputs.position.z, 0.0, 0.0, 1.0),
    vec4f((uniforms.terrainWorldToView * vec4f(normal, 0.0)).xyz, 1.0),
    vec4f(0.5 + 0.5 * normal, 1.0),
    vec4f(normal, 1.0),
    vec4f(0.5 + 0.5 * sign(moved) * pow(abs(moved), vec2f(1.0 / 3.0)), 0.0, 1.0),
    vec4f(-moved, 0.0, 1.0),
    vec4f(albedo, 1.0),
    vec4f(sqrt(albedo), 1.0),
    vec4f(0.0, 0.0, 0.0, 1.0));
}
