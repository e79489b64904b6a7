// Colours are in gamma space, like the scene's fog, until the last lines. Rays have north at +Z.
precision highp float;
varying vec3 vRay;
uniform vec3 toSun;
uniform vec3 zenithColor;
uniform vec3 middleColor;
uniform vec3 hazeColor;
uniform vec3 glowColor;
uniform vec3 duskColor;
uniform vec3 discColor;
uniform vec3 cloudLitColor;
uniform vec3 cloudShadeColor;
// x: the density at which cloud begins, y: drift in tiles, z: opacity of the high cloud, w: how fast the haze thins with height.
uniform vec4 weather;
#ifdef CLOUDS
uniform highp sampler2D cloudSampler;
#endif
#ifdef PHYSICAL
uniform highp sampler2D airSampler;
#endif
#include<helperFunctions>
#include<imageProcessingDeclaration>
#include<imageProcessingFunctions>

void main(void) {
  vec3 ray = normalize(vRay);
  float up = max(ray.y, 0.0);
  float down = 1.0 - up;
  // The squared chord to the sun: near it, the squared angle.
  float away = dot(ray - toSun, ray - toSun);
  float glow = 1.0 / (1.0 + 14.0 * away);
  float low = down * down;
  low *= low;

#ifdef PHYSICAL
  vec3 color = texture2D(airSampler, 0.5 + 0.5 * ray.xz / (1.0 + up)).rgb;
#else
  vec3 color = mix(zenithColor, middleColor, low);
  color = mix(color, hazeColor, low * low * low);
  color = mix(color, duskColor, min(1.0, 1.25 * low * low / (1.0 + 1.6 * away)));
  color += glowColor * glow * (1.0 - 0.6 * color);
#endif
  color += discColor * (0.55 / (1.0 + 900.0 * away) + 1.0 - smoothstep(0.00008, 0.00014, away));

#ifdef CLOUDS
  // A layer that curves down to the horizon. Red is the clouds' outline, green their billows, blue the high streaks.
  vec2 layer = ray.xz / (up + 0.16);
  vec2 at = layer * 0.15 - vec2(weather.y, 0.0);
  // Seen from the ground, a cloud is bright on the sides that face the zenith and the sun.
  vec2 toLight = 0.007 * toSun.xz - 0.013 * ray.xz;
  vec3 broad = texture2D(cloudSampler, at).rgb;
  float billows = texture2D(cloudSampler, at * 4.0).g - 0.5;
  float density = broad.r + 0.17 * billows - weather.x;
  float shelter = texture2D(cloudSampler, at + toLight).r - weather.x;
  float depth = max(0.0, 0.07 + 1.3 * shelter - 0.45 * density - 0.13 * billows);
  float shade = depth * depth / (0.03 + depth * depth);
  vec3 lit = mix(cloudLitColor, duskColor + 0.15, glow * low) + 0.3 * glow * glowColor;
  color = mix(color, lit, weather.z * broad.b * broad.b * smoothstep(0.02, 0.3, up));
  color = mix(color, mix(lit, cloudShadeColor, shade), smoothstep(-0.02, 0.13, density) * smoothstep(0.0, 0.2, up));
#endif

  float clear = min(1.0, up * weather.w);
  color = mix(hazeColor, color, clear * (2.0 - clear));
  // Interleaved gradient noise (Jimenez 2014) against banding.
  color += clear * (fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715)))) - 0.5) / 255.0;

  vec4 result = vec4(max(color, 0.0), 1.0);
#ifdef IMAGEPROCESSINGPOSTPROCESS
  result.rgb = toLinearSpace(result.rgb);
#else
#ifdef IMAGEPROCESSING
  result.rgb = toLinearSpace(result.rgb);
  result = applyImageProcessing(result);
#endif
#endif
  gl_FragColor = result;
}
