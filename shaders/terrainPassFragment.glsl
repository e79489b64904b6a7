// Spliced into the shaders of Babylon's passes.
uniform mat4 terrainNormalMatrix; // from the mesh's frame to the one that the geometry buffer keeps normals in
varying vec2 vTerrainOffset;

// Drops a pixel in a hole, and returns the normal of any other.
vec3 terrainPassPixel() {
  vec2 lean = terrainShape(vTerrainOffset).xy;
#ifdef TERRAIN_HOLES
  if (terrainCutOut) discard;
#endif
  return normalize((terrainNormalMatrix * vec4(lean.x, sqrt(max(1e-4, 1.0 - dot(lean, lean))), lean.y * terrainEye.w, 0.0)).xyz);
}
