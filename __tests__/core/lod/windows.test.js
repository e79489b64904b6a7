import fc from "fast-check";
import { HeightField } from "../../../src/core/field/heightField.ts";
import { EndlessLevels } from "../../../src/core/lod/endlessLevels.ts";
import { FieldLevels } from "../../../src/core/lod/fieldLevels.ts";
import { packSurface } from "../../../src/core/lod/surfaceTexels.ts";
import { ToroidalWindow } from "../../../src/core/lod/toroidalWindow.ts";
import { check } from "../../support/random.js";

test("a toroidal window holds the right samples after any moves, and writes only those that enter", () => {
  const size = 16;
  const place = fc.integer({ min: -24, max: 24 });
  check(
    fc.property(fc.array(fc.tuple(place, place), { minLength: 1 }), (moves) => {
      const texture = new Map();
      const texel = (column, row) => `${column & 15},${row & 15}`;
      let written = 0;
      const window = new ToroidalWindow(0, size, ({ column, row, columns, rows }) => {
        expect(Math.max((column & 15) + columns, (row & 15) + rows)).toBeLessThanOrEqual(size);
        for (let k = 0; k < columns * rows; k++, written++)
          texture.set(
            texel(column + (k % columns), row + Math.floor(k / columns)),
            `${column + (k % columns)},${row + Math.floor(k / columns)}`,
          );
      });
      let before = [1000, 1000];
      for (const [column, row] of moves) {
        written = 0;
        window.moveTo({ column, row, columns: size, rows: size });
        expect(written).toBe(
          size * size -
            Math.max(0, size - Math.abs(column - before[0])) * Math.max(0, size - Math.abs(row - before[1])),
        );
        const samples = Array.from({ length: size * size }, (_, k) => [
          column + (k % size),
          row + Math.floor(k / size),
        ]);
        expect(samples.every(([x, y]) => texture.get(texel(x, y)) === `${x},${y}`)).toBe(true);
        before = [column, row];
      }
    }),
    40,
  );
});

test.each([0, 1, 2])("a plane has its own normal on level %i, up to the edges and beside a hole", (level) => {
  const [columns, rows] = [23, 18];
  const heights = Float32Array.from(
    { length: columns * rows },
    (_, at) => 0.5 * 2 * (at % columns) - 0.25 * 3 * Math.floor(at / columns),
  );
  heights[8 * columns + 8] = NaN;
  const piece = {
    level,
    column: 0,
    row: 0,
    columns: Math.ceil(22 / 2 ** level) + 1,
    rows: Math.ceil(17 / 2 ** level) + 1,
  };
  const texels = new Uint32Array(piece.columns * piece.rows);
  packSurface(
    new FieldLevels(new HeightField({ columns, rows, heights, cellSizeX: 2, cellSizeZ: 3 })),
    piece,
    new Float32Array(1000),
    texels,
  );
  const solid = [...texels].filter((texel) => texel >>> 24 === 0);
  const length = Math.hypot(0.5, 1, 0.25);
  expect(solid).toHaveLength(texels.length - 1);
  expect([...new Set(solid.map((texel) => texel & 0xffff))]).toEqual([
    Math.round(127 - (127 * 0.5) / length) + 256 * Math.round(127 + (127 * 0.25) / length),
  ]);
});

describe("endless levels", () => {
  const sample = (column, row) => Math.fround(Math.sin(column / 90) * 40 + Math.cos(row / 70) * 30);
  const createGrid = (requests) => ({
    columns: Infinity,
    rows: Infinity,
    cellSizeX: 1,
    cellSizeZ: 1,
    minHeight: -70,
    maxHeight: 70,
    sample,
    async readAsync({ column, row, columns, rows, stride }) {
      requests.push(column);
      return Float32Array.from({ length: columns * rows }, (_, at) =>
        sample(column + (at % columns) * stride, row + Math.floor(at / columns) * stride),
      );
    },
  });
  const rect = { level: 1, column: -140, row: -30, columns: 200, rows: 50 };
  const worstError = (levels) => {
    const heights = new Float32Array(200 * 50);
    levels.read(1, rect, heights);
    return Math.max(
      ...heights.map((height, at) =>
        Math.abs(height - sample(2 * (rect.column + (at % 200)), 2 * (rect.row + Math.floor(at / 200)))),
      ),
    );
  };

  test("answer at once with a sketch, then exactly, and say where", async () => {
    const levels = new EndlessLevels(createGrid([]), () => {});
    levels.want([rect]);
    expect(worstError(levels)).toBeGreaterThan(0);
    expect(worstError(levels)).toBeLessThan(2);
    await levels.whenResidentAsync();
    expect([worstError(levels), levels.arrived.length, levels.pending]).toEqual([0, 6, 0]);
  });

  test("ask only for new tiles, and forget those left behind", async () => {
    const requests = [];
    const levels = new EndlessLevels(createGrid(requests), () => {});
    const visit = async (column) => (
      levels.want([{ ...rect, column }]),
      await levels.whenResidentAsync(),
      requests.splice(0).length
    );
    expect([await visit(-140), await visit(-139), await visit(-12), await visit(-140)]).toEqual([6, 0, 2, 2]);
  });
});
