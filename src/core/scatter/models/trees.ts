// Trees and bushes: a trunk, and cards with a picture of a twig.
import { ahead, Atlas, createDice, shade, type Dice, type LeafPoint, type SrgbBytes } from "./atlas.js";
import { add, cross, ModelGeometry, toward, unit, type Lighting, type Model, type ModelPoint } from "./shape.js";

const UP = [0, 1, 0];
const GOLDEN_ANGLE = 2.39996;
const BARK = [104, 88, 72];

const taper = (width: number) => (t: number) => width * (1 - 0.8 * t);
const oval = (width: number) => (t: number) => width * Math.sin(Math.PI * t ** 0.8);

/** A trunk from under the ground to `height`, wider at its foot. */
function trunk(shape: ModelGeometry, height: number, radius: number, at = (y: number): ModelPoint => [0, y, 0]): void {
  const heights = [-1.5, 0.1, 0.9, ...[0.2, 0.4, 0.7, 1].map((share) => share * height)];
  const radiusAt = (y: number): number => radius * (y < 0.5 ? 1.35 : 1 - (0.85 * y) / height);
  const path = heights.map((y) => ({ at: at(y), radius: radiusAt(y), light: y < 1 ? 0.75 : 0.5 }));
  shape.tube(path, 6);
}

function paintSpruceTwig(atlas: Atlas, color: SrgbBytes, dice: Dice): void {
  const needled = (root: LeafPoint, angle: number, length: number, light: number): void => {
    for (let t = 0; t < length; t += 0.009) {
      const tone = shade(color, light * dice(0.8, 1.15) * (0.85 + (0.4 * t) / length), 0.12 * (t / length) ** 2);
      for (const side of [-1, 1])
        atlas.stroke(ahead(root, angle, t), angle + side * dice(0.5, 0.9), dice(0.018, 0.032), () => 0.002, tone);
    }
  };
  atlas.stroke([0.5, 0], 0, 0.9, taper(0.012), shade(BARK, 0.6));
  for (let y = 0.08; y < 0.9; y += 0.062) {
    for (const side of [-1, 1]) {
      const angle = side * dice(0.75, 1.05);
      const length = 0.56 * Math.min(0.45 + 2 * y, 1.3 * (1.02 - y)) * dice(0.75, 1);
      const light = dice(0.8, 1.15);
      for (let t = 0.08; t < length - 0.05; t += 0.075)
        needled(ahead([0.5, y], angle, t), angle + dice(-0.9, 0.9), dice(0.06, 0.11), 0.85 * light);
      needled([0.5, y], angle, length, light);
    }
  }
  needled([0.5, 0.6], 0, 0.37, 1.1);
}

export function conifer(color: SrgbBytes = [62, 88, 52]): Model {
  const [atlas, near, dice, height] = [new Atlas(color), new ModelGeometry(), createDice(11), 19];
  paintSpruceTwig(atlas, color, dice);
  atlas.mottle(BARK, 22, 5, 0.7);
  trunk(near, height - 0.5, 0.27);
  const radiusAt = (y: number): number => 0.35 + 3.6 * Math.max(0, 1 - y / height) ** 0.9;
  const lighting: Lighting = ([x, y, z]) => {
    const out = Math.min(1, Math.hypot(x, z) / radiusAt(y));
    return {
      normal: add(unit([x, 0, z]), UP, 1.1 - 0.4 * out),
      light: (0.3 + 0.85 * out ** 1.3) * (0.75 + (0.4 * y) / height),
    };
  };
  const boughs = 84;
  for (let bough = 0; bough < boughs; bough++) {
    const share = (bough / boughs) ** 0.9;
    const [root, heading] = [[0, 3.6 + share * (height - 4.2), 0], bough * GOLDEN_ANGLE + dice(-0.3, 0.3)];
    const length = radiusAt(root[1]) * dice(0.85, 1.25) + 0.25;
    const droop = -0.62 + 0.75 * share ** 2 + dice(-0.12, 0.12);
    const middle = add(root, toward(heading, droop), 0.55 * length);
    const side = add(toward(heading + Math.PI / 2), UP, dice(-0.3, 0.3));
    // The twigs hang from the bough like a roof, so that it has some depth from the side.
    const row = (at: ModelPoint): ModelPoint[] => [
      add(add(at, side, -0.36 * length), UP, -0.2 * length),
      at,
      add(add(at, side, 0.36 * length), UP, -0.2 * length),
    ];
    const tip = add(middle, toward(heading, droop + 0.4), 0.5 * length);
    near.sheet([root, middle, tip].map(row), lighting, dice(0.8, 1.2));
  }
  for (const heading of [0, Math.PI / 2])
    near.sheet(
      [height - 2, height + 0.7].map((y) => [-0.5, 0.5].map((x) => add([0, y, 0], toward(heading), x))),
      lighting,
    );
  return { atlas, near, far: "portrait", nearDistance: 130, sway: 0.16, castsShadows: true, shadedHeight: 15 };
}

function paintLeafyTwig(atlas: Atlas, color: SrgbBytes, dice: Dice, leafLength: number): void {
  const shoots = Array.from({ length: 13 }, (_, shoot) => ({ angle: shoot * GOLDEN_ANGLE, length: dice(0.24, 0.42) }));
  for (const { angle, length } of shoots) atlas.stroke([0.5, 0.5], angle, length, taper(0.005), shade(BARK, 0.6));
  for (let leaf = 0, leaves = 1.25 / leafLength ** 2; leaf < leaves; leaf++) {
    const { angle, length } = shoots[leaf % shoots.length];
    const [x, y] = ahead([0.5, 0.5], angle, length * Math.sqrt(dice(0.03, 1)));
    const tone = shade(color, dice(0.85, 1.15) * (0.75 + (0.42 * leaf) / leaves), dice(-0.06, 0.12));
    const root: LeafPoint = [x + dice(-0.02, 0.02), y + dice(-0.02, 0.02)];
    atlas.stroke(root, angle + dice(-1.4, 1.4), leafLength * dice(0.75, 1.15), oval(0.28 * leafLength), tone);
  }
}

/** Round bunches of leaves that together make a crown about `centre`. */
function crown(
  shape: ModelGeometry,
  dice: Dice,
  centre: ModelPoint,
  radius: number,
  bunches: readonly ModelPoint[],
  bunchRadius: number,
  cards: number,
): void {
  for (const bunch of bunches) {
    const brightness = dice(0.85, 1.15);
    const lighting: Lighting = (point) => {
      const [fromCrown, fromBunch] = [add(point, centre, -1), unit(add(point, bunch, -1))];
      const out = Math.min(1, Math.hypot(...fromCrown) / radius);
      return {
        normal: add(add(unit(fromCrown), fromBunch, 0.5), UP, 0.8),
        light: (0.3 + 0.7 * out ** 2) * (0.85 + 0.42 * fromBunch[1] + (0.25 * fromCrown[1]) / radius),
      };
    };
    for (let card = 0; card < cards; card++) {
      const out = toward(card * GOLDEN_ANGLE + dice(0, 1), Math.asin(-0.6 + (1.55 * card) / cards));
      const facing = unit(add(out, [dice(-0.7, 0.7), dice(-0.5, 0.7), dice(-0.7, 0.7)]));
      const across = unit(cross(facing, [dice(-1, 1), dice(-1, 1), dice(-1, 1)]));
      const along = cross(facing, across);
      const middle = add(bunch, out, 0.55 * bunchRadius);
      const half = bunchRadius * dice(0.7, 0.95);
      const corners = [-half, half].map((v) => [-half, half].map((u) => add(add(middle, across, u), along, v)));
      shape.sheet(corners, lighting, brightness);
    }
  }
}

export function broadleaf(color: SrgbBytes = [84, 112, 50]): Model {
  const [atlas, near, dice, centre] = [new Atlas(color), new ModelGeometry(), createDice(5), [0, 8.4, 0]];
  paintLeafyTwig(atlas, color, dice, 0.062);
  atlas.mottle([112, 100, 84], 16, 4, 0.7);
  trunk(near, 11, 0.36, (y) => [0.2 * Math.sin(0.5 * y), y, 0.15 * Math.sin(0.3 * y)]);
  // Bunches gather on a few boughs of unlike length, or the crown would be a ball.
  const boughs = [
    [0, -0.45, 4.6],
    [2.2, -0.55, 4.1],
    [4.2, -0.25, 4.9],
    [1.1, 0.15, 3.2],
    [3.1, 0.35, 3.9],
    [5.4, 0.3, 2.9],
    [0.3, 1.2, 4.4],
    [3.9, 1.1, 2.6],
  ];
  const bunches = boughs.flatMap(([heading, rise, length]) => {
    const end = add(centre, toward(heading, rise), length);
    return [
      end,
      ...[-1, 1].map((side) =>
        add(add(end, toward(heading, rise), -0.9), toward(heading + side * 1.6, dice(-0.5, 0.3)), dice(1.2, 1.9)),
      ),
    ];
  });
  for (const end of bunches.filter((_, bunch) => bunch % 3 === 0)) {
    const fork = [0.15, Math.max(2.4, end[1] - 5.5), 0.1];
    near.tube(
      [
        { at: fork, radius: 0.17, light: 0.55 },
        { at: [0.6 * end[0], (fork[1] + end[1]) / 2, 0.6 * end[2]], radius: 0.11, light: 0.45 },
        { at: end, radius: 0.03, light: 0.4 },
      ],
      4,
    );
  }
  crown(near, dice, centre, 5.4, bunches, 1.6, 9);
  return { atlas, near, far: "portrait", nearDistance: 130, sway: 0.2, castsShadows: true, shadedHeight: 11 };
}

export function bush(color: SrgbBytes = [82, 106, 54]): Model {
  const [atlas, near, dice] = [new Atlas(color), new ModelGeometry(), createDice(3)];
  paintLeafyTwig(atlas, color, dice, 0.07);
  const bunches = Array.from({ length: 7 }, (_, bunch) =>
    add([0, 0.2, 0], toward(bunch * GOLDEN_ANGLE, 0.03 * bunch ** 2), dice(0.5, 0.8)),
  );
  crown(near, dice, [0, 0.15, 0], 1.15, bunches, 0.56, 8);
  return { atlas, near, far: "portrait", nearDistance: 60, sway: 0.03, castsShadows: true, shadedHeight: 4 };
}

export function palm(color: SrgbBytes = [80, 110, 50]): Model {
  const [atlas, near, dice, height] = [new Atlas(color), new ModelGeometry(), createDice(8), 10];
  for (let y = 0.08; y < 0.97; y += 0.036) {
    for (const side of [-1, 1]) {
      const tone = shade(color, dice(0.8, 1.1), dice(-0.03, 0.08));
      const angle = side * dice(1.38, 1.48);
      const length = 0.49 * Math.sin(Math.PI * (0.08 + 0.87 * y)) ** 0.6;
      atlas.stroke([0.5, y], angle, length, (t) => 0.0095 * (1 - t ** 3), tone, shade(tone, 1.15, 0.1), -0.3 * side);
    }
  }
  atlas.stroke([0.5, 0], 0, 0.97, taper(0.025), shade(color, 1.25, 0.2));
  atlas.mottle([150, 132, 108], 2, 16, 0.6);
  const stem = (y: number): ModelPoint => [1.3 * Math.sin((1.4 * y) / height), y, 0];
  near.tube(
    [-1, 0.1, 1, 2.5, 4, 5.5, 7, 8.5, height].map((y) => ({
      at: stem(y),
      radius: y < 0.5 ? 0.28 : 0.2 - 0.008 * y,
      light: y < height ? 0.9 : 0.4,
    })),
    6,
  );
  const top = stem(height);
  const lighting: Lighting = (point) => ({
    normal: add(unit(add(point, top, -1)), UP, 1.3),
    light: 0.5 + 0.17 * Math.hypot(...add(point, top, -1)),
  });
  for (let frond = 0; frond < 22; frond++) {
    const [heading, rise, step] = [frond * GOLDEN_ANGLE, -0.35 + frond * 0.08, dice(0.9, 1.15)];
    const rib = [top];
    for (let joint = 0; joint < 4; joint++) rib.push(add(rib[joint], toward(heading, rise - 0.34 * joint), step));
    const side = toward(heading + Math.PI / 2);
    near.sheet(
      rib.map((at) => [add(add(at, side, -0.7), UP, -0.45), at, add(add(at, side, 0.7), UP, -0.45)]),
      lighting,
      0.7 + 0.02 * frond,
    );
  }
  return { atlas, near, far: "portrait", nearDistance: 200, sway: 0.25, castsShadows: true, shadedHeight: 8 };
}
