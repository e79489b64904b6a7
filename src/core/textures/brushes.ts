// Things laid on a canvas. Each shows only where it is higher than what lies there, and wraps around the edges.
import type { TextureCanvas, LinearRgb } from "./canvas.js";
import { indexAt } from "./images.js";

export interface PaintedLine {
  angle: number;
  length: number;
  width: number;
  color: LinearRgb;
  /** How much higher its tip is. */
  rise?: number;
  /** Radians that it turns from root to tip. */
  bend?: number;
  /** 0 keeps its width, 1 ends in a point. */
  taper?: number;
  /** How much darker its root is than its tip, from 0 to 1. */
  fade?: number;
}

/** A blade, needle or twig, with its root at the height `z`. */
export function stroke(
  canvas: TextureCanvas,
  x: number,
  y: number,
  z: number,
  { angle, length, width, color, rise = 0, bend = 0, taper = 0, fade = 0 }: PaintedLine,
): void {
  const { size, height } = canvas;
  const mask = size - 1;
  // It is walked along its main axis, and each step covers a span across that.
  const steep = Math.abs(Math.sin(angle + bend / 2)) > Math.SQRT1_2;
  const cos = Math.cos(angle + bend / 2);
  const sin = Math.sin(angle + bend / 2);
  const major = steep ? sin : cos;
  const run = length * size * (steep ? cos : sin);
  const bow = (length * size * bend) / 2;
  const steps = Math.max(1, Math.round(length * size * Math.abs(major)));
  const start = Math.floor((steep ? y : x) * size);
  const side = ((steep ? x : y) + 1) * size;
  const direction = Math.sign(major);
  const fullRadius = (width * size) / 2 / Math.abs(major);
  for (let step = 0; step < steps; step++) {
    const t = (step + 0.5) / steps;
    const line = (start + step * direction) & mask;
    const middle = side + run * t + bow * t * (1 - t);
    const radius = fullRadius * (1 - taper * t * t);
    const brightness = 1 - fade * (1 - t);
    for (let across = (middle - radius) | 0; across < middle + radius; across++) {
      const i = steep ? line * size + (across & mask) : (across & mask) * size + line;
      const offset = (across + 0.5 - middle) / (radius + 0.5);
      const top = z + rise * t + 0.5 * width * (1 - offset * offset);
      if (top <= height[i]) continue;
      const cover = Math.min(across + 1, middle + radius) - Math.max(across, middle - radius);
      height[i] += (top - height[i]) * cover;
      canvas.paint(i, color, cover, brightness);
    }
  }
}

export interface Stone {
  radius: number;
  color: LinearRgb;
  /** Its height above its rim, as a share of its radius. */
  bulge: number;
  /** 0 is freshly broken, with flat faces; 1 is worn round. */
  wear: number;
  /** Its width as a share of its length. */
  slim?: number;
  angle?: number;
  /** The steepest slope of its top face. */
  tilt?: number;
}

const SIDES = 6;
const sideX = new Float64Array(SIDES);
const sideY = new Float64Array(SIDES);

/** A pebble, clod or block: a random convex outline whose sides rise from a rim at `z` to a tilted top. */
export function stone(
  canvas: TextureCanvas,
  x: number,
  y: number,
  z: number,
  { radius, color, bulge, wear, slim = 0.75, angle = 7 * canvas.random(), tilt = 0.3 }: Stone,
): void {
  const { size, height } = canvas;
  const mask = size - 1;
  const pixels = radius * size;
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const turn = canvas.random();
  for (let side = 0; side < SIDES; side++) {
    const facing = (2 * Math.PI * (side + turn + 0.7 * canvas.random())) / SIDES;
    const nearness = canvas.between(1.05, 1.5);
    sideX[side] = Math.cos(facing) * nearness;
    sideY[side] = Math.sin(facing) * nearness;
  }
  const tiltX = canvas.between(-tilt, tilt) * radius;
  const tiltY = canvas.between(-tilt, tilt) * radius * slim;
  const reachX = pixels * Math.hypot(cos, sin * slim);
  const reachY = pixels * Math.hypot(sin, cos * slim);
  const centreX = (x + 1) * size;
  const centreY = (y + 1) * size;
  const summit = z + bulge * radius + Math.abs(tiltX) + Math.abs(tiltY);
  for (let row = (centreY - reachY) | 0; row < centreY + reachY; row++) {
    const dy = (row + 0.5 - centreY) / pixels;
    for (let column = (centreX - reachX) | 0; column < centreX + reachX; column++) {
      const i = (row & mask) * size + (column & mask);
      if (summit <= height[i]) continue;
      const dx = (column + 0.5 - centreX) / pixels;
      const u = dx * cos + dy * sin;
      const v = (dy * cos - dx * sin) / slim;
      const round = u * u + v * v;
      const base = z + tiltX * u + tiltY * v;
      if (round >= 1 || base + bulge * radius <= height[i]) continue;
      let out = 0;
      for (let side = 0; side < SIDES; side++) {
        const beyond = u * sideX[side] + v * sideY[side];
        if (beyond > out) out = beyond;
      }
      out = Math.max(out + (Math.sqrt(round) * 1.15 - out) * 0.6 * wear, round);
      if (out >= 1) continue;
      const profile = (1 - wear) * Math.min(1, 1.9 * (1 - out)) + wear * Math.sqrt(1 - out * out);
      const top = base + bulge * radius * profile;
      if (top <= height[i]) continue;
      const cover = Math.min(1, (1 - out) * pixels * slim + 0.25);
      height[i] += (top - height[i]) * cover;
      canvas.paint(i, color, cover);
    }
  }
}

/** A fallen leaf: pointed, toothed, with a midrib, and curled up at its edges. */
export function leaf(canvas: TextureCanvas, x: number, y: number, z: number, length: number, color: LinearRgb): void {
  const { size, height } = canvas;
  const mask = size - 1;
  const pixels = (length * size) / 2;
  const angle = 7 * canvas.random();
  const cos = Math.cos(angle) / pixels;
  const sin = Math.sin(angle) / pixels;
  const breadth = canvas.between(0.4, 0.62);
  const curl = canvas.between(-0.1, 0.5) * length;
  const tilt = canvas.between(-0.1, 0.1) * length;
  for (let row = ((y + 1) * size - pixels) | 0; row < (y + 1) * size + pixels; row++) {
    for (let column = ((x + 1) * size - pixels) | 0; column < (x + 1) * size + pixels; column++) {
      const dx = column + 0.5 - (x + 1) * size;
      const dy = row + 0.5 - (y + 1) * size;
      const u = dx * cos + dy * sin;
      const v = Math.abs(dy * cos - dx * sin);
      const rib = Math.abs(((3 * (u - v) + 9) % 1) - 0.5);
      const cover = Math.min(1, (breadth * (1 - u * u) * (1 - 0.3 * u) * (1.08 - 0.35 * rib) - v) * pixels);
      const i = (row & mask) * size + (column & mask);
      const top = z + curl * v * v + tilt * u;
      if (cover <= 0 || top <= height[i]) continue;
      height[i] += (top - height[i]) * cover;
      canvas.paint(i, color, cover, v < 0.06 ? 0.7 : 1.1 - 0.4 * rib);
    }
  }
}

/** Calls `place` at random points, with the pixel under each. */
export function scatter(canvas: TextureCanvas, count: number, place: (x: number, y: number, i: number) => void): void {
  for (let n = 0; n < count; n++) {
    const x = canvas.random();
    const y = canvas.random();
    place(x, y, indexAt(canvas.size, x, y));
  }
}
