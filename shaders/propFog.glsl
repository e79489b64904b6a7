// Haze as the terrain's graph mixes it, after the gamma curve. Babylon's PBR fog is far thicker, and would turn trees white.
#ifdef FOG
#ifdef IMAGEPROCESSINGPOSTPROCESS
finalColor.rgb = mix(vFogColor, finalColor.rgb, CalcFogFactor());
#else
finalColor.rgb = toLinearSpace(mix(toGammaSpace(vFogColor), toGammaSpace(max(finalColor.rgb, 0.0)), CalcFogFactor()));
#endif
#endif
