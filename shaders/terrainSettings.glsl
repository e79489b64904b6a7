// The material's settings, as src/render/material/materialUniforms.ts packs them.
struct TerrainLayer {
  vec4 scaleA; vec4 fromA; vec4 toA; // rules on height, slope, curvature and patch noise, in units of their borders' widths
  vec4 scaleB; vec4 fromB; vec4 toB; // the same for flow, sediment, wear and aspect
  vec4 facing;  // the aspect's middle direction; noise; opacity
  vec4 mean;    // the texture's mean colour in sRGB; its slice, or -1
  vec4 tint;    // linear colour factor; mean roughness
  vec4 tiling;  // tiles a metre, near and far; variation; 1 for triplanar
  vec4 finish;  // roughness factor; bump; mask number, or -1; 1 for a canopy
};

layout(std140) uniform terrainSettings {
  vec4 terrainMixing;   // base layer, height blending, 1 for anti-tiling, noise tiles a metre
  vec4 terrainGrain;    // the detail map: slice, strength, tiles a metre, 1 / distance
  vec4 terrainGlobe;    // sag in x and z; occlusion; debug view
  vec4 terrainBins;     // height to bin: scale and shift; the mask texture's last slice
  vec4 terrainWater;    // linear colour; level
  vec4 terrainPicture;  // the colour map: strength, 1 to tint, 1 if pre-lit
  uvec4 terrainCandidates[32]; // one bit a layer: 64 bins of height, then 64 of slope
  TerrainLayer terrainLayers[33]; // the last is the floor under a canopy;
  vec4 terrainPaintLayers[8];     // the layer in each slot of the paint, or -1
};

// The share of this pixel that has been painted, which no picture covers.
float terrainPainted = 0.0;

uniform vec4 terrainOrigin; // the anchor in metres: for texture patterns; from the terrain's node

vec3 terrainMetres(vec4 land) {
  return land.xyz * vec3(terrainCell.x, 1.0, terrainCell.y);
}

#ifdef TERRAIN_TRANSFORM
uniform mat4 terrainToWorld;   // directions, from land space
uniform mat4 terrainFromWorld;

vec3 terrainDirectionToLand(vec3 direction) {
  return mat3(terrainFromWorld) * direction;
}

vec3 terrainNormalToLand(vec3 normal) {
  return normalize(normal * mat3(terrainToWorld));
}

vec3 terrainNormalToWorld(vec3 normal) {
  return normalize(normal * mat3(terrainFromWorld));
}

// Bumps turn with the land, but do not grow with its heights.
vec3 terrainTiltToWorld(vec3 tilt) {
  return mat3(normalize(terrainToWorld[0].xyz), normalize(terrainToWorld[1].xyz), normalize(terrainToWorld[2].xyz)) * tilt;
}
#else
// Land space and the world differ by a mirroring at most.
vec3 terrainDirectionToLand(vec3 direction) {
  return vec3(direction.xy, direction.z * terrainEye.w);
}

vec3 terrainNormalToLand(vec3 normal) { return terrainDirectionToLand(normal); }
vec3 terrainNormalToWorld(vec3 normal) { return terrainDirectionToLand(normal); }
vec3 terrainTiltToWorld(vec3 tilt) { return terrainDirectionToLand(tilt); }
#endif

// For a picture whose corner texels lie on the land's corner samples.
vec2 terrainCoverUV(vec4 land, vec2 size) {
  return ((land.xz + terrainAnchor.xy) / terrainCell.zw * (size - 1.0) + 0.5) / size;
}
