import fc from "fast-check";
import { HeightField, PresetForm } from "../../../src/core/index.js";
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import { presetField } from "../../../src/core/preset/presetFields.js";
import { deepFreeze } from "../../../src/core/schema/values.js";
import { check } from "../../support/random.js";

const flatten = (rows) => rows.flatMap((row) => [row, ...flatten(row.rows)]);

function formFor(given = {}) {
  const editor = { preset: deepFreeze(parsePreset(given)) };
  editor.form = new PresetForm(editor.preset, (preset) => (editor.preset = deepFreeze(preset)));
  editor.row = (path) => flatten(editor.form.rows).find((row) => row.path === path);
  editor.set = (path, value) => editor.row(path).control.set(value);
  editor.act = (path, name) =>
    editor
      .row(path)
      .actions.find((action) => action.name === name)
      .run();
  return editor;
}

test("a control changes its own field and nothing else", () => {
  const editor = formFor();
  editor.set("source.seed", 5);
  editor.set("material.detail.strength", 0.25);
  expect(editor.preset).toEqual(parsePreset({ source: { seed: 5 }, material: { detail: { strength: 0.25 } } }));
});

test("a row has its field's unit and help, and a slider that spans the value", () => {
  const row = formFor({ source: { maxHeight: 8848 } }).row("source.maxHeight");
  expect(row).toMatchObject({
    label: "Max height",
    help: presetField.fields.source.types.generator.fields.maxHeight.help,
  });
  expect(row.control).toMatchObject({ unit: "m", value: 8848, slider: { max: 8848 } });
});

test("a switch adds and removes an optional field, and one end of a range pushes the other", () => {
  const editor = formFor({ material: { layers: [{ texture: "rock" }] } });
  editor.set("material.layers[0].slope?", true);
  editor.set("material.layers[0].slope[1]", 10);
  expect(editor.preset.material.layers[0].slope).toEqual([10, 10]);
  editor.set("material.layers[0].slope?", false);
  expect(editor.preset.material.layers[0]).not.toHaveProperty("slope");
});

test("entries of a list are added, moved and removed, within its limits", () => {
  const editor = formFor({ material: { layers: [{ texture: "rock" }] } });
  const textures = () => editor.preset.material.layers.map(({ texture }) => texture);
  expect(editor.row("material.layers[0]#").actions.map(({ enabled }) => enabled)).toEqual([false, false, false]);
  editor.act("material.layers", "add");
  editor.act("material.layers[1]#", "up");
  expect(textures()).toEqual(["grass", "rock"]);
  editor.act("material.layers[0]#", "remove");
  expect(textures()).toEqual(["rock"]);
});

test("another type keeps the settings that the two types share", () => {
  const editor = formFor({ sky: { sunAltitude: 7, skyColor: "#112233" } });
  editor.set("sky.type", "physical");
  expect(editor.preset.sky).toEqual(parsePreset({ sky: { type: "physical", sunAltitude: 7 } }).sky);
});

test("a part waits for its missing URL while the others go ahead", () => {
  const editor = formFor({ source: { seed: 3 } });
  editor.set("source.type", "file");
  editor.set("sky.sunAltitude", 12);
  editor.form.show(parsePreset(editor.preset));
  expect(editor.preset).toMatchObject({ source: { type: "generator", seed: 3 }, sky: { sunAltitude: 12 } });
  expect(editor.row("source").incomplete).toBe(true);
  editor.set("source.url", "land.tif");
  expect(parsePreset(editor.preset).source).toEqual(parsePreset({ source: { type: "file", url: "land.tif" } }).source);
});

test("objects that code has set are kept by reference, and are not on offer", () => {
  const field = new HeightField({ columns: 2, rows: 2, heights: new Float32Array(4) });
  const editor = formFor({ source: { type: "field", field } });
  editor.set("source.curvature", true);
  expect(editor.preset.source.field).toBe(field);
  expect(formFor().row("source.type").control.options).not.toContain("field");
});

test("after any run of edits, paths are unique, controls hold a value of their kind, and each field is valid by itself", () => {
  const valueFor = (control, pick) =>
    ({
      boolean: () => !control.value,
      text: () => "file.png",
      color: () => "#123456",
      choice: () => control.options[pick % control.options.length],
      number: () => control.slider?.[pick % 2 ? "min" : "max"] ?? control.value,
    })[control.kind]();
  check(
    fc.property(fc.array(fc.tuple(fc.nat(), fc.nat()), { minLength: 25, maxLength: 25 }), (edits) => {
      const editor = formFor({ material: { layers: [{}] } });
      for (const [place, pick] of edits) {
        const rows = flatten(editor.form.rows);
        expect(new Set(rows.map(({ path }) => path)).size).toBe(rows.length);
        const wrong = rows.filter(
          ({ control }) =>
            control &&
            (control.kind === "choice"
              ? !control.options.includes(control.value)
              : typeof control.value !== ({ text: "string", color: "string" }[control.kind] ?? control.kind)),
        );
        expect(wrong).toEqual([]);
        const { control, actions = [] } = rows[place % rows.length];
        if (control) control.set(valueFor(control, pick));
        else
          actions
            .filter(({ enabled }) => enabled)
            .at(-(pick % 2))
            ?.run();
      }
      // Only a rule between fields may refuse the result.
      expect(() => parsePreset(editor.preset)).not.toThrow(
        /is missing|is not a known field|must be (a|an|one of|true) /,
      );
    }),
    SOAK ? 150 : 40,
  );
});
