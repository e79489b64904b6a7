// For shadow maps, into which Babylon splices its own code.
attribute vec3 position;
uniform mat4 world;
uniform mat4 viewProjection;
varying vec2 vOffset;

void main(void) {
  TerrainDisplaceResult displaced = terrainDisplace(position, world);
  vec4 worldPos = displaced.worldPosition;
  vec3 vNormalW = displaced.worldNormal.xyz;
  vOffset = displaced.land.xz;
#define SHADOWDEPTH_NORMALBIAS
  gl_Position = viewProjection * worldPos;
#define SHADOWDEPTH_METRIC
}
