/** Widths in texels: of a layer's texture, of the normals' windows, and at most of the shading map, masks and colour map. */
export const QUALITY = {
  low: { textureSize: 256, surfaceSize: 512, shadingSize: 513, maskSize: 1025, colorMapSize: 2048 },
  medium: { textureSize: 512, surfaceSize: 1024, shadingSize: 2049, maskSize: 2049, colorMapSize: 4096 },
  high: { textureSize: 1024, surfaceSize: 1024, shadingSize: 2049, maskSize: 4097, colorMapSize: 8192 },
} as const;
