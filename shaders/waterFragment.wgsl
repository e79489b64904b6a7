// See waterFragment.glsl.
varying vFromEye: vec4f;
varying vClip: vec4f;
uniform placement: vec4f;
uniform sea: vec4f;
uniform back: vec4f;
uniform toSun: vec3f;
uniform glintColor: vec3f;
uniform deepColor: vec3f;
uniform hazeColor: vec3f;
uniform haze: vec4f;
#ifdef BOUNDED
uniform toLand: mat4x4f;
#endif
var waveSampler: texture_2d<f32>;
var waveSamplerSampler: sampler;
var mirrorSampler: texture_2d<f32>;
var mirrorSamplerSampler: sampler;
#include<helperFunctions>
#include<imageProcessingDeclaration>
#include<imageProcessingFunctions>

fn finished(color: vec3f) -> vec3f {
#ifdef IMAGEPROCESSINGPOSTPROCESS
  return toLinearSpaceVec3(color);
#else
#ifdef IMAGEPROCESSING
  return applyImageProcessing(vec4f(toLinearSpaceVec3(color), 1.0)).rgb;
#else
  return color;
#endif
#endif
}

fn turn(at: vec2f) -> vec2f {
  return vec2f(4.0 * at.x + 3.0 * at.y, 4.0 * at.y - 3.0 * at.x);
}

fn waves(at: vec2f, steps: vec4f) -> vec4f {
  return textureSampleGrad(waveSampler, waveSamplerSampler, at, steps.xy, steps.zw) - 0.5;
}

@fragment
fn main(input: FragmentInputs) -> FragmentOutputs {
  let backdrop = fragmentInputs.vFromEye.w > 0.5;
  let veil = fragmentInputs.vFromEye.w < -0.5;
  let toEye = select(-normalize(fragmentInputs.vFromEye.xyz), uniforms.back.xyz, uniforms.back.w > 0.0);
  let range = length(fragmentInputs.vFromEye.xyz) * abs(uniforms.placement.z) / max(0.001, abs(fragmentInputs.vFromEye.y));
  let clear = clamp(uniforms.haze.x + uniforms.haze.y * range, 0.0, 1.0) * exp(-range * (uniforms.haze.z + range * uniforms.haze.w * uniforms.haze.w));
  let air = finished(uniforms.hazeColor);
  var result = vec4f(0.0);
  if (backdrop || veil) { result = vec4f(mix(air, finished(uniforms.deepColor), clear), 1.0); }
  if (veil) { result *= uniforms.sea.w * fragmentInputs.vFromEye.w * fragmentInputs.vFromEye.w / 4096.0; }

  let beyond = (fragmentInputs.vClip.z - uniforms.placement.w * fragmentInputs.vClip.w) * (uniforms.placement.w - 0.5) >= 0.0;
  let steps = vec4f(dpdx(fragmentInputs.vFromEye.xz), dpdy(fragmentInputs.vFromEye.xz)) / 16384.0;
  if (!veil && (beyond || !backdrop)) {
    let at = (uniforms.placement.xy + fragmentInputs.vFromEye.xz) / 16384.0;
    let turned = turn(at);
    let turnedSteps = vec4f(turn(steps.xy), turn(steps.zw));
    let broad = waves(turned + vec2f(uniforms.sea.y, 0.0), turnedSteps).ba;
    let swell = waves(43.0 * at + 0.45 * broad + uniforms.sea.y * vec2f(5.0, 11.0), 43.0 * steps).rg;
    let chop = waves(53.0 * turned + 1.7 * broad.yx + uniforms.sea.y * vec2f(-9.0, 27.0), 53.0 * turnedSteps).rg;
    let ripples = waves(1531.0 * at + 0.2 * swell + uniforms.sea.y * vec2f(41.0, -53.0), 1531.0 * steps).rg;
    let gust = uniforms.sea.x * (1.0 + 1.6 * broad.x);
    let slope = gust * (0.7 * swell + 1.1 * chop + 1.4 * ripples);
    let normal = normalize(vec3f(slope.x, 1.0, slope.y));

    let facing = clamp(abs(dot(normal, toEye)) + 0.16 * gust, 0.0, 1.0);
    let grazing = (1.0 - facing) * (1.0 - facing);
#ifdef IMAGEPROCESSINGPOSTPROCESS
    let mirrored = uniforms.sea.w * (0.025 + 0.9 * grazing * grazing * (1.0 - facing));
#else
    let mirrored = uniforms.sea.w * (0.07 + 0.9 * grazing * (0.2 + 0.8 * grazing));
#endif
    let shift = vec2f(0.06 * (slope.x * toEye.z - slope.y * toEye.x), -0.3 * dot(slope, toEye.xz)) * min(1.0, 0.12 + 5.0 * abs(toEye.y));
    let unseen = range / (range + 500.0);
    let smear = vec2f(0.0, gust * (0.02 + 0.1 * unseen) * min(1.0, 0.02 + 5.0 * abs(toEye.y)));
    let spot = 0.5 + 0.5 * fragmentInputs.vClip.xy / fragmentInputs.vClip.w + shift;
    var mirror = 0.25 * textureSampleLevel(mirrorSampler, mirrorSamplerSampler, spot, 0.0).rgb;
    mirror += 0.25 * textureSampleLevel(mirrorSampler, mirrorSamplerSampler, spot - smear, 0.0).rgb;
    mirror += 0.25 * textureSampleLevel(mirrorSampler, mirrorSamplerSampler, spot - 0.45 * smear, 0.0).rgb;
    mirror += 0.25 * textureSampleLevel(mirrorSampler, mirrorSamplerSampler, spot + 0.4 * smear, 0.0).rgb;

    let spread = 0.0004 + gust * gust * (0.002 + 0.05 * unseen);
    let aside = 1.0 - dot(normal, normalize(toEye + uniforms.toSun));
    let glint = exp(-aside / spread) * (0.15 + mirrored) * min(6.0, 0.008 / spread) * smoothstep(0.4, 0.7, max(mirror.r, mirror.b));

    result = vec4f(mix(air, mirror, clear) * mirrored + uniforms.sea.w * clear * glint * uniforms.glintColor, mirrored) + (1.0 - mirrored) * result;
  }
#ifdef BOUNDED
  let onLand = abs((uniforms.toLand * vec4f(fragmentInputs.vFromEye.x, 0.0, fragmentInputs.vFromEye.z, 1.0)).xz);
  if (veil || max(onLand.x, onLand.y) > 1.0) { discard; }
#endif
#ifdef LOGARITHMICDEPTH
  fragmentOutputs.fragDepth = max(step(0.5, fragmentInputs.vFromEye.w), min(1.0, 0.5 * uniforms.sea.z * log2(1.0 + fragmentInputs.vClip.w)));
#endif
  fragmentOutputs.color = result;
}
