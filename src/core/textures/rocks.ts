import { scatter, stone } from "./brushes.js";
import { along, TextureCanvas, palette, rgb, type TexturePainter, type LinearRgb } from "./canvas.js";
import { blur, mix, ramp, warp } from "./images.js";
import { speckle } from "./looseGround.js";

interface Jointing {
  /** The radius of the largest blocks, in tiles. */
  radius: number;
  /** Their width as a share of their length. */
  slim: number;
  /** The direction of their length, and how far each may turn from it, in radians. */
  angle: number;
  spread: number;
  /** The slope of their faces. */
  relief: number;
}

/** Heaps angular blocks of several sizes, each size on the faces of the one before. Each face has a tone, about 0. */
function fracture(parent: TextureCanvas, joints: readonly Jointing[]): { height: Float32Array; tone: Float32Array } {
  const { size } = parent;
  const [height, tone] = [new Float32Array(size * size), new Float32Array(size * size)];
  const layer = new TextureCanvas(size, Math.floor(1e6 * parent.random()));
  for (const { radius, slim, angle, spread, relief } of joints) {
    layer.height.fill(0);
    layer.red.fill(0);
    scatter(layer, 1.25 / (radius * radius * slim), (x, y) => {
      const block = { radius: radius * layer.between(0.45, 1.2), slim, angle: angle + layer.between(-spread, spread) };
      const z = radius * slim * layer.between(-0.1, 0.3);
      stone(layer, x, y, z, {
        color: [layer.between(-1, 1), 0, 0],
        bulge: 0.6 * slim,
        wear: 0,
        tilt: 0.4 * slim,
        ...block,
      });
    });
    const presence = parent.noise({ cells: Math.ceil(0.22 / radius) + 1 });
    for (let i = 0; i < height.length; i++) {
      const weight = radius > 0.1 ? 1 : 0.25 + 0.95 * ramp(-1, 1, presence[i]);
      height[i] += relief * weight * (layer.height[i] - 0.6 * radius * slim);
      tone[i] += weight * layer.red[i];
    }
  }
  const [byX, byY] = [0, 1].map(() => parent.noise({ cells: 6, octaves: 5, gain: 0.55 }));
  return { height: warp(height, size, byX, byY, 0.0045), tone: warp(tone, size, byX, byY, 0.0045) };
}

/** Thin sheets that have flaked off along the contours of `level`. */
function flake({ height }: TextureCanvas, level: Float32Array, thickness: number): void {
  for (let i = 0; i < height.length; i++) {
    const sheet = Math.floor(1.3 * level[i]);
    height[i] += thickness * (sheet + ramp(0.75, 1, 1.3 * level[i] - sheet) - 0.8 * level[i]);
  }
}

/** Edges bleach and chip; dirt stays in the clefts. */
function weather(canvas: TextureCanvas, amount: number): void {
  const around = blur(canvas.height, canvas.size, 0.005);
  for (let i = 0; i < around.length; i++)
    canvas.shade(i, 1 + amount * Math.max(-1, Math.min(1, (canvas.height[i] - around[i]) / 0.0012)));
}

function stain(
  canvas: TextureCanvas,
  where: Float32Array,
  color: LinearRgb,
  from: number,
  to: number,
  amount: number,
): void {
  for (let i = 0; i < where.length; i++) if (where[i] > from) canvas.paint(i, color, amount * ramp(from, to, where[i]));
}

function colorFaces(canvas: TextureCanvas, tone: Float32Array, dark: LinearRgb, light: LinearRgb): void {
  const mottle = canvas.noise({ cells: 6, octaves: 6, gain: 0.8 });
  for (let i = 0; i < tone.length; i++) {
    canvas.paint(i, dark);
    canvas.paint(i, light, ramp(-3.2, 3.2, 0.8 * tone[i] + 0.8 * mottle[i]));
    canvas.height[i] += 0.0005 * mottle[i];
  }
}

export const rock: TexturePainter = (canvas) => {
  const { height, tone } = fracture(canvas, [
    { radius: 0.24, slim: 0.6, angle: 0.5, spread: 0.5, relief: 0.6 },
    { radius: 0.09, slim: 0.5, angle: 0.5, spread: 0.6, relief: 0.5 },
    { radius: 0.03, slim: 0.55, angle: 0.4, spread: 0.9, relief: 0.4 },
  ]);
  canvas.height.set(height);
  flake(canvas, canvas.noise({ cells: 6, rows: 10, octaves: 6, gain: 0.55 }), 0.0011);
  colorFaces(canvas, tone, rgb("#676563"), rgb("#a09b93"));
  stain(canvas, canvas.noise({ cells: 4, octaves: 5, gain: 0.7 }), rgb("#96795a"), 0.2, 2.2, 0.5);
  const lichen = canvas.noise({ cells: 10, octaves: 5, gain: 0.85 });
  stain(canvas, lichen, rgb("#adb09a"), 1.4, 1.7, 0.55);
  const darkLichen = lichen.map((value) => -value);
  stain(canvas, darkLichen, rgb("#45463c"), 1.2, 1.9, 0.5);
  weather(canvas, 0.25);
  speckle(canvas, 0.13, 0.00013);
  return { bump: 1, hollow: 0.007, reach: 0.04 };
};

interface Beds {
  /** How far each point stands out, from 0 to 1. */
  ledge: Float32Array;
  /** One random number from 0 to 1 for each bed. */
  kind: Float32Array;
}

/** Level beds of uneven thickness, parted by grooves and broken by upright joints into blocks. */
function bedding(canvas: TextureCanvas, thickest: number, blockWidth: number, sway: number): Beds {
  const { size } = canvas;
  const [ledge, kind] = [new Float32Array(size * size), new Float32Array(size * size)];
  const blocks = new Float32Array(size);
  for (let top = 0; top < 1;) {
    const bottom = Math.min(1, top + thickest * (0.12 + 0.88 * canvas.random() ** 2));
    const [hardness, color, groove] = [canvas.random(), canvas.random(), canvas.random() ** 2];
    const start = Math.floor(size * canvas.random());
    for (let left = 0; left < 1;) {
      const right = Math.min(1, left + blockWidth * canvas.between(0.15, 1.6));
      const [out, lean, joint] = [canvas.between(-0.2, 0.2), canvas.between(-0.2, 0.2), canvas.random() ** 3];
      for (let x = Math.ceil(left * size); x < right * size; x++) {
        blocks[(x + start) % size] =
          out + lean * ((x / size - left) / (right - left) - 0.5) - 0.6 * joint * ramp(0.006, 0, x / size - left);
      }
      left = right;
    }
    for (let y = Math.ceil(top * size); y < bottom * size; y++) {
      const edge = ramp(0.009, 0, Math.min(y / size - top, bottom - y / size));
      for (let x = 0; x < size; x++) ledge[y * size + x] = 0.6 * hardness + blocks[x] - 0.5 * groove * edge;
      kind.fill(color, y * size, (y + 1) * size);
    }
    top = bottom;
  }
  const byX = canvas.noise({ cells: 8, rows: 14, octaves: 5, gain: 0.6 });
  const byY = canvas.noise({ cells: 3, rows: 5, octaves: 7, gain: 0.55 });
  return { ledge: warp(ledge, size, byX, byY, 0.005, sway), kind: warp(kind, size, byX, byY, 0, sway) };
}

export const cliff: TexturePainter = (canvas) => {
  const { height, tone } = fracture(canvas, [
    { radius: 0.3, slim: 0.6, angle: Math.PI / 2, spread: 0.3, relief: 0.8 },
    { radius: 0.1, slim: 0.65, angle: Math.PI / 2, spread: 0.5, relief: 0.42 },
    { radius: 0.05, slim: 0.4, angle: 0, spread: 0.3, relief: 0.4 },
  ]);
  const { ledge, kind } = bedding(canvas, 0.2, 0.22, 0.012);
  const broken = canvas.noise({ cells: 4, rows: 3, octaves: 2 });
  for (let i = 0; i < height.length; i++) {
    canvas.height[i] = height[i] + 0.02 * (ledge[i] - 0.3) * ramp(-1.2, 0.8, broken[i]);
    tone[i] += 1.2 * (kind[i] - 0.5);
  }
  flake(canvas, canvas.noise({ cells: 5, rows: 20, octaves: 5, gain: 0.55 }), 0.0008);
  colorFaces(canvas, tone, rgb("#5f5d5c"), rgb("#9b968e"));
  stain(canvas, canvas.noise({ cells: 6, rows: 3, octaves: 5, gain: 0.7 }), rgb("#a08663"), 0.2, 2.2, 0.5);
  stain(canvas, canvas.noise({ cells: 20, rows: 2, octaves: 4, gain: 0.7 }), rgb("#38383a"), 0.4, 2.2, 0.5);
  weather(canvas, 0.25);
  speckle(canvas, 0.12, 0.00012);
  return { bump: 1, hollow: 0.007, reach: 0.04 };
};

export const sandstone: TexturePainter = (canvas) => {
  const { height, tone } = fracture(canvas, [
    { radius: 0.25, slim: 0.45, angle: Math.PI / 2, spread: 0.15, relief: 0.3 },
    { radius: 0.08, slim: 0.45, angle: 0, spread: 0.12, relief: 0.35 },
  ]);
  const { ledge, kind } = bedding(canvas, 0.14, 0.2, 0.005);
  const worn = blur(ledge, canvas.size, 0.002);
  const laminae = canvas.noise({ cells: 2, rows: 40, octaves: 4, gain: 0.8 });
  const mottle = canvas.noise({ cells: 5, rows: 8, octaves: 5, gain: 0.7 });
  const beds = palette("#8f5843 #b67f5a #a2654a #c49c76 #ab7050");
  for (let i = 0; i < height.length; i++) {
    canvas.height[i] = height[i] + 0.022 * worn[i] + 0.00022 * laminae[i] + 0.001 * mottle[i];
    const hue = mix(0.1, 0.9, kind[i]) + 0.04 * laminae[i] + 0.07 * mottle[i];
    canvas.paint(i, along(beds, hue, 1 + 0.08 * tone[i] + 0.03 * laminae[i]));
  }
  // Desert varnish runs down the face.
  stain(canvas, canvas.noise({ cells: 18, rows: 2, octaves: 4, gain: 0.7 }), rgb("#573a2d"), 0.5, 2.4, 0.45);
  weather(canvas, 0.15);
  speckle(canvas, 0.1, 0.00014);
  return { bump: 1, hollow: 0.007, reach: 0.03 };
};
