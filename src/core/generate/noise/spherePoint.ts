import { cosDegrees, sinDegrees } from "../exactMath.js";
import type { GeneratorSettings } from "../generatorFields.js";
import type { NoiseSettings } from "../noiseFields.js";
import type { NoiseSample } from "./bases.js";
import type { NoisePoint } from "./gullies.js";
import type { Octave } from "./noisePlan.js";
import { spaceBases, spaceRipples, type SpaceBasis } from "./spaceBases.js";

/** A sphere's map. Columns and rows count from its middle; `halfRows` of them reach a pole, or the edge of a face. */
export type SphereMap = Exclude<GeneratorSettings["sphere"], false> & { halfRows: number };

type Direction = [x: number, y: number, z: number];

/** `s` runs right and `t` down, from −1 to 1 on a face. Faces lie as in an OpenGL cube map; +y is the north pole. */
const DIRECTIONS: Record<SphereMap["map"], (s: number, t: number) => Direction> = {
  equirectangular: (s, t) => [
    cosDegrees(90 * t) * sinDegrees(90 * s),
    -sinDegrees(90 * t),
    cosDegrees(90 * t) * cosDegrees(90 * s),
  ],
  "+x": (s, t) => [1, -t, -s],
  "-x": (s, t) => [-1, -t, s],
  "+y": (s, t) => [s, 1, t],
  "-y": (s, t) => [s, -1, -t],
  "+z": (s, t) => [s, -t, 1],
  "-z": (s, t) => [-s, -t, -1],
};

export class SpherePoint implements NoisePoint {
  readonly dimensions = 3;
  private readonly basis: SpaceBasis;
  /** The axis of the stretch: a bearing of 0° is the polar one. */
  private readonly axis: [x: number, y: number];
  private position: Direction = [0, 0, 0];

  constructor(
    private readonly settings: NoiseSettings,
    private readonly sphere: SphereMap,
  ) {
    this.basis = spaceBases[settings.basis];
    this.axis = [sinDegrees(settings.stretchDirection), cosDegrees(settings.stretchDirection)];
  }

  moveTo(column: number, row: number): void {
    const { map, halfRows, radius } = this.sphere;
    const [x, y, z] = DIRECTIONS[map](column / halfRows, row / halfRows);
    const scale = radius / this.settings.featureSize / Math.sqrt(x * x + y * y + z * z);
    const along = (x * this.axis[0] + y * this.axis[1]) * (1 / this.settings.stretch - 1);
    this.position = [(x + along * this.axis[0]) * scale, (y + along * this.axis[1]) * scale, z * scale];
  }

  evaluate(octave: Octave, x: number, y: number, z: number, out: NoiseSample): void {
    this.sample(this.basis, octave, x, y, z, out);
  }

  ripple(octave: Octave, x: number, y: number, z: number, out: NoiseSample): void {
    const [upX, upY, upZ] = this.position;
    const acrossX = upY * out.dz - upZ * out.dy;
    const acrossY = upZ * out.dx - upX * out.dz;
    const acrossZ = upX * out.dy - upY * out.dx;
    const length = Math.sqrt(acrossX * acrossX + acrossY * acrossY + acrossZ * acrossZ) || 1;
    out.dx = acrossX / length;
    out.dy = acrossY / length;
    out.dz = acrossZ / length;
    this.sample(spaceRipples, octave, x, y, z, out);
  }

  private sample(
    basis: SpaceBasis,
    { frequency, seed, uShift, vShift }: Octave,
    x: number,
    y: number,
    z: number,
    out: NoiseSample,
  ): void {
    const { position } = this;
    basis(
      seed,
      (position[0] + x) * frequency + uShift,
      (position[1] + y) * frequency + vShift,
      (position[2] + z) * frequency + uShift - vShift,
      out,
    );
  }
}
