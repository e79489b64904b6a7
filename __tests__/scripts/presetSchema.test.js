import fs from "node:fs";
import path from "node:path";
import Ajv from "ajv";
import fc from "fast-check";
import { presetReference } from "../../scripts/presetReference.mjs";
import { hasJsonForm, mayBeOmitted, presetSchema } from "../../scripts/presetSchema.mjs";
import { parsePreset, presets } from "../../src/core/index.js";
import { presetField } from "../../src/core/preset/presetFields.js";
import { parseField } from "../../src/core/schema/parse.js";
import { valuesOf } from "../support/presetArbitrary.js";
import { check } from "../support/random.js";

const validate = new Ajv({ strict: true, strictRequired: true }).compile(presetSchema(presetField));
const asJson = (value) => JSON.parse(JSON.stringify(value));

/** The declaration without the rules between fields, which a JSON Schema does not hold. */
function loosened(value) {
  if (Array.isArray(value)) return value.map(loosened);
  if (typeof value !== "object" || value === null) return value;
  const entries = Object.entries(value).filter(([key, item]) => !(key === "check" && typeof item === "function"));
  return {
    ...Object.fromEntries(entries.map(([key, item]) => [key, loosened(item)])),
    ...(value.kind === "range" && { wraps: true }),
  };
}
const looseField = loosened(presetField);

function succeeds(parse) {
  try {
    parse();
    return true;
  } catch (error) {
    if (error.name !== "TerrainError") throw error;
    return false;
  }
}

const placesIn = (node) =>
  Object.entries(node).flatMap(([key, value]) => [
    [node, key],
    ...(value && typeof value === "object" ? placesIn(value) : []),
  ]);

describe("the JSON Schema", () => {
  test.each(Object.keys(presets))(
    "accepts the built-in preset %s, as written and with its defaults filled in",
    (name) => {
      for (const preset of [presets[name], parsePreset(presets[name])])
        expect(validate(asJson(preset)) || validate.errors).toBe(true);
    },
  );

  test("agrees with the parser on random presets, whole or with one value spoilt", () => {
    const wrong = fc.constantFrom(
      -1e12,
      1e12,
      -1,
      0.5,
      2,
      "",
      "x",
      "#12",
      true,
      false,
      [],
      [1],
      [1, 2, 3],
      {},
      { nonsense: 1 },
      { nonsense: "x" },
      null,
    );
    const verdicts = { true: 0, false: 0 };
    check(
      fc.property(valuesOf(presetField, true), fc.option(fc.nat(), { freq: 2 }), wrong, (value, spoil, replacement) => {
        const preset = asJson(value);
        const places = placesIn(preset);
        if (spoil !== null && places.length > 0) {
          const [holder, key] = places[spoil % places.length];
          holder[key] = replacement;
        }
        const valid = validate(preset);
        verdicts[valid]++;
        expect(valid).toBe(succeeds(() => parseField(looseField, preset, "")));
        if (succeeds(() => parsePreset(preset)))
          expect([valid, validate(asJson(parsePreset(preset)))]).toEqual([true, true]);
      }),
      2000,
    );
    expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(300);
  });

  test("agrees with the parser on every field, whatever kind of JSON value it is given", () => {
    const values = [
      null,
      true,
      false,
      1,
      "x",
      "#12",
      [],
      [null],
      [null, null],
      {},
      { a: "b" },
      { a: null },
      { type: null },
    ];
    const seen = new Set();
    const visit = (field, wrap) => {
      for (const value of values) {
        const preset = wrap(value);
        const verdict = succeeds(() => parseField(looseField, preset, ""));
        if (validate(preset) !== verdict) throw new Error(`The parser says ${verdict} to ${JSON.stringify(preset)}`);
        if (verdict) seen.add(JSON.stringify(preset));
      }
      const members = (group, start) => {
        const needed = Object.entries(group.fields).filter(([, each]) => !mayBeOmitted(each) && hasJsonForm(each));
        const rest = Object.fromEntries(needed.map(([key, each]) => [key, fc.sample(valuesOf(each), { seed: 1 })[0]]));
        for (const [key, child] of Object.entries(group.fields))
          visit(child, (value) => wrap({ ...start, ...rest, [key]: value }));
      };
      if (field.kind === "group") members(field, {});
      for (const [type, group] of Object.entries(field.types ?? {})) members(group, { type });
      for (const each of field.alternatives ?? []) visit(each, wrap);
      if (field.item) visit(field.item, (value) => wrap(Array(field.minLength || 1).fill(value)));
    };
    for (const [key, field] of Object.entries(presetField.fields)) visit(field, (value) => asJson({ [key]: value }));
    expect(seen).toContain('{"source":{"type":"tiles","imagery":{"headers":{"a":"b"}}}}');
    expect(seen).toContain('{"source":{"type":null}}');
  });

  test("takes the $schema key that editors need, and refuses a misspelt one", () => {
    expect([validate({ $schema: "x.json" }), succeeds(() => parsePreset({ $schema: "x.json" }))]).toEqual([true, true]);
    expect(validate({ source: { sead: 1 } })).toBe(false);
  });
});

describe("the reference page", () => {
  const page = fs.readFileSync(path.join(__dirname, "../../docs/presets.md"), "utf8").replaceAll("\r\n", "\n");

  test("is current: `npm run docs` writes it", () => {
    expect(page).toBe(presetReference(presetField));
  });

  test("links only to headings that it has, once each", () => {
    const anchors = [...page.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[.,[\]]/g, "")
        .replaceAll(" ", "-"),
    );
    expect(new Set(anchors).size).toBe(anchors.length);
    expect(anchors).toEqual(expect.arrayContaining([...page.matchAll(/\]\(#(.*?)\)/g)].map(([, target]) => target)));
  });

  test("opens with a valid example", () => {
    const example = /```json\n(.*?)```/s.exec(page)[1];
    expect(validate(JSON.parse(example))).toBe(true);
    expect(parsePreset(example).source.seed).toBe(7);
  });
});
