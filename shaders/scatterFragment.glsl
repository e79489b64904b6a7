// Spliced in before the alpha test. Leaves thin out in the mipmaps, which a rising alpha makes up for.
alpha *= 1.0 + 0.12 * log2(max(1.0, 512.0 * length(fwidth(vAlbedoUV))));
// The near and the far shape share out the pixels while one takes over (Jimenez's interleaved gradient noise).
float scatterNoise = fract(52.9829 * fract(dot(gl_FragCoord.xy, vec2(0.0671106, 0.00583715))));
if (vColor.a > 0.0 ? scatterNoise > vColor.a : scatterNoise < 1.0 + vColor.a) alpha = 0.0;
