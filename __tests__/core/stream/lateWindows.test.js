import { ToroidalWindow } from "../../../src/core/lod/toroidalWindow.js";
import { LateWindows } from "../../../src/core/stream/lateWindows.js";
import { seeded } from "../../support/seeded.js";

const [SIZE, BUDGET] = [64, 8192];

test("through walks and jumps, the levels that may be read hold their samples, and no frame writes a whole window", () => {
  const random = seeded(3);
  const textures = [0, 1, 2].map(() => new Float64Array(SIZE * SIZE));
  const texel = (column, row) => (row % SIZE) * SIZE + (column % SIZE);
  const forEach = ({ column, row, columns, rows }, visit) => {
    for (let j = row; j < row + rows; j++)
      for (let i = column; i < column + columns; i++) visit(texel(i, j), 1e5 * j + i);
  };
  let written = 0;
  const windows = textures.map(
    (texture, level) =>
      new ToroidalWindow(level, SIZE, (piece) => forEach(piece, (at, name) => ((texture[at] = name), written++))),
  );
  const targets = windows.map(() => ({ column: 0, row: 0, columns: SIZE, rows: SIZE }));
  windows[2].moveTo(targets[2]);
  const late = new LateWindows(windows, targets);
  const finest = [];
  for (let frame = 0, column = 0, row = 0; frame < 60; frame++) {
    [column, row] = [column, row].map(
      (position) => position + Math.floor(frame % 10 === 0 ? 20 + 90 * random() : 4 * random()),
    );
    for (const level of [0, 1]) Object.assign(targets[level], { column: column >> level, row: row >> level });
    written = 0;
    late.scroll();
    late.fill(BUDGET);
    let wrong = 0;
    for (let level = late.finestWhole; level < 3; level++)
      forEach(targets[level], (at, name) => (wrong += textures[level][at] !== name));
    expect([wrong, written < SIZE * SIZE]).toEqual([0, true]);
    finest.push(late.finestWhole);
  }
  expect(finest.join("")).toBe("2110000000".repeat(6));
});
