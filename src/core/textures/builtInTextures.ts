export interface BuiltInTexture {
  /** The mean albedo in sRGB, averaged in linear light. It is drawn until the texture arrives. */
  readonly color: string;
  /** The mean roughness. */
  readonly roughness: number;
  /** Metres a tile. */
  readonly scale: number;
}

/** The textures that need no file. The generator grades each one to the colour and roughness given here. */
export const BUILT_IN_TEXTURES = {
  grass: { color: "#5f7336", roughness: 0.9, scale: 2.5 },
  dryGrass: { color: "#94834d", roughness: 0.9, scale: 2.5 },
  rock: { color: "#858078", roughness: 0.85, scale: 8 },
  cliff: { color: "#7a756e", roughness: 0.85, scale: 12 },
  sandstone: { color: "#aa7857", roughness: 0.9, scale: 12 },
  sand: { color: "#c7b18a", roughness: 0.9, scale: 3 },
  snow: { color: "#e2e5ea", roughness: 0.65, scale: 6 },
  dirt: { color: "#75604a", roughness: 0.95, scale: 3 },
  gravel: { color: "#878177", roughness: 0.85, scale: 2.5 },
  forestFloor: { color: "#56482e", roughness: 0.9, scale: 2.5 },
  forest: { color: "#334b27", roughness: 0.95, scale: 60 },
  /** Neutral grain for the detail map: its bytes average 128. */
  detail: { color: "#818181", roughness: 0.5, scale: 0.6 },
} as const satisfies Record<string, BuiltInTexture>;

export type BuiltInTextureName = keyof typeof BUILT_IN_TEXTURES;

/** Those that are offered for a layer of the material. */
export const LAYER_TEXTURES = (Object.keys(BUILT_IN_TEXTURES) as BuiltInTextureName[]).filter(
  (name) => name !== "detail",
);

export function isBuiltInTexture(name: unknown): name is BuiltInTextureName {
  return typeof name === "string" && Object.hasOwn(BUILT_IN_TEXTURES, name);
}

/** Two square RGBA8 images, row 0 first. */
export interface GeneratedTexture {
  /** sRGB albedo, and height in alpha. */
  albedoHeight: Uint8Array;
  /** The normal toward increasing column and row (0.5 + 0.5·n), occlusion, roughness. */
  normalRoughness: Uint8Array;
}
