import { ComputedLand } from "../../../src/core/source/computedLand.js";

const WINDOW = { level: 0, column: 0, row: 0, columns: 400, rows: 400 };

/** A land of `height(column, row)` on a clock that only its calls move on, by `cost` milliseconds each. */
function landOf(height, cost) {
  const clock = { now: 0, calls: 0 };
  jest.spyOn(performance, "now").mockImplementation(() => clock.now);
  const read = ({ column, row, columns, stride }, into) => {
    for (let at = 0; at < into.length; at++)
      into[at] = height(column + (at % columns) * stride, row + Math.floor(at / columns) * stride);
    clock.calls += into.length;
    clock.now += cost * into.length;
  };
  const land = new ComputedLand(() => read, 1, [0, 0], true);
  lands.push(land);
  return { land, levels: land.levels, clock };
}

const lands = [];
afterEach(() => {
  for (const { levels } of lands.splice(0)) levels.dispose();
  jest.restoreAllMocks();
});

function read(levels, rect) {
  const heights = new Float32Array(rect.columns * rect.rows);
  levels.read(rect.level, rect, heights);
  return heights;
}

test("a frame calls a slow function for 2 ms, and the sketches that it guessed are put right before the tiles come", async () => {
  const { levels, clock } = landOf((column) => column, 0.125);
  levels.want([WINDOW]);
  read(levels, WINDOW);
  expect(clock.calls).toBe(16);
  while (levels.arrived.length < 16) await new Promise(setImmediate);
  expect(clock.calls).toBeLessThan(129 ** 2);
  expect(read(levels, WINDOW).every((height, at) => height === at % 400)).toBe(true);
});

test("a slow function is shown in outline after three seconds", async () => {
  const { land, levels } = landOf((column, row) => row, 1);
  const timer = jest.spyOn(globalThis, "setTimeout");
  levels.want([{ ...WINDOW, column: 1, row: 1, columns: 200, rows: 200 }]);
  const showable = land.whenShowableAsync();
  const [expire, delay] = timer.mock.calls[0];
  expire();
  await showable;
  expect([delay, levels.pending]).toEqual([3000, 4]);
  expect([...read(levels, { level: 0, column: 150, row: 150, columns: 1, rows: 2 })]).toEqual([150, 151]);
});

test("queries on tiles that have arrived do not call the function", async () => {
  const { land, levels, clock } = landOf((column, row) => column - row, 0);
  levels.want([{ ...WINDOW, columns: 9, rows: 9 }]);
  await levels.whenResidentAsync();
  clock.calls = 0;
  expect([land.grid.sample(-100, 70), clock.calls]).toEqual([-170, 0]);
  expect([land.grid.sample(2 ** 32, 0), clock.calls]).toEqual([2 ** 32, 1]);
});

test("a patch's range holds its vertices, those in holes too, before and after its tile arrives", async () => {
  const { levels } = landOf((column, row) => (column > 40 && column < 90 ? NaN : 5000 + column * row), 0);
  levels.want([{ ...WINDOW, column: 1, row: 1, columns: 100, rows: 100 }]);
  for (const ready of [() => {}, () => levels.whenResidentAsync()]) {
    await ready();
    for (let column = 0; column < 112; column += 16) {
      const range = {};
      expect(levels.patchRange(0, column, 32, range)).toBe(true);
      const vertices = read(levels, { level: 0, column, row: 32, columns: 17, rows: 17 }).map((height, at) =>
        Number.isNaN(height) ? levels.standIn(0, column + (at % 17), 32 + Math.floor(at / 17)) : height,
      );
      expect(vertices.every((height) => height >= range.min && height <= range.max)).toBe(true);
    }
  }
  expect(Math.abs(levels.standIn(0, 41, 10) / 5400 - 1)).toBeLessThan(0.05);
});

test("over a hole the ground counts as that beside it, so that a camera there keeps its detail", () => {
  const { levels, clock } = landOf((column) => (Math.abs(column - 9000) < 100 ? NaN : column < 5000 ? 0 : 3000), 0);
  expect([levels.groundNear(0, 0), levels.groundNear(9000, 0)]).toEqual([0, 3000]);
  clock.calls = 0;
  expect([levels.groundNear(9001.5, 0), clock.calls]).toEqual([3000, 4]);
});
