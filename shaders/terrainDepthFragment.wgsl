varying vOffset: vec2f;

@fragment
fn main(input: FragmentInputs) -> FragmentOutputs {
#ifdef TERRAIN_HOLES
  _ = terrainShape(fragmentInputs.vOffset);
#endif
#define SHADOWDEPTH_FRAGMENT
}
