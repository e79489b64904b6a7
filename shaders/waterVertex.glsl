// xy: metres from the eye. z: 0 on the surface; minus the depth on a veil, which hides the deep sea bed;
// 1 on the backdrop, a copy of the surface on the far plane that shows only where nothing else is drawn.
attribute vec3 corner;
// Takes positions relative to the eye, which stay small however far that is from the origin.
uniform mat4 eyeToClip;
// xy: the eye within the pattern of the waves, z: the level above the eye, w: the depth of the far plane.
uniform vec4 placement;
// How many times the land's depths are exaggerated.
uniform float stretch;
varying vec4 vFromEye;
varying vec4 vClip;

void main(void) {
  vFromEye = vec4(corner.x, placement.z + stretch * min(0.0, corner.z), corner.y, corner.z);
  vClip = eyeToClip * vec4(vFromEye.xyz, 1.0);
  gl_Position = vec4(vClip.xy, corner.z > 0.5 ? placement.w * vClip.w : vClip.z, vClip.w);
}
