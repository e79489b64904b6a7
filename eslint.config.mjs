import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";

/** Folders of src/core, top first: each may import only those after it. */
const CORE_LAYERS = [
  "source",
  "preset",
  "scatter",
  "drape",
  "stream",
  "shading",
  "edit",
  "lod",
  "textures",
  "generate",
  "formats",
  "geo",
  "field",
  "workers",
  "schema",
];
const ENGINE = { group: ["@babylonjs/*"], message: "src/core runs without Babylon." };
const DOM = ["window", "document", "Image", "HTMLElement", "requestAnimationFrame", "localStorage"];

export default ts.config(
  { ignores: ["**/dist", "**/*.as.ts"] },
  js.configs.recommended,
  { files: ["**/*.ts", "**/*.tsx"], extends: [ts.configs.recommended] },
  { files: ["**/*.{js,mjs,cjs}"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ["__tests__/**"], languageOptions: { globals: { ...globals.jest, SOAK: "readonly" } } },
  {
    files: ["src/core/**"],
    rules: { "no-restricted-imports": ["error", { patterns: [ENGINE] }], "no-restricted-globals": ["error", ...DOM] },
  },
  ...CORE_LAYERS.slice(1).map((layer, above) => ({
    files: [`src/core/${layer}/**`],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          patterns: [
            ENGINE,
            {
              regex: `\\.\\./(${CORE_LAYERS.slice(0, above + 1).join("|")})/`,
              message: "src/core imports only downward.",
            },
          ],
        },
      ],
    },
  })),
);
