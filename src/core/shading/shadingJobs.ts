import type { JobContext } from "../workers/jobs.js";
import { sweepHorizon, type HorizonInput } from "./horizon.js";

/** A relief with four bytes a sample: the sine of the horizon toward the sun, the share of the sky in view, and two that stay as given. */
export interface ShadingMap extends HorizonInput {
  texels: Uint8Array;
}

const DIRECTIONS = 8;

export const jobs = {
  async horizon({ map, azimuth }: { map: ShadingMap; azimuth: number }, context: JobContext): Promise<ShadingMap> {
    const { texels } = map;
    const sweep = sweepHorizon(map, azimuth, (sample, tangent) => {
      texels[4 * sample] = (255 * tangent) / Math.sqrt(1 + tangent * tangent) + 0.5;
    });
    for (const done of sweep) await context.progress(done);
    return map;
  },

  /** A horizon at altitude h hides sin h of the sky's dome in its direction. */
  async occlusion({ map }: { map: ShadingMap }, context: JobContext): Promise<ShadingMap> {
    const hidden = new Float32Array(map.heights.length);
    for (let direction = 0; direction < DIRECTIONS; direction++) {
      const sweep = sweepHorizon(map, (360 * direction) / DIRECTIONS, (sample, tangent) => {
        hidden[sample] += tangent / Math.sqrt(1 + tangent * tangent);
      });
      for (const done of sweep) await context.progress((direction + done) / DIRECTIONS);
    }
    for (let sample = 0; sample < hidden.length; sample++)
      map.texels[4 * sample + 1] = 255.5 - (255 * hidden[sample]) / DIRECTIONS;
    return map;
  },
};
