uniform vec4 terrainClipAnchor; // the anchor in clip space, worked out in double precision
uniform mat4 terrainSteps;      // a column east, a metre up and a row south, in the world

struct TerrainProjectResult { vec4 clipPosition; };

// Leaves the world position out: 1,000 km from the origin a 32-bit float holds it only to 6 cm.
// The block needs it for other meshes.
TerrainProjectResult terrainProject(vec4 land, vec4 worldPosition, mat4 viewProjection) {
  return TerrainProjectResult(viewProjection * (terrainSteps * vec4(land.xyz, 0.0)) + terrainClipAnchor);
}
