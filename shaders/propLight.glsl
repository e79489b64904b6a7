// For a vertex of something that stands on the terrain: how much of the sun and of the sky the land and its trees leave it.
uniform highp sampler2DArray terrainShading;
uniform vec4 terrainShadingUV;
uniform vec4 terrainLandSun;
uniform vec4 propOrigin; // the mesh, in metres east and south of the anchor; the sign of south along z; 1 / metres over which the ground's shade fades
uniform vec4 propCell;   // cells a metre in x and z; the strength of occlusion
uniform vec3 propShift;  // from the eye to the point that detail follows

// From a direction of the world to the land's metres east, up and south.
#ifdef TERRAIN_TRANSFORM
uniform mat4 propFromWorld;
vec3 propToLand(vec3 direction) { return mat3(propFromWorld) * direction; }
#else
vec3 propToLand(vec3 direction) { return vec3(direction.xy, direction.z * propOrigin.z); }
#endif

// The vertex from the mesh's origin, from its instance's foot, and from the point that detail follows. See terrainSurface.glsl.
vec2 propLight(vec3 fromMesh, vec3 fromFoot, vec3 fromFocus) {
  vec2 metres = propOrigin.xy + propToLand(fromMesh).xz;
  float apart = length(propToLand(fromFocus).xz);
  vec4 shading = textureLod(terrainShading, vec3(metres * propCell.xy * terrainShadingUV.xy + terrainShadingUV.zw, 0.0), 0.0);
  float inside = 1.0 - terrainSun.w * smoothstep(0.26, 0.38, apart * propCell.x * terrainShadingUV.x);
  float hidden = min(1.0, 40.0 * shading.r) * (1.0 - smoothstep(-0.04, 0.03, terrainLandSun.y - shading.r));
  vec2 light = 1.0 - inside * vec2(hidden, (1.0 - shading.g) * propCell.z);
#ifdef TERRAIN_SHADE
  float low = 1.0 - propToLand(fromFoot).y * propOrigin.w;
  if (low > 0.0) light *= mix(vec2(1.0), terrainShade(metres, 0.0), min(low, 1.0));
#endif
  return light;
}
