varying vec2 vOffset;

void main(void) {
#ifdef TERRAIN_HOLES
  terrainShape(vOffset);
  if (terrainCutOut) discard;
#endif
#define SHADOWDEPTH_FRAGMENT
}
