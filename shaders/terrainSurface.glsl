uniform highp sampler2DArray terrainShading;
uniform highp sampler2DArray terrainNoise;
uniform vec4 terrainShadingUV; // offset to uv: scale and shift
uniform vec4 terrainSun;       // toward the sun, in the world; 1 where the shading map follows the camera, and so fades out
uniform vec4 terrainLandSun;   // toward the sun, in the land's own frame

// Read inside the light loop; see terrainLight.glsl.
float terrainSunlight = 1.0;

struct TerrainSurfaceResult { vec3 normal; float elevation; float slope; float curvature; vec3 erosion; vec4 noise; vec4 mottle; float skylight; };

TerrainSurfaceResult terrainSurface(vec4 land) {
  vec3 shape = terrainShape(land.xz);
  vec3 normal = vec3(shape.x, sqrt(max(1e-4, 1.0 - dot(shape.xy, shape.xy))), shape.y);
  vec3 metres = terrainMetres(land);
  vec2 fromNode = metres.xz + terrainOrigin.zw;
  float elevation = land.y + dot(terrainGlobe.xy, fromNode * fromNode);

  // Noise for the borders of rules, and for bending textures. Mottle is what the heights are too coarse for: the tilt of
  // hummocks in x and z, a tone and a hue.
  vec4 noise = vec4(0.0);
  vec4 mottle = vec4(0.0);
#ifdef TERRAIN_NOISE
  vec2 noiseUV = (metres.xz + terrainOrigin.xy) * terrainMixing.w;
  noise = texture(terrainNoise, vec3(noiseUV, 0.0)) * 2.0 - 1.0;
#ifndef TERRAIN_LOW
  vec4 fine = texture(terrainNoise, vec3(9.0 * noiseUV + 0.5 * noise.wz, 1.0)) * 2.0 - 1.0;
  // Ridges are pale and dry. All of this is seen from above, so it fades out before a cliff would stretch it.
  float ridge = clamp(2.0 * shape.z, -0.35, 0.35);
  mottle = vec4(fine.xy, 0.6 * fine.z + 0.5 * noise.y + ridge, 0.6 * fine.w + 0.7 * noise.x + ridge) * smoothstep(0.3, 0.75, normal.y);
  noise.xy = 0.9 * noise.xy + 0.45 * fine.wz;
#endif
#endif

  vec3 erosion = vec3(0.0);
  float skylight = 1.0;
#ifdef TERRAIN_SHADING
  vec2 uv = land.xz * terrainShadingUV.xy + terrainShadingUV.zw;
  vec4 shading = terrainFilter(terrainShading, vec3(uv, 0.0), min(length(dFdx(land.xz)), length(dFdy(land.xz))));
  float inside = 1.0 - terrainSun.w * smoothstep(0.26, 0.38, terrainDistance(land.xz) * terrainShadingUV.x);
  // The penumbra is wider than the sun's disc, to hide the map's texels. A horizon of 0 shades nothing.
  terrainSunlight = 1.0 - inside * min(1.0, 40.0 * shading.r) * (1.0 - smoothstep(-0.04, 0.03, terrainLandSun.y - shading.r));
  skylight = mix(1.0, shading.g, inside * terrainGlobe.z);
  float laidDown = shading.a * (255.0 / 127.0) - 1.0;
  erosion = vec3(shading.b, max(0.0, laidDown), max(0.0, -laidDown));
#endif
#ifdef TERRAIN_SHADE
  vec2 left = terrainShade(metres.xz, min(length(dFdx(metres.xz)), length(dFdy(metres.xz))));
  terrainSunlight *= left.x;
  skylight *= left.y;
#endif
#ifdef TERRAIN_DRAPE
  terrainDraped = terrainDrape(metres.xz, dFdx(metres.xz), dFdy(metres.xz));
#endif

  return TerrainSurfaceResult(terrainNormalToWorld(normal), elevation, degrees(atan(length(normal.xz), normal.y)), shape.z, erosion, noise, mottle, skylight);
}
