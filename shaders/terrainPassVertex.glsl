// Spliced into the shaders of Babylon's passes. The mesh's frame is in metres, and its origin is the anchor.
uniform mat4 terrainToClip;     // from the mesh's frame
uniform mat4 terrainToLastClip; // the same in the frame before
uniform highp sampler2DArray terrainSurfaces;
varying vec2 vTerrainOffset;

vec3 terrainPassPosition(vec3 position) {
  TerrainDisplaceResult displaced = terrainDisplace(position, mat4(1.0));
  vTerrainOffset = displaced.land.xz;
  return displaced.worldPosition.xyz;
}

// For outlines. It depends on the vertex's place alone, so the patches that share one push it out alike.
vec3 terrainPassNormal() {
  float level = ceil(clamp(log2(max(2.0 * terrainDistance(vTerrainOffset) * terrainWindows.y, 1.0)), terrainWindows.w, terrainWindows.z));
  float scale = terrainWindows.x / exp2(level);
  vec2 uv = fract(terrainAnchor.zw * scale) + vTerrainOffset * scale + 0.5 * terrainWindows.x;
  vec2 tilt = textureLod(terrainSurfaces, vec3(uv, level), 0.0).xy * (255.0 / 127.0) - 1.0;
  return vec3(tilt.x, sqrt(max(1e-4, 1.0 - dot(tilt, tilt))), tilt.y * terrainEye.w);
}
