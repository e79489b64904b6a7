// The twin of terrainSurface.glsl, which has the comments.
#ifdef TERRAIN_SHADING
var terrainShadingSampler: sampler;
var terrainShading: texture_2d_array<f32>;
#endif
#ifdef TERRAIN_NOISE
var terrainNoiseSampler: sampler;
var terrainNoise: texture_2d_array<f32>;
#endif
uniform terrainShadingUV: vec4f;
uniform terrainSun: vec4f;
uniform terrainLandSun: vec4f;

var<private> terrainSunlight: f32 = 1.0;

struct TerrainSurfaceResult { normal: vec3f, elevation: f32, slope: f32, curvature: f32, erosion: vec3f, noise: vec4f, mottle: vec4f, skylight: f32 };

fn terrainSurface(land: vec4f) -> TerrainSurfaceResult {
  let shape = terrainShape(land.xz);
  let normal = vec3f(shape.x, sqrt(max(1e-4, 1.0 - dot(shape.xy, shape.xy))), shape.y);
  let metres = terrainMetres(land);
  let fromNode = metres.xz + uniforms.terrainOrigin.zw;
  let elevation = land.y + dot(terrainSettings.globe.xy, fromNode * fromNode);

  var noise = vec4f(0.0);
  var mottle = vec4f(0.0);
#ifdef TERRAIN_NOISE
  let noiseUV = (metres.xz + uniforms.terrainOrigin.xy) * terrainSettings.mixing.w;
  noise = textureSample(terrainNoise, terrainNoiseSampler, noiseUV, 0) * 2.0 - 1.0;
#ifndef TERRAIN_LOW
  let fine = textureSample(terrainNoise, terrainNoiseSampler, 9.0 * noiseUV + 0.5 * noise.wz, 1) * 2.0 - 1.0;
  let ridge = clamp(2.0 * shape.z, -0.35, 0.35);
  mottle = vec4f(fine.xy, 0.6 * fine.z + 0.5 * noise.y + ridge, 0.6 * fine.w + 0.7 * noise.x + ridge) * smoothstep(0.3, 0.75, normal.y);
  noise = vec4f(0.9 * noise.xy + 0.45 * fine.wz, noise.zw);
#endif
#endif

  var erosion = vec3f(0.0);
  var skylight = 1.0;
#ifdef TERRAIN_SHADING
  let uv = land.xz * uniforms.terrainShadingUV.xy + uniforms.terrainShadingUV.zw;
  let shading = terrainFilter(terrainShading, terrainShadingSampler, uv, 0, min(length(dpdx(land.xz)), length(dpdy(land.xz))));
  let inside = 1.0 - uniforms.terrainSun.w * smoothstep(0.26, 0.38, terrainDistance(land.xz) * uniforms.terrainShadingUV.x);
  terrainSunlight = 1.0 - inside * min(1.0, 40.0 * shading.r) * (1.0 - smoothstep(-0.04, 0.03, uniforms.terrainLandSun.y - shading.r));
  skylight = mix(1.0, shading.g, inside * terrainSettings.globe.z);
  let laidDown = shading.a * (255.0 / 127.0) - 1.0;
  erosion = vec3f(shading.b, max(0.0, laidDown), max(0.0, -laidDown));
#endif
#ifdef TERRAIN_SHADE
  let left = terrainShade(metres.xz, min(length(dpdx(metres.xz)), length(dpdy(metres.xz))));
  terrainSunlight *= left.x;
  skylight *= left.y;
#endif
#ifdef TERRAIN_DRAPE
  terrainDraped = terrainDrape(metres.xz, dpdx(metres.xz), dpdy(metres.xz));
#endif

  return TerrainSurfaceResult(terrainNormalToWorld(normal), elevation, degrees(atan2(length(normal.xz), normal.y)), shape.z, erosion, noise, mottle, skylight);
}
