import fc from "fast-check";
import { ShadeCanvas, SILHOUETTE_COLUMNS, SILHOUETTE_ROWS } from "../../../src/core/shading/shadeCanvas.ts";
import { check } from "../../support/random.js";

test("a figure's shadow is the rectangle that lies down-sun of it, at any azimuth and across the canvas's edges", () => {
  const block = { cover: new Float32Array(SILHOUETTE_COLUMNS * SILHOUETTE_ROWS).fill(1), radius: 3, height: 10 };
  const anywhere = fc.integer({ min: -50, max: 450 }).map((tenths) => tenths / 10 + 0.013);
  let shaded = 0;
  check(
    fc.property(fc.integer({ min: 0, max: 23 }), anywhere, anywhere, (hour, east, north) => {
      const canvas = new ShadeCanvas(40 * 40);
      const sun = Object.assign(canvas.sun, {
        east: Math.sin((hour * Math.PI) / 12),
        north: Math.cos((hour * Math.PI) / 12),
        sine: 0.5,
      });
      canvas.begin(0, 40, 40, 40, 1);
      canvas.figure(east, north, block, 1, 2, 1);
      const expected = Array.from({ length: 1600 }, (_, at) => {
        const [x, y] = [(at % 40) + 0.5 - east, 39.5 - Math.floor(at / 40) - north];
        // 20 m long, and at both ends the crown's depth times the square of the sun's sine.
        return Math.abs(x * sun.north - y * sun.east) < 3 && Math.abs(x * sun.east + y * sun.north - 10) < 10.75
          ? 255
          : 0;
      });
      shaded += expected.filter(Boolean).length;
      expect([...canvas.texels.filter((_, at) => at % 4 === 0)]).toEqual(expected);
    }),
  );
  expect(shaded).toBeGreaterThan(3000);
});
