// See waterVertex.glsl.
attribute corner: vec3f;
uniform eyeToClip: mat4x4f;
uniform placement: vec4f;
uniform stretch: f32;
varying vFromEye: vec4f;
varying vClip: vec4f;

@vertex
fn main(input: VertexInputs) -> FragmentInputs {
  let corner = vertexInputs.corner;
  let fromEye = vec3f(corner.x, uniforms.placement.z + uniforms.stretch * min(0.0, corner.z), corner.y);
  let clip = uniforms.eyeToClip * vec4f(fromEye, 1.0);
  vertexOutputs.vFromEye = vec4f(fromEye, corner.z);
  vertexOutputs.vClip = clip;
  vertexOutputs.position = vec4f(clip.xy, select(clip.z, uniforms.placement.w * clip.w, corner.z > 0.5), clip.w);
}
