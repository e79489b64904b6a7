import type { GridWindow } from "../field/pagedGrid.js";
import type { Kernel } from "./kernel/kernel.js";
import { deriveSeed } from "./noise/hash.js";
import { planNoise } from "./noise/noisePlan.js";
import { pointReader, readWindow, type NoiseReader } from "./noise/noiseReader.js";
import { PlanePoint } from "./noise/planePoint.js";
import { SpherePoint, type SphereMap } from "./noise/spherePoint.js";
import type { NoiseSettings } from "./noiseFields.js";
import { centredWindow, type Pushes, type Span } from "./raster.js";
import { finish } from "./work.js";

/** Where the samples of a grid lie, and what computes noise on them. Columns and rows count from the middle of the land. */
export interface Domain {
  cellSizeX: number;
  cellSizeZ: number;
  sphere?: SphereMap;
  /** Without it the plain reference runs. */
  kernel?: Kernel;
}

export function noiseReader(settings: NoiseSettings, { cellSizeX, cellSizeZ, sphere, kernel }: Domain): NoiseReader {
  const plan = planNoise(settings, cellSizeX, cellSizeZ);
  if (sphere) return pointReader(plan, new SpherePoint(settings, sphere));
  return kernel?.reader(plan) ?? pointReader(plan, new PlanePoint(settings.basis));
}

const UNDISTORTED = { offset: 0, warp: 0, stretch: 1, stretchDirection: 0 };

/** Perlin fBm, for the filters' own use. */
export function plainNoise(seed: number, featureSize: number, octaves = 1, hurst = 1): NoiseSettings {
  return { algorithm: "fbm", basis: "perlin", seed, featureSize, octaves, lacunarity: 2, hurst, ...UNDISTORTED };
}

/** The span of a fixed set of probes, so it follows from the settings alone and is the same for every tile. */
function typicalSpan(settings: NoiseSettings, { sphere, kernel }: Domain): Span {
  const spacing = 0.618 * settings.featureSize;
  const probes: Domain = {
    cellSizeX: spacing,
    cellSizeZ: spacing,
    kernel,
    sphere: sphere && { radius: sphere.radius, map: "equirectangular", halfRows: 24 },
  };
  const window = centredWindow({ columns: sphere ? 96 : 48, rows: 48 });
  return finish(readWindow(noiseReader(settings, probes), window, new Float32Array(window.columns * window.rows)));
}

/** The share of the range, at each end, that is kept for values beyond the probes. */
const HEADROOM = 0.04;

/** Fills `into` with the samples of a window. */
export type WindowReader = (window: GridWindow, into: Float32Array) => void;

export function rawNoise(settings: NoiseSettings, domain: Domain): WindowReader {
  const reader = noiseReader(settings, domain);
  return (window, into) => void finish(readWindow(reader, window, into));
}

/** Noise that nearly fills `span` and never leaves it. Rare peaks are squeezed into the headroom, not cut off. */
export function boundedNoise(settings: NoiseSettings, domain: Domain, [low, high]: Span): WindowReader {
  const read = rawNoise(settings, domain);
  const [lowest, highest] = typicalSpan(settings, domain);
  const middle = (lowest + highest) / 2;
  const scale = highest > lowest ? (1 - 2 * HEADROOM) / (highest - lowest) : 0;
  return (window, into) => {
    read(window, into);
    for (let index = 0; index < window.columns * window.rows; index++) {
      let share = (into[index] - middle) * scale;
      const excess = Math.abs(share) - (0.5 - HEADROOM);
      if (excess > 0) share = Math.sign(share) * (0.5 - (HEADROOM * HEADROOM) / (excess + HEADROOM));
      into[index] = low + (share + 0.5) * (high - low);
    }
  };
}

/** Gives a reader an array of its own, which is valid until the next read. */
export function buffered(read: WindowReader): (window: GridWindow) => Float32Array {
  let buffer = new Float32Array(0);
  return (window) => {
    if (buffer.length < window.columns * window.rows) buffer = new Float32Array(window.columns * window.rows);
    read(window, buffer);
    return buffer;
  };
}

/** Two unrelated noises of one kind, to push samples about with. */
export function pushesOf(settings: NoiseSettings, domain: Domain): Pushes {
  const along = (axis: number) => buffered(rawNoise({ ...settings, seed: deriveSeed(settings.seed, axis) }, domain));
  return [along(-2), along(-3)];
}
