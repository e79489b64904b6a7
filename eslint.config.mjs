import js from "@eslint/js";
import globals from "globals";
import ts from "typescript-eslint";

/** Folders, top first: each may import only those after it, types included. docs/architecture.md says what they hold. */
const LAYERS = ["inspector", "component", "features", "render", "model", "gpu", "core"];
const CORE_LAYERS =
  "mesh source preset scatter drape stream shading edit lod textures generate formats geo field workers schema".split(
    " ",
  );
const DOM = ["window", "document", "Image", "HTMLElement", "requestAnimationFrame", "localStorage"];

/** Refuses a path that climbs into one of `folders`, whether it is imported, re-exported, loaded later or named in a type. */
const importOf = (pattern, message) => ({
  selector: `:matches(ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType)[source.value=/${pattern.replaceAll("/", "\\x2f")}/]`,
  message,
});
const above = (folders) => importOf(`\\.\\./(${[...folders, "index\\.js"].join("/|")})`, "Import only downward.");
const noEngine = importOf("^@babylonjs/", "This folder runs without Babylon.");
const noRenderer = importOf("\\.\\./gpu/|^@babylonjs/core/(Engines|Materials)/", "The model needs no renderer.");
const noPrivateMembers = {
  selector: [
    "MemberExpression > Identifier.property[name=/^_[a-z]/]",
    "Literal[value=/^_[a-z][A-Za-z]+$/]",
    ":matches(Property, MethodDefinition, PropertyDefinition, TSPropertySignature) > Identifier.key[name=/^_[a-z]/]",
  ].join(", "),
  message: "Babylon's private members are touched only in src/gpu/babylonInternals.",
};
const noGuessing = {
  selector: "BinaryExpression[operator='in']:matches([right.name='grid'], [right.property.name='grid'])",
  message: "A grid says what it can do: ask `grid.inMemory`.",
};

const restrict = (folder, ...rules) => ({
  files: [`src/${folder}/**`],
  rules: { "no-restricted-syntax": ["error", noGuessing, ...rules] },
});
const layersAbove = (layer) => ["cli", ...LAYERS.slice(0, LAYERS.indexOf(layer))];

export default ts.config(
  { ignores: ["**/dist", "**/*.as.ts"] },
  js.configs.recommended,
  { files: ["**/*.ts", "**/*.tsx"], extends: [ts.configs.recommended] },
  { files: ["**/*.{js,mjs,cjs}"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ["__tests__/**"], languageOptions: { globals: { ...globals.jest, SOAK: "readonly" } } },
  // Of the entries that match a file, the last one counts.
  ...LAYERS.map((layer) => restrict(layer, above(layersAbove(layer)), noPrivateMembers)),
  restrict("model", above(layersAbove("model")), noPrivateMembers, noRenderer),
  restrict("gpu/babylonInternals", above(layersAbove("gpu"))),
  restrict("cli", above(LAYERS.slice(0, -1)), noEngine),
  restrict("core", above(layersAbove("core")), noEngine),
  ...CORE_LAYERS.map((layer, at) =>
    restrict(`core/${layer}`, above([...layersAbove("core"), ...CORE_LAYERS.slice(0, at)]), noEngine),
  ),
  { files: ["src/core/**"], rules: { "no-restricted-globals": ["error", ...DOM] } },
);
