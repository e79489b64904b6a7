import type { StampImage } from "babylon-terrain";

const SIZE = 128;

/** `height` gets the distance from the middle, 1 at the rim, and the bearing. */
function stamp(height: (distance: number, angle: number) => number): StampImage {
  const data = Float32Array.from({ length: SIZE * SIZE }, (_, at) => {
    const [x, y] = [(2 * (at % SIZE)) / (SIZE - 1) - 1, (2 * Math.floor(at / SIZE)) / (SIZE - 1) - 1];
    return Math.max(0, Math.min(1, height(Math.hypot(x, y), Math.atan2(y, x))));
  });
  return { width: SIZE, height: SIZE, data };
}

export const STAMPS = {
  volcano: stamp((distance, angle) =>
    Math.min(0.6 + 2 * distance, 1.2 * Math.max(0, 1 - distance) ** 1.5 * (1 + 0.1 * distance * Math.sin(13 * angle))),
  ),
  crater: stamp((distance) =>
    distance < 0.6 ? 0.6 * (distance / 0.6) ** 4 : 0.6 * (Math.max(0, 1 - distance) / 0.4) ** 2,
  ),
  mesa: stamp((distance, angle) =>
    Math.max(0.6 * (1 - distance), 8 * (0.6 + 0.06 * Math.sin(3 * angle) + 0.03 * Math.sin(7 * angle) - distance)),
  ),
};
