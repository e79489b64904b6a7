// Shapes that noise alone does not make.
import type { GridWindow } from "../../field/pagedGrid.js";
import { buffered, plainNoise, rawNoise, type Domain } from "../domain.js";
import { clamp } from "../../clamp.js";
import { cosDegrees, exp2, sinDegrees, smoothStep, turnsOf } from "../exactMath.js";
import type { FilterOf } from "../filterFields.js";
import { deriveSeed } from "../noise/hash.js";

type Apply = (heights: Float32Array, window: GridWindow) => void;

/** `rise` gets metres east and north of the middle of the land. */
function raise(
  heights: Float32Array,
  window: GridWindow,
  domain: Domain,
  rise: (x: number, z: number, index: number) => number,
): void {
  for (let row = 0, index = 0; row < window.rows; row++) {
    const z = -(window.row + row * window.stride) * domain.cellSizeZ;
    for (let column = 0; column < window.columns; column++, index++)
      heights[index] += rise((window.column + column * window.stride) * domain.cellSizeX, z, index);
  }
}

/** `profile` gets the distance from the centre in radii, up to 1. `wobble` is how far the outline strays from a circle. */
function radial(
  shape: { x: number; z: number; radius: number },
  wobble: number,
  domain: Domain,
  profile: (distance: number) => number,
): Apply {
  const readOutline = buffered(rawNoise(plainNoise(1, shape.radius, 5, 0.9), domain));
  return (heights, window) => {
    const outline = readOutline(window);
    raise(heights, window, domain, (x, z, index) => {
      const distance =
        (Math.sqrt((x - shape.x) * (x - shape.x) + (z - shape.z) * (z - shape.z)) / shape.radius) *
        (1 + wobble * outline[index]);
      return distance < 1 ? profile(distance) : 0;
    });
  };
}

/** The flanks of a stratovolcano fall off about exponentially (Milne 1878). */
export function cone(filter: FilterOf<"cone">, domain: Domain): Apply {
  const flank = (distance: number): number =>
    filter.height * exp2(-2.2 * distance) * (1 - distance * distance) * (1 - distance * distance);
  return radial(filter, 0.25, domain, flank);
}

export function crater(filter: FilterOf<"crater">, domain: Domain): Apply {
  return radial(filter, 0.3, domain, (distance) => -filter.depth * Math.min(1, 1.1 * (1 - distance * distance)));
}

/** The share of a dune's length that its slip face takes. */
const SLIP_FACE = 0.24;

/** From one trough to the next, downwind: a rounded rise, a sharp brink, and a straight slip face that eases out at its foot. */
function duneProfile(phase: number): number {
  const rise = phase / (1 - SLIP_FACE);
  if (rise < 1) return rise * rise * (2.3 - 1.3 * rise);
  const left = (1 - phase) / SLIP_FACE;
  return (1.15 * left * left) / (left + 0.15);
}

/**
 * A wave whose phase is that of a complex noise (after Tricard et al. 2019). Around each zero of that noise the phase
 * turns once, so a crest forks or ends there, as real ones do.
 */
export function dunes({ height, spacing, windDirection, sinuosity, seed }: FilterOf<"dunes">, domain: Domain): Apply {
  const east = sinDegrees(windDirection) / spacing;
  const north = cosDegrees(windDirection) / spacing;
  const noise = (index: number, size: number, octaves: number) =>
    buffered(rawNoise(plainNoise(deriveSeed(seed, index), size * spacing, octaves, 1.2), domain));
  const readers = [noise(0, 4.3, 1), noise(1, 3.7, 1), noise(2, 1.6, 2), noise(3, 2.5, 2)];
  return (heights, window) => {
    const [real, imaginary, bends, sizes] = readers.map((read) => read(window));
    raise(heights, window, domain, (x, z, index) => {
      const turns = x * east + z * north + turnsOf(real[index], imaginary[index]) + 1.6 * sinuosity * bends[index];
      const presence = smoothStep(0, 0.16, Math.sqrt(real[index] * real[index] + imaginary[index] * imaginary[index]));
      const size = clamp(0.7 + 0.6 * sizes[index], 0, 1);
      return height * size * (0.3 + presence * (duneProfile(turns - Math.floor(turns)) - 0.3));
    });
  };
}
