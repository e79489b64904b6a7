// The twin of terrainDetail.glsl, which has the comments.
uniform terrainShift: vec3f;

struct TerrainDetailResult { detailedAlbedo: vec3f };

fn terrainDetail(land: vec4f, normal: vec3f, worldPosition: vec4f, cameraPosition: vec3f, albedo: vec3f) -> TerrainDetailResult {
  var result = albedo;
#if defined(TERRAIN_TEXTURES) && !defined(TERRAIN_LOW)
  let settings = terrainSettings.grain;
  var point = terrainMetres(land) * settings.z;
  let dx = dpdx(point);
  let dy = dpdy(point);
  let strength = settings.y * (1.0 - smoothstep(0.3, 1.0, length(terrainDirectionToLand(worldPosition.xyz - cameraPosition - uniforms.terrainShift)) * settings.w));
  if (strength > 0.0) {
    point += vec3f(uniforms.terrainOrigin.x, 0.0, uniforms.terrainOrigin.y) * settings.z;
    let facing = abs(terrainNormalToLand(normal));
    let level = facing.y >= max(facing.x, facing.z);
    let u = select(vec3f(0.0, 0.0, 1.0), vec3f(1.0, 0.0, 0.0), level || facing.z > facing.x);
    let v = select(vec3f(0.0, -1.0, 0.0), vec3f(0.0, 0.0, 1.0), level);
    let uv = vec2f(dot(point, u), dot(point, v));
    let grain = textureSampleGrad(terrainAlbedos, terrainAlbedosSampler, uv, i32(settings.x), vec2f(dot(dx, u), dot(dx, v)), vec2f(dot(dy, u), dot(dy, v))).g;
    result *= max(0.0, 1.0 + strength * (4.0 * grain - 2.0) * (1.0 - 0.9 * albedo.g));
  }
#endif
  return TerrainDetailResult(result);
}
