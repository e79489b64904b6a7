struct TerrainSplatResult { vec3 albedo; vec4 shadingNormal; float roughness; float occlusion; };

#ifdef TERRAIN_TEXTURES
// One layer under one projection, whose axes in land space are u and v.
TerrainTexel terrainProject(int i, vec3 u, vec3 v, vec3 point, vec3 dx, vec3 dy, vec2 warp, float rugged) {
  vec4 mean = terrainLayers[i].mean;
  vec4 tiling = terrainLayers[i].tiling;
  vec2 uv = vec2(dot(point, u), dot(point, v));
  vec4 gradients = vec4(dot(dx, u), dot(dx, v), dot(dy, u), dot(dy, v));
  TerrainTexel texel = TerrainTexel(vec4(mean.rgb, 0.5), vec4(0.5, 0.5, 1.0, terrainLayers[i].tint.a));
  // Once a tile is a few pixels wide its mean is all that shows, and needs no fetch.
  float footprint = min(length(gradients.xy), length(gradients.zw));
  float near = 1.0 - smoothstep(0.08, 0.16, footprint * tiling.x);
#ifdef TERRAIN_LOW
  if (near > 0.0) texel.albedo = mix(texel.albedo, terrainFetch(uv * tiling.x, mean.a, gradients * tiling.x).albedo, near);
#else
  if (near > 0.0) texel = terrainMix(texel, terrainFetchShuffled(uv * tiling.x, mean.a, gradients * tiling.x), near);
  // The large copy is bent by noise, so that it does not line up with itself. It weakens close by, where its grass would be a
  // giant's. One of under 60 m would show as a grid from afar, and goes.
  float farTiles = footprint * tiling.y;
  float strength = tiling.z * mix(0.45, 1.0, smoothstep(0.0002, 0.0012, farTiles)) * (1.0 - step(1.0 / 60.0, tiling.y) * smoothstep(0.004, 0.02, farTiles));
  if (strength > 0.0) {
    vec3 farUV = vec3((uv + warp) * tiling.y, mean.a);
    vec4 farGradients = farTiles < 0.004 ? vec4(0.004, 0.0, 0.0, 0.004) : gradients * tiling.y;
    vec4 far = textureGrad(terrainAlbedos, farUV, farGradients.xy, farGradients.zw);
    texel.albedo.rgb *= mix(vec3(1.0), far.rgb / max(mean.rgb, 0.02), strength);
    texel.albedo.a += (far.a - 0.5) * strength;
    if (rugged > 0.0) {
      vec4 relief = textureGrad(terrainReliefs, farUV, farGradients.xy, farGradients.zw);
      texel.relief.xy += (relief.xy - 0.5) * strength * rugged;
      texel.relief.z *= mix(1.0, relief.z, strength * rugged);
    }
  }
#endif
  return texel;
}
#endif

TerrainSplatResult terrainSplat(vec4 land, vec3 normal, vec4 layers, vec4 weights, vec4 noise, vec4 mottle, float skylight) {
  vec3 up = terrainNormalToLand(normal);
#ifdef TERRAIN_TEXTURES
  vec3 point = terrainMetres(land);
  vec3 dx = dFdx(point);
  vec3 dy = dFdy(point);
  point.xz += terrainOrigin.xy;
  vec2 warp = noise.zw * (0.03 / terrainMixing.w);
  // Shares of the projections: from above alone up to 40 degrees of slope, from the side alone past 52.
  float steep = 1.0 - smoothstep(0.616, 0.766, up.y);
  // The large copy has no relief below 10 degrees, which saves flat ground a fetch.
  float rugged = 1.0 - smoothstep(0.94, 0.985, up.y);
  float heading = atan(up.z, up.x + 1e-6) * 1.2732395;
  float turned = smoothstep(0.3, 0.7, fract(heading));
#endif

  vec4 colourAndRoughness = vec4(0.0);
  vec4 tiltAndOcclusion = vec4(0.0);
  float total = 0.0;
#ifdef TERRAIN_ONE_LAYER
  {
    const int i = 0;
#else
  for (; weights.x > 0.0; weights = vec4(weights.yzw, 0.0), layers = layers.yzwx) {
    int i = int(layers.x);
#endif
    vec4 albedo = vec4(terrainLayers[i].mean.rgb, 0.5);
    vec4 tilt = vec4(0.0, 0.0, 0.0, 1.0);
    float roughness = terrainLayers[i].tint.a;
    float weight = weights.x;
#ifdef TERRAIN_TEXTURES
    if (terrainLayers[i].mean.a >= 0.0) {
      float side = steep * terrainLayers[i].tiling.w;
      vec3 shares = vec3(1.0 - side, side * (1.0 - turned), side * turned);
      albedo = tilt = vec4(0.0);
      roughness = 0.0;
      for (int plane = shares.x > 0.0 ? 0 : 1; plane < (side > 0.0 ? 3 : 1); plane++) {
        float share = shares[plane];
        if (share <= 0.0) continue;
        vec3 u = plane == 0 ? vec3(1.0, 0.0, 0.0) : terrainSideAxis(floor(heading) + float(plane - 1));
        vec3 v = plane == 0 ? vec3(0.0, 0.0, 1.0) : vec3(0.0, -1.0, 0.0);
        TerrainTexel texel = terrainProject(i, u, v, point, dx, dy, plane == 0 ? warp : warp * vec2(1.0, 0.2), rugged);
        albedo += share * texel.albedo;
        tilt += share * vec4((u * (texel.relief.x - 0.5) + v * (texel.relief.y - 0.5)) * 2.0 * terrainLayers[i].finish.y, texel.relief.z);
        roughness += share * texel.relief.w;
      }
    }
    // The hue turns between lush and dry, and only as far as the ground has colour.
    float variation = terrainLayers[i].tiling.z;
    albedo.rgb *= exp2(variation * (0.42 * mottle.z + vec3(0.26, 0.04, -0.04) * mottle.w * (albedo.g - albedo.b) / max(albedo.g, 0.01) * 2.0));
    tilt.xz += mottle.xy * variation * terrainLayers[i].finish.y * (0.25 + 0.4 * rugged);
    weight = pow(weight * exp2(5.0 * terrainMixing.y * (albedo.a - 0.5)), 1.0 + 2.0 * terrainMixing.y);
#endif
    colourAndRoughness += weight * vec4(pow(max(albedo.rgb, 0.0), vec3(2.2)) * terrainLayers[i].tint.rgb, roughness * terrainLayers[i].finish.x);
    tiltAndOcclusion += weight * tilt;
    total += weight;
  }
  colourAndRoughness = min(colourAndRoughness / total, 1.0);
  tiltAndOcclusion /= total;
#ifdef TERRAIN_DRAPE
  tiltAndOcclusion = mix(tiltAndOcclusion, vec4(0.0, 0.0, 0.0, 1.0), 0.9 * terrainDraped.a);
#endif
  vec3 bumps = terrainTiltToWorld(tiltAndOcclusion.xyz);
  vec3 bent = normalize(normal + bumps - normal * dot(normal, bumps));
  return TerrainSplatResult(colourAndRoughness.rgb, vec4(bent, 0.0), colourAndRoughness.a, tiltAndOcclusion.w * skylight);
}
