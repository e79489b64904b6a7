// The twin of scatterVertex.glsl, which has the comments.
attribute scatterInstance: vec2f;
uniform scatterModel: vec4f;
uniform scatterLevel: vec4f;
uniform scatterShift: vec3f;
uniform scatterBack: vec4f;
var<private> scatterLook: vec4f;

fn scatterMove(position: ptr<function, vec3f>, facing: ptr<function, vec3f>) {
  let model = uniforms.scatterModel;
  let level = uniforms.scatterLevel;
  let placed = mesh.world * mat4x4f(vertexInputs.world0, vertexInputs.world1, vertexInputs.world2, vertexInputs.world3);
  let toEye = scene.vEyePosition.xyz - placed[3].xyz;
  let apart = length(propToLand(toEye + uniforms.scatterShift));
  let near = saturate(10.5 - 10.0 * apart / level.x);
  let shown = select(1.0 - near, near, level.y > 0.0);
  let tone = 2.0 * vertexInputs.scatterInstance.y - 1.0;
  scatterLook = vec4f(exp2(tone * vec3f(0.75, 0.5, 0.2)), shown * level.y);
  var point = *position;
  if (level.z > 0.0) {
    let given = *facing;
    let view = normalize(select(toEye, uniforms.scatterBack.xyz, uniforms.scatterBack.w > 0.0) * mat3x3f(placed[0].xyz, placed[1].xyz, placed[2].xyz));
    let front = normalize(vec3f(view.x, 0.0, view.z + 1e-6));
    let right = vec3f(-front.z, 0.0, front.x);
    if (given.z > 0.0) {
      let corner = given.xy * model.x * smoothstep(0.3, 0.75, view.y);
      point = vec3f(corner.x, 0.42 * model.y, corner.y);
      *facing = vec3f(given.x, 0.9, given.y);
    } else {
      point = right * given.x * model.x + vec3f(0.0, given.y * model.y, 0.0);
      *facing = right * given.x + front * 0.55 + vec3f(0.0, 0.8, 0.0);
    }
  }
  let phase = model.w + 9.0 * tone;
  let bend = model.z * point.y * point.y / (model.y * model.y);
  point += bend * vec3f(sin(phase) + 0.3 * sin(3.0 * phase + 2.0 * point.x), 0.0, 0.5 * sin(2.0 * phase + 2.0 * point.z));
  *position = point * select(0.0, saturate(6.0 - 6.0 * apart / vertexInputs.scatterInstance.x), shown > 0.0);
}
