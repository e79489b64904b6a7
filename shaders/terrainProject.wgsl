// The twin of terrainProject.glsl, which has the comments.
uniform terrainClipAnchor: vec4f;
uniform terrainSteps: mat4x4f;

struct TerrainProjectResult { clipPosition: vec4f };

fn terrainProject(land: vec4f, worldPosition: vec4f, viewProjection: mat4x4f) -> TerrainProjectResult {
  return TerrainProjectResult(viewProjection * (uniforms.terrainSteps * vec4f(land.xyz, 0.0)) + uniforms.terrainClipAnchor);
}
