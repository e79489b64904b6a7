// Files that the build turns into strings; see scripts/inline.cjs.

/** A shader together with its twin, the `.wgsl` file of the same name. */
declare module "*.glsl" {
  const source: readonly [glsl: string, wgsl: string];
  export default source;
}

/** `name.worker.ts?text`: the worker bundled into one script. `name.as.ts?text`: its WebAssembly, in base64. */
declare module "*?text" {
  const text: string;
  export default text;
}
