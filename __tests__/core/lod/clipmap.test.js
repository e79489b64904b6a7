import fc from "fast-check";
import { Clipmap } from "../../../src/core/lod/clipmap.ts";
import { FieldLevels } from "../../../src/core/lod/fieldLevels.ts";
import { PATTERN_COUNT } from "../../../src/core/lod/patterns.ts";
import { anyField, roughField } from "../../support/fields.js";
import { check, seeded } from "../../support/random.js";

function patchesOf({ patches: { records, boxes, count } }) {
  return Array.from({ length: count }, (_, k) => {
    const [column, row, level, edges] = records.subarray(4 * k);
    return {
      west: column << level,
      north: row << level,
      size: 16 << level,
      level,
      edges,
      min: boxes[6 * k + 1],
      max: boxes[6 * k + 4],
    };
  });
}

/** Calls `body` with a selection for a seeded viewpoint in, near or far from the field. */
const forSelections = (body) =>
  check(
    fc.property(anyField(520, [0]), fc.constantFrom(128, 192, 256), (shape, ringSize) => {
      const field = roughField(shape);
      const random = seeded(shape.seed);
      const clipmap = new Clipmap({ levels: new FieldLevels(field) }, ringSize, 0);
      const viewpoint = {
        column: (2 * random() - 0.5) * field.columns,
        row: (2 * random() - 0.5) * field.rows,
        altitude: 300 * random() ** 4,
      };
      clipmap.update(viewpoint, false);
      const patches = patchesOf(clipmap);
      const at = (column, row) =>
        patches.filter(
          ({ west, north, size }) => column >= west && column < west + size && row >= north && row < north + size,
        );
      body({ field, clipmap, viewpoint, patches, at });
    }),
    40,
  );

test("patches cover every cell of a field of any shape exactly once", () => {
  forSelections(({ field, at }) => {
    const counts = new Set();
    for (let row = 0; row < field.rows - 1; row += 16)
      for (let column = 0; column < field.columns - 1; column += 16) counts.add(at(column, row).length);
    expect([...counts]).toEqual([1]);
  });
});

test("a patch's height range is that of its samples", () => {
  forSelections(({ field, patches }) => {
    for (const { west, north, size, min, max } of patches.filter((_, k) => k % 7 === 0)) {
      let [low, high] = [Infinity, -Infinity];
      for (let row = north; row <= Math.min(field.rows - 1, north + size); row++) {
        for (let column = west; column <= Math.min(field.columns - 1, west + size); column++)
          [low, high] = [Math.min(low, field.sample(column, row)), Math.max(high, field.sample(column, row))];
      }
      expect([min, max]).toEqual([low, high]);
    }
  });
});

test("where levels meet, the finer is marked and wholly morphed and the coarser has not begun to", () => {
  let borders = 0;
  forSelections(({ field, clipmap, viewpoint, patches, at }) => {
    for (const { west, north, size, level, edges } of patches) {
      const sides = [
        [1, west - 1, north, west, north],
        [2, west + size, north, west + size, north],
        [4, west, north - 1, west, north],
        [8, west, north + size, west, north + size],
      ];
      for (const [flag, column, row, cornerColumn, cornerRow] of sides) {
        if (column < 0 || row < 0 || column >= field.columns - 1 || row >= field.rows - 1) continue;
        const step = at(column, row)[0].level - level;
        expect([Math.abs(step) <= 1, (edges & flag) > 0]).toEqual([true, step === 1]);
        if (step !== 1) continue;
        borders++;
        const distance =
          Math.max(Math.abs(cornerColumn - viewpoint.column), Math.abs(cornerRow - viewpoint.row), viewpoint.altitude) /
          2 ** level;
        expect(distance).toBeGreaterThanOrEqual(
          clipmap.morphEnd + (viewpoint.altitude / 2 ** level > clipmap.morphEnd ? 0 : 1),
        );
        expect(distance / 2).toBeLessThanOrEqual(clipmap.morphStart);
      }
    }
  });
  expect(borders).toBeGreaterThan(50);
});

test("fine rings drop out as the camera climbs, and a still camera selects nothing anew", () => {
  const clipmap = new Clipmap({ levels: new FieldLevels(roughField({ columns: 1025, rows: 1025 })) }, 256, 0);
  const finest = (altitude) => (
    clipmap.update({ column: 512, row: 512, altitude }, false),
    Math.min(...patchesOf(clipmap).map(({ level }) => level))
  );
  expect([0, 110, 111, 222, 1e6].map(finest)).toEqual([0, 0, 1, 2, 4]);
  const { version } = clipmap.patches;
  finest(1e6);
  expect(clipmap.patches.version).toBe(version);
});

test("culling keeps exactly the patches with a corner inside every plane", () => {
  forSelections(({ clipmap, patches, viewpoint }) => {
    const random = seeded(patches.length);
    const planes = [0, 1]
      .map(() => [random() - 0.5, 4 * (random() - 0.5), random() - 0.5])
      .map(([a, b, c]) => [a, b, c, -a * viewpoint.column - c * viewpoint.row]);
    const reaches = ({ west, north, size, min, max }, [a, b, c, d]) =>
      [0, 1, 2, 3, 4, 5, 6, 7].some(
        (k) => a * (west + (k & 1) * size) + b * (k & 2 ? min : max) + c * (north + (k >> 2) * size) + d >= 0,
      );
    const count = clipmap.patches.cull(Float64Array.from(planes.flat()), 2, new Int32Array(PATTERN_COUNT)) / 512;
    expect(count).toBe(patches.filter((patch) => planes.every((plane) => reaches(patch, plane))).length);
  });
});

test("after an edit, taking the bounds anew gives what selecting anew does", () => {
  forSelections(({ field, clipmap, viewpoint, patches }) => {
    const [column, row] = [16 * (field.columns >> 5), 16 * (field.rows >> 5)];
    field.heights[row * field.columns + column] += 1e4;
    field.pyramid.update(field.heights, field.columns, field.rows, { column, row, columns: 1, rows: 1 });
    for (let level = 0; level < 12; level++)
      clipmap.rebound({ level, column: column >> level, row: row >> level, columns: 1, rows: 1 });
    const rebounded = patchesOf(clipmap);
    clipmap.update(viewpoint, true);
    expect(rebounded).toEqual(patchesOf(clipmap));
    expect(rebounded).not.toEqual(patches);
  });
});
