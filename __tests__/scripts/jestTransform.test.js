import { createRequire } from "node:module";

const transform = createRequire(__filename)("../../scripts/jestTransform.cjs");

/** Loads the first of some modules, given as text by name, as Jest would. */
function load(texts) {
  const modules = {};
  const need = (name) => {
    if (!modules[name])
      new Function("module", "require", transform.process(texts[name], `/${name}.ts`).code)(
        (modules[name] = { exports: {} }),
        need,
      );
    return modules[name].exports;
  };
  return need(Object.keys(texts)[0]);
}

test("a module is strict, and its numbers are the usual ones", () => {
  const { spoil, numbers } = load({
    a: "export const numbers = [NaN, -Infinity, 1 / 0]; export const spoil = () => (Object.freeze({ x: 1 }).x = 2);",
  });
  expect(numbers).toEqual([Number.NaN, Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY]);
  expect(spoil).toThrow("read only");
});

test.each(["export const late = { X: 0 };", "export enum late { X }"])(
  "a cycle of imports passes on what is made later: %s",
  (declaration) => {
    const { read } = load({
      a: `import { late as again, direct } from "b"; ${declaration} export const read = () => [again.X, direct().X];`,
      b: 'import { late } from "a"; export { late } from "a"; export const direct = () => late;',
    });
    expect(read()).toEqual([0, 0]);
  },
);

test.each(["export let count = 0;", "let count = 0;\nexport { count as total };"])(
  "an export that could change is refused: %s",
  (a) => {
    expect(() => load({ a })).toThrow('exports the variable "count"');
  },
);
