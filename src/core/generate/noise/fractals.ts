// The reference for the kernel's fractals, in two or three dimensions. The first four follow Musgrave (in Ebert et al.,
// Texturing and Modeling) and Quilez (2008); erosive and swiss are after de Carpentier (2008, and "Scape: procedural extensions").
import { NoiseSample } from "./bases.js";
import { gulliedAt, type NoisePoint } from "./gullies.js";
import type { NoisePlan } from "./noisePlan.js";

const f = Math.fround;

const noise = new NoiseSample();

function warpAlong(axis: number, plan: NoisePlan, point: NoisePoint): number {
  if (plan.warp === 0 || axis >= point.dimensions) return 0;
  point.evaluate(plan.warps[axis], 0, 0, 0, noise);
  return f(plan.warp * noise.value);
}

export function fractalAt(plan: NoisePlan, point: NoisePoint): number {
  const { fractal, offset, octaves } = plan;
  let x = warpAlong(0, plan, point);
  let y = warpAlong(1, plan, point);
  let z = warpAlong(2, plan, point);
  if (fractal === "gullied") return gulliedAt(plan, point, x, y, z);
  let slopeX = 0;
  let slopeY = 0;
  let slopeZ = 0;
  let weight = 1;
  let sum = fractal === "multiplicative" ? 1 : 0;
  for (let index = 0; index < octaves.length; index++) {
    point.evaluate(octaves[index], x, y, z, noise);
    const { amplitude } = octaves[index];
    const n = noise.value;
    let push = 0;
    switch (fractal) {
      case "fbm":
        sum = f(sum + f(amplitude * n));
        break;
      case "heterogeneous":
        sum = f(sum + f(weight * f(amplitude * f(n + offset))));
        weight = sum;
        break;
      case "hybrid": {
        const band = f(weight * f(amplitude * f(n + offset)));
        sum = f(sum + band);
        weight = Math.min(1, band);
        break;
      }
      case "quilez":
        slopeX = f(slopeX + noise.dx);
        slopeY = f(slopeY + noise.dy);
        slopeZ = f(slopeZ + noise.dz);
        sum = f(sum + f(f(amplitude * n) / f(1 + f(f(f(slopeX * slopeX) + f(slopeY * slopeY)) + f(slopeZ * slopeZ)))));
        break;
      case "multiplicative":
        sum = f(sum * f(f(amplitude * n) + offset));
        break;
      case "ridged":
        sum = f(sum + f(amplitude * f(0.5 - Math.abs(n))));
        break;
      case "billowy":
        sum = f(sum + f(amplitude * Math.abs(n)));
        break;
      case "erosive":
        sum = f(sum + f(amplitude * n));
        push = f(amplitude * plan.push);
        break;
      case "swiss": {
        const share = f(amplitude * weight);
        sum = f(sum + f(share * f(0.5 - Math.abs(n))));
        push = f(f(share * n) * plan.push);
        weight = f(weight * Math.min(1, Math.max(0, sum * 2)));
      }
    }
    if (push === 0) continue;
    x = f(x + f(push * noise.dx));
    y = f(y + f(push * noise.dy));
    z = f(z + f(push * noise.dz));
  }
  return sum;
}
