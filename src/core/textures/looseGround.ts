import { scatter, stone, stroke } from "./brushes.js";
import { along, lit, palette, rgb, type TextureCanvas, type TexturePainter, type LinearRgb } from "./canvas.js";
import { blur, mix, ramp } from "./images.js";

const STONES = palette("#55524f #77736e #8b8172 #8c8a88 #9c8a72 #9a958c #aea89d");

/** Crumbly earth, for other things to lie on. Returns the level of the ground without the crumbs. */
export function soil(canvas: TextureCanvas, dark: LinearRgb, light: LinearRgb): Float32Array {
  const ground = canvas.noise({ cells: 5, octaves: 3 });
  const crumbs = canvas.noise({ cells: 32, octaves: 4, gain: 0.75 });
  const grain = canvas.grain();
  for (let i = 0; i < ground.length; i++) {
    canvas.paint(i, dark);
    canvas.paint(i, light, ramp(-3, 3, 0.7 * ground[i] + 0.7 * crumbs[i] + grain[i]));
    ground[i] *= 0.002;
    canvas.height[i] = ground[i] + 0.0006 * crumbs[i] + 0.0002 * grain[i];
  }
  return ground;
}

/** Mottles everything painted so far, as no stone or leaf is of one colour. */
export function speckle(canvas: TextureCanvas, amount: number, relief: number): void {
  const spots = canvas.noise({ cells: 64, octaves: 3, gain: 0.8 });
  const grain = canvas.grain();
  for (let i = 0; i < spots.length; i++) {
    canvas.shade(i, 1 + amount * (0.6 * spots[i] + grain[i]));
    canvas.height[i] += relief * (spots[i] + 0.4 * grain[i]);
  }
}

export const dirt: TexturePainter = (canvas) => {
  const earth = palette("#5a4735 #8b745a");
  const ground = soil(canvas, earth[0], earth[1]);
  const stony = canvas.noise({ cells: 5, octaves: 3, gain: 0.7 });
  scatter(canvas, 9000, (x, y, i) => {
    const radius = 0.002 + 0.008 * canvas.random() ** 4;
    const color = along(earth, 0.55 + 0.2 * stony[i], canvas.between(0.8, 1.3));
    if (stony[i] > canvas.between(-1.5, 1)) stone(canvas, x, y, ground[i], { radius, color, bulge: 0.55, wear: 0.8 });
  });
  scatter(canvas, 1500, (x, y, i) => {
    const radius = 0.002 + 0.004 * canvas.random() + 0.016 * canvas.random() ** 22;
    const color = along([earth[1], along(STONES, canvas.random())], canvas.between(0.3, 0.9));
    if (stony[i] > canvas.between(-1.5, 1.5))
      stone(canvas, x, y, ground[i] - 0.1 * radius, { radius, color, bulge: 0.6, wear: 0.35 });
  });
  const straw = palette("#3d2e20 #a8956b");
  scatter(canvas, 160, (x, y, i) => {
    const color = along(straw, canvas.random());
    const [angle, length, bend] = [7 * canvas.random(), canvas.between(0.01, 0.05), canvas.between(-1, 1)];
    stroke(canvas, x, y, ground[i] + 0.001, { angle, length, width: 0.0015, bend, color });
  });
  speckle(canvas, 0.12, 0.00015);
  return { bump: 0.9, hollow: 0.003, reach: 0.015 };
};

export const gravel: TexturePainter = (canvas) => {
  const ground = soil(canvas, rgb("#4f473d"), rgb("#7c7264"));
  const coarse = canvas.noise({ cells: 4, octaves: 2 });
  for (const [count, smallest, largest, lift] of [
    [9000, 0.003, 0.008, 0.002],
    [3600, 0.007, 0.017, 0.005],
    [260, 0.016, 0.036, 0.005],
  ]) {
    scatter(canvas, count, (x, y, i) => {
      if (largest > 0.01 && coarse[i] < canvas.between(-2.5, 0.8)) return;
      const radius = mix(smallest, largest, canvas.random() ** 2);
      const color = along(STONES, (canvas.random() + canvas.random()) / 2, canvas.between(0.75, 1.2));
      stone(canvas, x, y, ground[i] + lift * canvas.random(), {
        radius,
        color,
        bulge: 0.55,
        wear: 0.7 * canvas.random(),
        slim: canvas.between(0.55, 0.95),
      });
    });
  }
  speckle(canvas, 0.14, 0.00018);
  return { bump: 0.9, hollow: 0.003, reach: 0.02 };
};

/** A wave with a long windward slope and a short lee, from 0 to 1. */
function dune(phase: number): number {
  const t = phase - Math.floor(phase);
  return t < 0.66 ? mix(ramp(0, 0.66, t), t / 0.66, 0.4) : ramp(1, 0.66, t);
}

export const sand: TexturePainter = (canvas) => {
  const { size, height } = canvas;
  const sway = canvas.noise({ cells: 4, rows: 3, octaves: 4, gain: 0.42 });
  const choice = canvas.noise({ cells: 4, rows: 7 });
  const calm = canvas.noise({ cells: 3, octaves: 2 });
  const grain = canvas.grain();
  const [pale, heavy] = palette("#d2ba8e #ab9068");
  for (let i = 0; i < height.length; i++) {
    const phase = (22 * Math.floor(i / size) + 4 * (i % size)) / size + 0.5 * sway[i];
    // Where the second train of ripples takes over from the first, crests fork.
    const second = dune(phase + (2 * Math.floor(i / size)) / size + 0.25 * calm[i]);
    const ripple = mix(dune(phase), second, ramp(-0.9, 0.9, choice[i]));
    const strength = mix(0.35, 1, ramp(-1.6, 0.6, calm[i]));
    height[i] = 0.004 * (ripple - 0.5) * strength + 0.0012 * calm[i] + 0.00016 * grain[i];
    canvas.paint(i, pale);
    canvas.paint(i, heavy, 0.3 + 0.36 * (0.5 - ripple) * strength + 0.05 * choice[i]);
  }
  scatter(canvas, 420, (x, y, i) => {
    const color = along([pale, along(STONES, canvas.random(), 1.3)], 0.7);
    stone(canvas, x, y, height[i], { radius: 0.0012 + 0.003 * canvas.random() ** 6, color, bulge: 0.6, wear: 1 });
  });
  speckle(canvas, 0.07, 0.00004);
  return { bump: 1, hollow: 0.02, reach: 0.02 };
};

export const snow: TexturePainter = (canvas) => {
  const { size, height } = canvas;
  const drifts = canvas.noise({ cells: 3, rows: 5, octaves: 3, gain: 0.4 });
  const crust = canvas.noise({ cells: 4, rows: 11, octaves: 5, gain: 0.48 });
  const scoured = canvas.noise({ cells: 4, octaves: 2 });
  const lumps = canvas.noise({ cells: 40, octaves: 4, gain: 0.62 });
  const grain = canvas.grain();
  // Wind cuts the crust into shallow terraces.
  const cuts = crust.map((value, i) => dune(0.7 * value) * ramp(-0.6, 1.4, scoured[i]));
  const terraces = blur(cuts, size, 0.002);
  const [fresh, packed] = palette("#eeeff1 #dce2ec");
  for (let i = 0; i < height.length; i++) {
    height[i] = 0.0036 * drifts[i] + 0.0007 * crust[i] + 0.0014 * terraces[i] + 0.00016 * lumps[i] + 0.0001 * grain[i];
    canvas.paint(i, fresh);
    canvas.paint(i, packed, ramp(2, -2, 0.6 * drifts[i] + terraces[i] + 0.3 * lumps[i]));
    canvas.shade(i, grain[i] > 0.99 ? 1.15 : 1 + 0.02 * grain[i]);
  }
  return { bump: 1, hollow: 0.04, reach: 0.03 };
};

export const detail: TexturePainter = (canvas) => {
  const grey = rgb("#808080");
  soil(canvas, rgb("#6c6c6c"), rgb("#949494"));
  // Broad shapes would show as a pattern, as this tile is small.
  const broad = blur(canvas.height, canvas.size, 0.03);
  const tone = blur(canvas.red, canvas.size, 0.03);
  for (let i = 0; i < broad.length; i++) {
    canvas.height[i] -= broad[i];
    canvas.shade(i, grey[0] / tone[i]);
  }
  scatter(canvas, 5000, (x, y) => {
    const color = lit(grey, canvas.between(0.65, 1.5));
    stone(canvas, x, y, 0, { radius: 0.003 + 0.008 * canvas.random() ** 4, color, bulge: 0.45, wear: 0.5 });
  });
  speckle(canvas, 0.12, 0.0002);
  return { bump: 0.8, hollow: 0.004, reach: 0.015 };
};
