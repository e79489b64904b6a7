uniform vec3 terrainShift; // from the camera to the point that detail follows

struct TerrainDetailResult { vec3 detailedAlbedo; };

TerrainDetailResult terrainDetail(vec4 land, vec3 normal, vec4 worldPosition, vec3 cameraPosition, vec3 albedo) {
#if defined(TERRAIN_TEXTURES) && !defined(TERRAIN_LOW)
  vec3 point = terrainMetres(land) * terrainGrain.z;
  vec3 dx = dFdx(point);
  vec3 dy = dFdy(point);
  float strength = terrainGrain.y * (1.0 - smoothstep(0.3, 1.0, length(terrainDirectionToLand(worldPosition.xyz - cameraPosition - terrainShift)) * terrainGrain.w));
  if (strength > 0.0) {
    point.xz += terrainOrigin.xy * terrainGrain.z;
    // One projection is enough: a seam in fine grain cannot be seen.
    vec3 facing = abs(terrainNormalToLand(normal));
    bool level = facing.y >= max(facing.x, facing.z);
    vec3 u = level || facing.z > facing.x ? vec3(1.0, 0.0, 0.0) : vec3(0.0, 0.0, 1.0);
    vec3 v = level ? vec3(0.0, 0.0, 1.0) : vec3(0.0, -1.0, 0.0);
    float grain = textureGrad(terrainAlbedos, vec3(dot(point, u), dot(point, v), terrainGrain.x), vec2(dot(dx, u), dot(dx, v)), vec2(dot(dy, u), dot(dy, v))).g;
    // Bright ground takes less, or snow would look dirty.
    albedo *= max(0.0, 1.0 + strength * (4.0 * grain - 2.0) * (1.0 - 0.9 * albedo.g));
  }
#endif
  return TerrainDetailResult(albedo);
}
