import { requireInShader } from "../../gpu/patchShader.js";

const MAIN = /(?:void main|@(?:vertex|fragment)\s+fn main)\s*\([^{]*\{/;

/** Replaces the first match, or all with the `g` flag, and throws if there is none. */
export function replaceIn(code: string, pattern: RegExp, replacement: string): string {
  requireInShader(code, new RegExp(pattern.source));
  return code.replace(pattern, replacement);
}

export const declare = (code: string, declarations: string): string => replaceIn(code, MAIN, `\n${declarations}\n$&`);

export const runFirst = (code: string, statements: string): string => replaceIn(code, MAIN, `$&\n${statements}\n`);

/** `main` is a shader's last function. */
export const runLast = (code: string, statements: string): string => replaceIn(code, /\}\s*$/, `\n${statements}\n}\n`);
