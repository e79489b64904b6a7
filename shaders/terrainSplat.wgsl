// The twin of terrainSplat.glsl, which has the comments.
struct TerrainSplatResult { albedo: vec3f, shadingNormal: vec4f, roughness: f32, occlusion: f32 };

#ifdef TERRAIN_TEXTURES
fn terrainProject(i: i32, u: vec3f, v: vec3f, point: vec3f, dx: vec3f, dy: vec3f, warp: vec2f, rugged: f32) -> TerrainTexel {
  let mean = terrainSettings.layers[i].mean;
  let tiling = terrainSettings.layers[i].tiling;
  let uv = vec2f(dot(point, u), dot(point, v));
  let gradients = vec4f(dot(dx, u), dot(dx, v), dot(dy, u), dot(dy, v));
  var texel = TerrainTexel(vec4f(mean.rgb, 0.5), vec4f(0.5, 0.5, 1.0, terrainSettings.layers[i].tint.a));
  let footprint = min(length(gradients.xy), length(gradients.zw));
  let near = 1.0 - smoothstep(0.08, 0.16, footprint * tiling.x);
#ifdef TERRAIN_LOW
  if (near > 0.0) { texel.albedo = mix(texel.albedo, terrainFetch(uv * tiling.x, mean.a, gradients * tiling.x).albedo, near); }
#else
  if (near > 0.0) { texel = terrainMix(texel, terrainFetchShuffled(uv * tiling.x, mean.a, gradients * tiling.x), near); }
  let farTiles = footprint * tiling.y;
  let strength = tiling.z * mix(0.45, 1.0, smoothstep(0.0002, 0.0012, farTiles)) * (1.0 - step(1.0 / 60.0, tiling.y) * smoothstep(0.004, 0.02, farTiles));
  if (strength > 0.0) {
    let farUV = (uv + warp) * tiling.y;
    let farGradients = select(gradients * tiling.y, vec4f(0.004, 0.0, 0.0, 0.004), farTiles < 0.004);
    let far = textureSampleGrad(terrainAlbedos, terrainAlbedosSampler, farUV, i32(mean.a), farGradients.xy, farGradients.zw);
    texel.albedo = vec4f(texel.albedo.rgb * mix(vec3f(1.0), far.rgb / max(mean.rgb, vec3f(0.02)), strength), texel.albedo.a + (far.a - 0.5) * strength);
    if (rugged > 0.0) {
      let relief = textureSampleGrad(terrainReliefs, terrainReliefsSampler, farUV, i32(mean.a), farGradients.xy, farGradients.zw);
      texel.relief = vec4f(texel.relief.xy + (relief.xy - 0.5) * strength * rugged, texel.relief.z * mix(1.0, relief.z, strength * rugged), texel.relief.w);
    }
  }
#endif
  return texel;
}
#endif

fn terrainSplat(land: vec4f, normal: vec3f, layers: vec4f, weights: vec4f, noise: vec4f, mottle: vec4f, skylight: f32) -> TerrainSplatResult {
  let up = terrainNormalToLand(normal);
#ifdef TERRAIN_TEXTURES
  var point = terrainMetres(land);
  let dx = dpdx(point);
  let dy = dpdy(point);
  point += vec3f(uniforms.terrainOrigin.x, 0.0, uniforms.terrainOrigin.y);
  let warp = noise.zw * (0.03 / terrainSettings.mixing.w);
  let steep = 1.0 - smoothstep(0.616, 0.766, up.y);
  let rugged = 1.0 - smoothstep(0.94, 0.985, up.y);
  let heading = atan2(up.z, up.x + 1e-6) * 1.2732395;
  let turned = smoothstep(0.3, 0.7, fract(heading));
#endif

  var colourAndRoughness = vec4f(0.0);
  var tiltAndOcclusion = vec4f(0.0);
  var total = 0.0;
#ifdef TERRAIN_ONE_LAYER
  {
    const k = 0;
    const i = 0i;
#else
  for (var k = 0; k < 3 && weights[k] > 0.0; k++) {
    let i = i32(layers[k]);
#endif
    let layer = &terrainSettings.layers[i];
    var albedo = vec4f((*layer).mean.rgb, 0.5);
    var tilt = vec4f(0.0, 0.0, 0.0, 1.0);
    var roughness = (*layer).tint.a;
    var weight = weights[k];
#ifdef TERRAIN_TEXTURES
    if ((*layer).mean.a >= 0.0) {
      let side = steep * (*layer).tiling.w;
      let shares = vec3f(1.0 - side, side * (1.0 - turned), side * turned);
      albedo = vec4f(0.0);
      tilt = vec4f(0.0);
      roughness = 0.0;
      for (var plane = select(1, 0, shares.x > 0.0); plane < select(1, 3, side > 0.0); plane++) {
        let share = shares[plane];
        if (share <= 0.0) { continue; }
        let u = select(terrainSideAxis(floor(heading) + f32(plane - 1)), vec3f(1.0, 0.0, 0.0), plane == 0);
        let v = select(vec3f(0.0, -1.0, 0.0), vec3f(0.0, 0.0, 1.0), plane == 0);
        let texel = terrainProject(i, u, v, point, dx, dy, select(warp * vec2f(1.0, 0.2), warp, plane == 0), rugged);
        albedo += share * texel.albedo;
        tilt += share * vec4f((u * (texel.relief.x - 0.5) + v * (texel.relief.y - 0.5)) * 2.0 * (*layer).finish.y, texel.relief.z);
        roughness += share * texel.relief.w;
      }
    }
    let variation = (*layer).tiling.z;
    albedo *= vec4f(exp2(variation * (0.42 * mottle.z + vec3f(0.26, 0.04, -0.04) * mottle.w * (albedo.g - albedo.b) / max(albedo.g, 0.01) * 2.0)), 1.0);
    tilt += vec4f(mottle.x, 0.0, mottle.y, 0.0) * variation * (*layer).finish.y * (0.25 + 0.4 * rugged);
    weight = pow(weight * exp2(5.0 * terrainSettings.mixing.y * (albedo.a - 0.5)), 1.0 + 2.0 * terrainSettings.mixing.y);
#endif
    colourAndRoughness += weight * vec4f(pow(max(albedo.rgb, vec3f(0.0)), vec3f(2.2)) * (*layer).tint.rgb, roughness * (*layer).finish.x);
    tiltAndOcclusion += weight * tilt;
    total += weight;
  }
  colourAndRoughness = min(colourAndRoughness / total, vec4f(1.0));
  tiltAndOcclusion /= total;
#ifdef TERRAIN_DRAPE
  tiltAndOcclusion = mix(tiltAndOcclusion, vec4f(0.0, 0.0, 0.0, 1.0), 0.9 * terrainDraped.a);
#endif
  let bumps = terrainTiltToWorld(tiltAndOcclusion.xyz);
  let bent = normalize(normal + bumps - normal * dot(normal, bumps));
  return TerrainSplatResult(colourAndRoughness.rgb, vec4f(bent, 0.0), colourAndRoughness.a, tiltAndOcclusion.w * skylight);
}
