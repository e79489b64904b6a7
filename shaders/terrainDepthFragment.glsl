varying vec2 vOffset;
varying float vDepth;
#ifdef DEPTH_PACKED
#include<packingFunctions>
#endif

void main(void) {
#ifdef TERRAIN_HOLES
  terrainShape(vOffset);
  if (terrainCutOut) discard;
#endif
#ifdef DEPTH_OF_BUFFER
  float stored = gl_FragCoord.z;
#else
  float stored = vDepth;
#endif
#ifdef DEPTH_PACKED
  gl_FragColor = pack(stored);
#else
  gl_FragColor = vec4(stored, 0.0, 0.0, 1.0);
#endif
#define SHADOWDEPTH_FRAGMENT
}
