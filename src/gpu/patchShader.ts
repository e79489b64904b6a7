import { TerrainError } from "../core/terrainError.js";

/** Throws unless a shader of Babylon's has the text that a patch is meant for. */
export function requireInShader(code: string, text: string | RegExp): void {
  if (typeof text === "string" ? code.includes(text) : text.test(code)) return;
  throw new TerrainError(
    "internal",
    `Babylon's shader lacks ${text}, which babylon-terrain has to change. Use a version of Babylon that it supports.`,
  );
}

/** `replaceAll`, which throws where there is nothing to replace. */
export function patchShader(code: string, text: string, replacement: string): string {
  requireInShader(code, text);
  return code.replaceAll(text, replacement);
}
