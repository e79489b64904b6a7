import { BUILT_IN_TEXTURES, type BuiltInTextureName, type GeneratedTexture } from "./builtInTextures.js";
import type { JobContext } from "../workers/jobs.js";
import { TextureCanvas, type TexturePainter } from "./canvas.js";
import { finishTexture } from "./finish.js";
import { detail, dirt, gravel, sand, snow } from "./looseGround.js";
import { dryGrass, forest, forestFloor, grass } from "./plants.js";
import { cliff, rock, sandstone } from "./rocks.js";

const PAINTERS: Record<BuiltInTextureName, TexturePainter> = {
  grass,
  dryGrass,
  rock,
  cliff,
  sandstone,
  sand,
  snow,
  dirt,
  gravel,
  forestFloor,
  forest,
  detail,
};
/** Below this, blades and pebbles would fall between the pixels; smaller textures are scaled down from it. */
const SMALLEST_CANVAS = 256;

export const jobs = {
  async paint(
    { name, size }: { name: BuiltInTextureName; size: number },
    context: JobContext,
  ): Promise<GeneratedTexture> {
    const seed = [...name].reduce((sum, letter) => sum + letter.charCodeAt(0), 0);
    const canvas = new TextureCanvas(Math.max(size, SMALLEST_CANVAS), seed);
    const finish = PAINTERS[name](canvas);
    await context.progress(0.7);
    return finishTexture(canvas, finish, BUILT_IN_TEXTURES[name], size);
  },
};
