// The twin of propFog.glsl, which has the comments.
#ifdef FOG
#ifdef IMAGEPROCESSINGPOSTPROCESS
finalColor = vec4f(mix(uniforms.vFogColor, finalColor.rgb, CalcFogFactor()), finalColor.a);
#else
finalColor = vec4f(toLinearSpaceVec3(mix(toGammaSpaceVec3(uniforms.vFogColor), toGammaSpaceVec3(max(finalColor.rgb, vec3f(0.0))), CalcFogFactor())), finalColor.a);
#endif
#endif
