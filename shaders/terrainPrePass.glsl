// What Babylon's PBR material writes for the pre-pass and for a frame graph's geometry task, in its encodings.
uniform mat4 terrainToClip;       // from the mesh's frame, which is in metres from the anchor
uniform mat4 terrainToLastClip;   // the same in the frame before
uniform mat4 terrainMeshToWorld;
uniform mat4 terrainMeshToView;
uniform mat4 terrainWorldToView;
uniform vec4 terrainPrePassFrame; // the anchor from the node, in x and z; the camera's minZ and maxZ

struct TerrainPrePassResult {
  vec4 worldPosition; vec4 localPosition;
  vec4 viewDepth; vec4 normalizedViewDepth; vec4 screenDepth;
  vec4 viewNormal; vec4 worldNormal; vec4 signedWorldNormal;
  vec4 velocity; vec4 velocityLinear;
  vec4 albedo; vec4 albedoRoot; vec4 scattering;
};

TerrainPrePassResult terrainPrePass(vec4 land, vec3 normal, vec3 albedo) {
  vec4 point = vec4(land.x * terrainCell.x, land.y, land.z * terrainCell.y * terrainEye.w, 1.0);
  vec4 now = terrainToClip * point;
  vec4 before = terrainToLastClip * point;
  vec2 moved = 0.5 * (now.xy / now.w - before.xy / before.w);
  float depth = (terrainMeshToView * point).z;
  vec4 frame = terrainPrePassFrame;
  return TerrainPrePassResult(
    terrainMeshToWorld * point,
    point + vec4(frame.x, 0.0, frame.y, 0.0),
    vec4(depth, 0.0, 0.0, 1.0),
    vec4((depth - frame.z) / (frame.w - frame.z), 0.0, 0.0, 1.0),
    vec4(gl_FragCoord.z, 0.0, 0.0, 1.0),
    vec4((terrainWorldToView * vec4(normal, 0.0)).xyz, 1.0),
    vec4(0.5 + 0.5 * normal, 1.0),
    vec4(normal, 1.0),
    vec4(0.5 + 0.5 * sign(moved) * pow(abs(moved), vec2(1.0 / 3.0)), 0.0, 1.0),
    vec4(-moved, 0.0, 1.0),
    vec4(albedo, 1.0),
    vec4(sqrt(albedo), 1.0),
    // No light spreads under the surface.
    vec4(0.0, 0.0, 0.0, 1.0));
}
