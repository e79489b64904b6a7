// The twin of terrainDepthVertex.glsl, which has the comments.
attribute position: vec3f;
uniform world: mat4x4f;
uniform viewProjection: mat4x4f;
varying vOffset: vec2f;

@vertex
fn main(input: VertexInputs) -> FragmentInputs {
  let displaced = terrainDisplace(vertexInputs.position, uniforms.world);
  var worldPos = displaced.worldPosition;
  var vNormalW = displaced.worldNormal.xyz;
  vertexOutputs.vOffset = displaced.land.xz;
#define SHADOWDEPTH_NORMALBIAS
  vertexOutputs.position = uniforms.viewProjection * worldPos;
#define SHADOWDEPTH_METRIC
}
