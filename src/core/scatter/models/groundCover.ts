// Rocks, and patches of grass and flowers.
import { clamp } from "../../clamp.js";
import { ahead, Atlas, createDice, shade, SOLID, type Dice, type SrgbBytes } from "./atlas.js";
import { add, cross, ModelGeometry, toward, type Model, type ModelPoint } from "./shape.js";

const GRASS = [104, 126, 60];
const PETALS = [
  [240, 238, 226],
  [238, 204, 62],
  [240, 238, 226],
  [150, 120, 204],
];

const dot = (a: ModelPoint, b: ModelPoint): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** A ball with slices cut off it, so that it has faces and edges. */
export function rock(color: SrgbBytes = [138, 133, 124]): Model {
  const [atlas, dice] = [new Atlas(color), createDice(21)];
  atlas.mottle(color, 8, 8, 0.36, 1.1);
  const cuts = Array.from({ length: 20 }, (_, cut) => ({
    normal: toward(cut * 2.4 + dice(-0.5, 0.5), Math.asin(-0.5 + cut * 0.075)),
    depth: dice(0.5, 0.9),
  }));
  const pointAt = (heading: number, rise: number): ModelPoint => {
    const out = toward(heading, rise);
    const radius = Math.min(1, ...cuts.map(({ normal, depth }) => depth / Math.max(1e-3, dot(normal, out))));
    return [1.05 * radius * out[0], 0.12 + 0.72 * radius * out[1], 0.8 * radius * out[2]];
  };
  const shapeOf = (rings: number, sides: number): ModelGeometry => {
    const shape = new ModelGeometry();
    shape.grid(SOLID, rings + 1, sides + 1, (ring, side) => {
      const [heading, rise] = [(2 * Math.PI * side) / sides, -0.8 + (2.36 * ring) / rings];
      const at = pointAt(heading, rise);
      const normal = cross(
        add(pointAt(heading, rise + 0.05), pointAt(heading, rise - 0.05), -1),
        add(pointAt(heading + 0.05, rise), pointAt(heading - 0.05, rise), -1),
      );
      const out = (0.5 * (1.57 - rise)) / 2.37;
      const light = clamp(0.55 + 1.3 * at[1], 0.3, 1.05);
      return { at, normal, u: 0.5 + out * Math.cos(heading), v: 0.5 + out * Math.sin(heading), light };
    });
    return shape;
  };
  const [near, far] = [shapeOf(12, 24), shapeOf(3, 7)];
  return { atlas, near, far, nearDistance: 70, sway: 0, castsShadows: true, shadedHeight: 3 };
}

function paintBlades(atlas: Atlas, color: SrgbBytes, dice: Dice, count: number, tallest: number): void {
  for (let blade = 0; blade < count; blade++) {
    const x = dice(0.12, 0.88);
    const tone = shade(color, dice(0.85, 1.12), dice() < 0.12 ? 0.22 : dice(-0.05, 0.08));
    const [length, width] = [tallest * dice(0.35, 1) * (1 - 2.6 * (x - 0.5) ** 2), dice(0.003, 0.006)];
    const [angle, curl] = [0.3 * (x - 0.5) + dice(-0.14, 0.14), dice(-0.55, 0.55)];
    atlas.stroke([x, 0], angle, length, (t) => width * (1 - t ** 2), shade(tone, 0.8), shade(tone, 1.22, 0.07), curl);
  }
}

/** Cards that lean this way and that, lit like the ground under them. */
function patch(atlas: Atlas, dice: Dice, cards: number, height: number): Model {
  const near = new ModelGeometry();
  for (let card = 0; card < cards; card++) {
    const foot = add([0, -0.03, 0], toward(card * 2.4), Math.sqrt((card + 0.5) / cards));
    const heading = dice(0, 2 * Math.PI);
    const tip = add(foot, toward(heading + Math.PI / 2, dice(0.95, 1.4)), height * dice(0.65, 1.2));
    near.sheet(
      [foot, tip].map((at) => [-0.42, 0.42].map((x) => add(at, toward(heading), x))),
      () => ({ normal: [0, 1, 0], light: 1 }),
      dice(0.88, 1.12),
    );
  }
  return { atlas, near, nearDistance: Infinity, sway: 0.05, castsShadows: false, shadedHeight: 10 };
}

export function grass(color: SrgbBytes = GRASS): Model {
  const [atlas, dice] = [new Atlas(color), createDice(2)];
  paintBlades(atlas, color, dice, 95, 1);
  return patch(atlas, dice, 12, 0.46);
}

export function flowers(color: SrgbBytes = GRASS): Model {
  const [atlas, dice] = [new Atlas(color), createDice(4)];
  paintBlades(atlas, color, dice, 25, 0.6);
  for (let flower = 0; flower < 7; flower++) {
    const [x, height, lean] = [0.14 + 0.12 * flower, dice(0.55, 0.92), dice(-0.08, 0.08)];
    const [head, tone] = [ahead([x, 0], lean, height), PETALS[flower % PETALS.length]];
    atlas.stroke([x, 0], lean, height, () => 0.003, shade(color, 0.9));
    for (let petal = 0; petal < 8; petal++)
      atlas.stroke(head, (petal * Math.PI) / 4, 0.03, (t) => 0.009 * Math.sin(2.6 * t), PETALS[1], tone);
  }
  return patch(atlas, dice, 4, 0.6);
}
