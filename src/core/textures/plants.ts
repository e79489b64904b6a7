import { leaf, scatter, stone, stroke } from "./brushes.js";
import { along, lit, palette, rgb, type TextureCanvas, type TexturePainter, type LinearRgb } from "./canvas.js";
import { indexAt, ramp } from "./images.js";
import { soil, speckle } from "./looseGround.js";

const STRAW = palette("#6b5a38 #9c8a55 #c4b480");

interface Sward {
  /** From lush to parched. */
  colors: LinearRgb[];
  tufts: number;
  bladesPerTuft: number;
  length: number;
  /** The share of the blades that are dead. */
  dead: number;
  /** Tufts thin out where the noise, in standard deviations, is below this. */
  bare: number;
}

/** Tufts of blades over a thatch of dead ones, leaning as the wind has laid them. */
function sward(
  canvas: TextureCanvas,
  ground: Float32Array,
  { colors, tufts, bladesPerTuft, length, dead, bare }: Sward,
): void {
  const vigour = canvas.noise({ cells: 7, octaves: 3, gain: 0.75 });
  const dryness = canvas.noise({ cells: 4, octaves: 3, gain: 0.7 });
  const wind = canvas.noise({ cells: 4, octaves: 2 });
  scatter(canvas, 14_000, (x, y, i) => {
    const color = along(canvas.random() < 0.3 + dead ? STRAW : colors, canvas.random(), 0.7);
    stroke(canvas, x, y, ground[i] + 0.002 * canvas.random(), {
      angle: 7 * canvas.random(),
      length: canvas.between(0.008, 0.026),
      width: 0.0017,
      color,
    });
  });
  scatter(canvas, tufts, (x, y, i) => {
    if (vigour[i] < bare + canvas.between(-1, 1)) return;
    const growth = canvas.between(0.6, 1.1) + 0.14 * vigour[i] + 0.7 * canvas.random() ** 12;
    const hue = 0.5 + 0.14 * dryness[i] - 0.06 * vigour[i] + canvas.between(-0.2, 0.2);
    const [windX, windY] = [0.6 * Math.cos(2 * wind[i]), 0.6 * Math.sin(2 * wind[i])];
    for (let blade = 0; blade < bladesPerTuft * growth; blade++) {
      const [outX, outY] = [canvas.between(-1, 1), canvas.between(-1, 1)];
      const isDead = canvas.random() < dead * (1 + 0.6 * dryness[i]);
      stroke(canvas, x + 0.006 * outX, y + 0.006 * outY, ground[i] + 0.002, {
        angle: Math.atan2(outY + windY, outX + windX),
        length: length * growth * canvas.between(0.5, 1.3),
        width: canvas.between(0.0016, 0.003),
        rise: 0.009 * growth * canvas.between(0.4, 1.2),
        bend: canvas.between(-0.9, 0.9),
        taper: 0.75,
        fade: 0.5,
        color: isDead
          ? along(STRAW, canvas.between(0.4, 1))
          : along(colors, hue + canvas.between(-0.15, 0.15), canvas.between(0.8, 1.35)),
      });
    }
  });
}

export const grass: TexturePainter = (canvas) => {
  const ground = soil(canvas, rgb("#33361b"), rgb("#565230"));
  sward(canvas, ground, {
    colors: palette("#3f692a #5b8431 #7b983b #a0a650"),
    tufts: 4000,
    bladesPerTuft: 13,
    length: 0.026,
    dead: 0.06,
    bare: -1.7,
  });
  const clover = palette("#3f6e33 #679348");
  scatter(canvas, 26, (x, y, i) => {
    for (let plant = 0; plant < 14; plant++) {
      const [plantX, plantY] = [x + canvas.between(-0.03, 0.03), y + canvas.between(-0.03, 0.03)];
      const turn = 7 * canvas.random();
      const z = ground[i] + canvas.between(0.005, 0.009);
      const color = along(clover, canvas.random());
      for (const angle of [turn, turn + 2.1, turn + 4.2]) {
        const [leafX, leafY] = [plantX + 0.0034 * Math.cos(angle), plantY + 0.0034 * Math.sin(angle)];
        stone(canvas, leafX, leafY, z, { angle, radius: 0.0036, color, bulge: 0.2, wear: 1, slim: 0.9 });
      }
    }
  });
  return { bump: 0.4, hollow: 0.005, reach: 0.02 };
};

export const dryGrass: TexturePainter = (canvas) => {
  const ground = soil(canvas, rgb("#5d4a32"), rgb("#8d7754"));
  const pebbles = palette("#6f675c #a69c8a");
  scatter(canvas, 500, (x, y, i) => {
    stone(canvas, x, y, ground[i], {
      radius: 0.003 + 0.008 * canvas.random() ** 5,
      color: along(pebbles, canvas.random()),
      bulge: 0.6,
      wear: 0.5,
    });
  });
  sward(canvas, ground, {
    colors: palette("#737c40 #9c9450 #bba562 #cfba82"),
    tufts: 1900,
    bladesPerTuft: 24,
    length: 0.036,
    dead: 0.3,
    bare: -0.9,
  });
  return { bump: 0.4, hollow: 0.006, reach: 0.025 };
};

export const forestFloor: TexturePainter = (canvas) => {
  const ground = soil(canvas, rgb("#261d14"), rgb("#483824"));
  const damp = canvas.noise({ cells: 4, octaves: 4, gain: 0.62 });
  const moss = palette("#39451e #535f27 #6f7533");
  scatter(canvas, 42_000, (x, y, i) => {
    const depth = damp[i] - canvas.between(0.2, 1.1);
    if (depth < 0) return;
    const z = ground[i] + 0.002 + 0.003 * Math.min(1, depth) + 0.002 * canvas.random();
    stroke(canvas, x, y, z, {
      angle: 7 * canvas.random(),
      length: 0.006,
      width: 0.003,
      color: along(moss, 0.25 * depth + 0.6 * canvas.random()),
    });
  });
  const needles = palette("#3f2d1c #6d4c2b #8d6a3e #ab9062");
  scatter(canvas, 20_000, (x, y, i) => {
    const age = canvas.random();
    const color = along(needles, age * canvas.between(0.6, 1.1));
    stroke(canvas, x, y, ground[i] + 0.0045 * age, {
      angle: 7 * canvas.random(),
      length: canvas.between(0.014, 0.028),
      width: 0.0013,
      bend: 0.3,
      color,
    });
  });
  const leaves = palette("#45301e #6a4526 #8a5f30 #9d8248");
  scatter(canvas, 520, (x, y, i) => {
    const age = canvas.random();
    const length = canvas.between(0.02, 0.04);
    leaf(canvas, x, y, ground[i] + 0.002 + 0.004 * age, length, along(leaves, age * canvas.between(0.5, 1.1)));
  });
  const bark = palette("#3a2d22 #80715d");
  scatter(canvas, 46, (x, y, i) => {
    const [angle, length, color] = [7 * canvas.random(), canvas.between(0.04, 0.17), along(bark, canvas.random())];
    const z = ground[i] + 0.005;
    const twig = { angle, length, width: 0.002 + 0.024 * length, taper: 0.5, color };
    stroke(canvas, x, y, z, { ...twig, bend: canvas.between(-0.4, 0.4) });
    const [forkX, forkY] = [x + 0.35 * length * Math.cos(angle), y + 0.35 * length * Math.sin(angle)];
    const fork = { angle: angle + canvas.between(-0.9, 0.9), length: 0.4 * length, width: 0.6 * twig.width };
    stroke(canvas, forkX, forkY, z, { ...twig, ...fork });
  });
  speckle(canvas, 0.14, 0.0001);
  return { bump: 0.6, hollow: 0.003, reach: 0.015 };
};

/** Whorls of drooping branches around a leader. */
function conifer(canvas: TextureCanvas, x: number, y: number, top: number, radius: number, color: LinearRgb): void {
  stone(canvas, x, y, top - 1.75 * radius, {
    radius: 0.85 * radius,
    color: lit(color, 0.6),
    bulge: 1.3,
    wear: 0,
    slim: 1,
    tilt: 0,
  });
  for (let branch = 0; branch < 90; branch++) {
    const length = radius * Math.sqrt((branch + 1) / 90) * canvas.between(0.8, 1.2);
    const brightness = canvas.between(0.8, 1.5) - (0.3 * length) / radius;
    const angle = 2.4 * branch + canvas.random();
    stroke(canvas, x, y, top - 0.7 * length, {
      angle,
      length,
      width: 0.2 * radius,
      rise: -0.7 * length,
      taper: 0.6,
      color: lit(color, brightness),
    });
  }
}

/** Clumps of leaves over a dome. */
function broadleaf(canvas: TextureCanvas, x: number, y: number, top: number, radius: number, color: LinearRgb): void {
  for (let clump = 0; clump < 60; clump++) {
    const [out, angle] = [Math.sqrt(canvas.random()), 7 * canvas.random()];
    const [atX, atY] = [x + 0.9 * radius * out * Math.cos(angle), y + 0.9 * radius * out * Math.sin(angle)];
    const z = top - radius * (0.8 * out * out + canvas.between(0.2, 0.4));
    stone(canvas, atX, atY, z, {
      radius: radius * canvas.between(0.16, 0.34),
      color: lit(color, canvas.between(0.8, 1.25)),
      bulge: 0.7,
      wear: 1,
    });
  }
}

export const forest: TexturePainter = (canvas) => {
  soil(canvas, rgb("#283a1c"), rgb("#435229"));
  const stand = canvas.noise({ cells: 3, octaves: 2 });
  const [dark, light] = [palette("#2f4a2b #3d5930 #4c6634"), palette("#37522a #45602d #566a31")];
  const rows = 18;
  for (let tree = 0; tree < rows * rows; tree++) {
    const row = Math.floor(tree / rows);
    const [x, y] = [(((tree % rows) + row / 2 + canvas.random()) / rows) % 1, (row + canvas.random()) / rows];
    const kind = stand[indexAt(canvas.size, x, y)] + canvas.between(-2.5, 2.5);
    const radius = canvas.between(0.027, 0.05) * (0.75 + 0.25 * ramp(-2, -1, kind));
    if (kind > 1.3) broadleaf(canvas, x, y, 0.02 + 1.3 * radius, 1.1 * radius, along(light, canvas.random()));
    else conifer(canvas, x, y, 0.02 + 1.8 * radius, radius, along(dark, canvas.random()));
  }
  speckle(canvas, 0.22, 0.0006);
  return { bump: 0.6, hollow: 0.022, reach: 0.05 };
};
