// The surface is laid over the sea bed with premultiplied alpha. The mirror holds finished pixels, so colours mix after image processing.
precision highp float;
varying vec4 vFromEye;
varying vec4 vClip;
uniform vec4 placement;
// x: the slope of the waves, y: time, which wraps at 1, z: the constant of logarithmic depth, w: 0 under water, else 1.
uniform vec4 sea;
// For an orthographic camera the way back along its rays, and 1.
uniform vec4 back;
uniform vec3 toSun;
uniform vec3 glintColor;
uniform vec3 deepColor;
uniform vec3 hazeColor;
// What is left of a colour at distance d is (x + y·d) · exp(−z·d − (w·d)²), which covers Babylon's three kinds of fog.
uniform vec4 haze;
#ifdef BOUNDED
// From the eye to where the land spans -1 to 1.
uniform mat4 toLand;
#endif
uniform highp sampler2D waveSampler;
uniform highp sampler2D mirrorSampler;
#include<helperFunctions>
#include<imageProcessingDeclaration>
#include<imageProcessingFunctions>

vec3 finished(vec3 color) {
#ifdef IMAGEPROCESSINGPOSTPROCESS
  return toLinearSpace(color);
#else
#ifdef IMAGEPROCESSING
  return applyImageProcessing(vec4(toLinearSpace(color), 1.0)).rgb;
#else
  return color;
#endif
#endif
}

vec2 turn(vec2 at) {
  return vec2(4.0 * at.x + 3.0 * at.y, 4.0 * at.y - 3.0 * at.x);
}

vec4 waves(vec2 at, vec4 steps) {
  return textureGrad(waveSampler, at, steps.xy, steps.zw) - 0.5;
}

void main(void) {
  bool backdrop = vFromEye.w > 0.5;
  bool veil = vFromEye.w < -0.5;
  vec3 toEye = back.w > 0.0 ? back.xyz : -normalize(vFromEye.xyz);
  float range = length(vFromEye.xyz) * abs(placement.z) / max(0.001, abs(vFromEye.y));
  float clear = clamp(haze.x + haze.y * range, 0.0, 1.0) * exp(-range * (haze.z + range * haze.w * haze.w));
  vec3 air = finished(hazeColor);
  vec4 result = vec4(0.0);
  if (backdrop || veil) result = vec4(mix(air, finished(deepColor), clear), 1.0);
  // The deepest veil, at 64 m, is opaque.
  if (veil) result *= sea.w * vFromEye.w * vFromEye.w / 4096.0;

  // The backdrop stands in for the surface where the far plane has cut that off.
  bool beyond = (vClip.z - placement.w * vClip.w) * (placement.w - 0.5) >= 0.0;
  // Derivatives are undefined inside the branch.
  vec4 steps = vec4(dFdx(vFromEye.xz), dFdy(vFromEye.xz)) / 16384.0;
  if (!veil && (beyond || !backdrop)) {
    // Whole-number frequencies keep the pattern whole where the eye's position and the time wrap.
    vec2 at = (placement.xy + vFromEye.xz) / 16384.0;
    vec2 turned = turn(at);
    vec4 turnedSteps = vec4(turn(steps.xy), turn(steps.zw));
    // The broad layer makes gusts and slicks, and bends the others so that their tiles never line up.
    vec2 broad = waves(turned + vec2(sea.y, 0.0), turnedSteps).ba;
    vec2 swell = waves(43.0 * at + 0.45 * broad + sea.y * vec2(5.0, 11.0), 43.0 * steps).rg;
    vec2 chop = waves(53.0 * turned + 1.7 * broad.yx + sea.y * vec2(-9.0, 27.0), 53.0 * turnedSteps).rg;
    vec2 ripples = waves(1531.0 * at + 0.2 * swell + sea.y * vec2(41.0, -53.0), 1531.0 * steps).rg;
    float gust = sea.x * (1.0 + 1.6 * broad.x);
    vec2 slope = gust * (0.7 * swell + 1.1 * chop + 1.4 * ripples);
    vec3 normal = normalize(vec3(slope.x, 1.0, slope.y));

    // Schlick 1994. At a grazing angle it is the faces toward the eye that are seen, so rough water mirrors less.
    float facing = clamp(abs(dot(normal, toEye)) + 0.16 * gust, 0.0, 1.0);
    float grazing = (1.0 - facing) * (1.0 - facing);
#ifdef IMAGEPROCESSINGPOSTPROCESS
    float mirrored = sea.w * (0.025 + 0.9 * grazing * grazing * (1.0 - facing));
#else
    // A softer curve gives the same result when blending in gamma space.
    float mirrored = sea.w * (0.07 + 0.9 * grazing * (0.2 + 0.8 * grazing));
#endif
    vec2 shift = vec2(0.06 * (slope.x * toEye.z - slope.y * toEye.x), -0.3 * dot(slope, toEye.xz)) * min(1.0, 0.12 + 5.0 * abs(toEye.y));
    // Waves too small to see smear the mirror up and down.
    float unseen = range / (range + 500.0);
    vec2 smear = vec2(0.0, gust * (0.02 + 0.1 * unseen) * min(1.0, 0.02 + 5.0 * abs(toEye.y)));
    vec2 spot = 0.5 + 0.5 * vClip.xy / vClip.w + shift;
    vec3 mirror = 0.25 * textureLod(mirrorSampler, spot, 0.0).rgb;
    mirror += 0.25 * textureLod(mirrorSampler, spot - smear, 0.0).rgb;
    mirror += 0.25 * textureLod(mirrorSampler, spot - 0.45 * smear, 0.0).rgb;
    mirror += 0.25 * textureLod(mirrorSampler, spot + 0.4 * smear, 0.0).rgb;

    // They also widen the sun's image into a path. Land in the mirror is darker than the sky near the sun, and hides it.
    float spread = 0.0004 + gust * gust * (0.002 + 0.05 * unseen);
    float aside = 1.0 - dot(normal, normalize(toEye + toSun));
    float glint = exp(-aside / spread) * (0.15 + mirrored) * min(6.0, 0.008 / spread) * smoothstep(0.4, 0.7, max(mirror.r, mirror.b));

    result = vec4(mix(air, mirror, clear) * mirrored + sea.w * clear * glint * glintColor, mirrored) + (1.0 - mirrored) * result;
  }
#ifdef BOUNDED
  vec2 onLand = abs((toLand * vec4(vFromEye.x, 0.0, vFromEye.z, 1.0)).xz);
  // A veil would show as a plate under the land.
  if (veil || max(onLand.x, onLand.y) > 1.0) discard;
#endif
#ifdef LOGARITHMICDEPTH
  gl_FragDepth = max(step(0.5, vFromEye.w), min(1.0, 0.5 * sea.z * log2(1.0 + vClip.w)));
#endif
  gl_FragColor = result;
}
