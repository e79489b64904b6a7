// A fragment shader's integers are mediump unless it says otherwise, and on phones that has 16 bits.
precision highp int;

// Where the land is, for both stages. Positions are counted in samples from the anchor, a sample near the camera,
// which keeps them small and exact however far the camera is from the origin. Land space is x east, y up, z south.
uniform vec4 terrainAnchor;  // column, row, and the same wrapped to the period of the surface texture
uniform vec4 terrainCell;    // metres a cell in x and z; the last column and row
uniform vec4 terrainEye;     // the LOD camera: column, row, altitude in cells; the sign of south along the world's z
uniform vec4 terrainRings;   // morph start, 1 / morph length, top level, the height texture's size - 1
uniform vec4 terrainWindows; // the surface texture: 1 / size, 1 / reach, top level, finest level that is filled
uniform vec4 terrainDraw;    // this draw call's first texel of patches, texels a patch, and its MorphMethod (core/lod/patchList)
uniform vec4 terrainFocus;   // the two-level method's fine grid: column, row, half its width, its band (negative: Gaussian)

// A square distance, like the rings and the texture windows.
float terrainDistance(vec2 offset) {
  vec2 apart = abs(offset - terrainEye.xy);
  return max(max(apart.x, apart.y), terrainEye.z);
}
