// Moves a vertex of a built-in model, in the model's own frame.
attribute vec2 scatterInstance; // the distance at which it has gone; its tone, from 0 to 1
uniform vec4 scatterModel;      // radius; height; metres of sway; seconds
uniform vec4 scatterLevel;      // the distance at which the far shape takes over; 1 for the near shape, -1 for the far; 1 for cards
uniform vec3 scatterShift;      // from the eye to the point that detail follows
uniform vec4 scatterBack;       // for an orthographic camera the way back along its rays, and 1
// Tint; the share of pixels to draw, negative for the far shape. It travels in vColor: with cascaded shadows, WebGPU has no varying left.
vec4 scatterLook;

void scatterMove(inout vec3 point, inout vec3 facing) {
  mat4 placed = world * mat4(world0, world1, world2, world3);
  vec3 toEye = vEyePosition.xyz - placed[3].xyz;
  float apart = length(propToLand(toEye + scatterShift));
  float near = clamp(10.5 - 10.0 * apart / scatterLevel.x, 0.0, 1.0);
  float shown = scatterLevel.y > 0.0 ? near : 1.0 - near;
  float tone = 2.0 * scatterInstance.y - 1.0;
  scatterLook = vec4(exp2(tone * vec3(0.75, 0.5, 0.2)), shown * scatterLevel.y);
  if (scatterLevel.z > 0.0) {
    // The normal names a corner: of the upright card that turns to the eye, or of the level one that is seen from above.
    vec3 view = normalize((scatterBack.w > 0.0 ? scatterBack.xyz : toEye) * mat3(placed));
    vec3 front = normalize(vec3(view.x, 0.0, view.z + 1e-6));
    vec3 right = vec3(-front.z, 0.0, front.x);
    if (facing.z > 0.0) {
      vec2 corner = facing.xy * scatterModel.x * smoothstep(0.3, 0.75, view.y);
      point = vec3(corner.x, 0.42 * scatterModel.y, corner.y);
      facing = vec3(facing.x, 0.9, facing.y);
    } else {
      point = right * facing.x * scatterModel.x + vec3(0.0, facing.y * scatterModel.y, 0.0);
      facing = right * facing.x + front * 0.55 + vec3(0.0, 0.8, 0.0);
    }
  }
  float phase = scatterModel.w + 9.0 * tone;
  float bend = scatterModel.z * point.y * point.y / (scatterModel.y * scatterModel.y);
  point.xz += bend * vec2(sin(phase) + 0.3 * sin(3.0 * phase + 2.0 * point.x), 0.5 * sin(2.0 * phase + 2.0 * point.z));
  point *= shown > 0.0 ? clamp(6.0 - 6.0 * apart / scatterInstance.x, 0.0, 1.0) : 0.0;
}
