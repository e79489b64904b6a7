// The twin of scatterFragment.glsl, which has the comments.
alpha *= 1.0 + 0.12 * log2(max(1.0, 512.0 * length(fwidth(fragmentInputs.vAlbedoUV))));
let scatterNoise = fract(52.9829 * fract(dot(fragmentInputs.position.xy, vec2f(0.0671106, 0.00583715))));
let scatterShare = fragmentInputs.vColor.a;
if (select((scatterNoise < 1.0 + scatterShare), (scatterNoise > scatterShare), (scatterShare > 0.0))) { alpha = 0.0; }
