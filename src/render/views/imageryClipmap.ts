import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { ImageryWindows } from "../../core/stream/imageryWindows.js";
import type { StreamedImagery } from "../../core/stream/tileStream.js";
import { ArrayTexture, type GpuContext } from "../../gpu/arrayTexture.js";
import type { Anchor } from "../renderContext.js";

/** The anchor is sent as a multiple of this and a rest, as one 32-bit float cannot hold it. */
const SPLIT = 4096;

/** The streamed imagery around one camera, on the GPU. */
export class ImageryClipmap {
  readonly windows: ImageryWindows;
  private readonly colours: ArrayTexture;
  private readonly shares: ArrayTexture;

  constructor(
    gpu: GpuContext,
    private readonly imagery: StreamedImagery,
  ) {
    const colours = (this.colours = new ArrayTexture("terrain imagery", gpu, { format: "rgba8", repeat: true }));
    const shares = (this.shares = new ArrayTexture("terrain imagery shares", gpu, { format: "rgba8", repeat: true }));
    const { size, block, slots, levelCount } = (this.windows = new ImageryWindows(
      imagery.pyramid,
      imagery.density,
      imagery.settings.sharp ? 2048 : 1024,
      {
        writeBlock: (level, x, y, texels) => colours.write(x, y, level, block, block, texels),
        writeShares: (level, texels) => shares.write(0, 0, level, slots, slots, texels),
      },
    ));
    colours.resize(size, size, levelCount);
    shares.resize(slots, slots, levelCount);
  }

  /** Sets what shaders/terrainCover declares. */
  bind(effect: Effect, anchor: Anchor): void {
    const {
      windows,
      imagery: {
        pyramid: { area },
        density,
        settings,
      },
    } = this;
    const x = area.column + (anchor.column + 0.5) * density;
    const y = area.row + (anchor.row + 0.5) * density;
    effect.setFloat4("terrainImageryAnchor", x - (x % SPLIT), y - (y % SPLIT), x % SPLIT, y % SPLIT);
    effect.setFloat4(
      "terrainImageryScale",
      density,
      1 / windows.size,
      (2 * density) / windows.reach,
      windows.wholeLevel,
    );
    effect.setFloat4(
      "terrainImageryLook",
      settings.strength,
      settings.lit ? 0 : 1,
      Math.max(1e-3, settings.detailDistance),
      0,
    );
    effect.setFloat4("terrainImageryLevels", windows.finestShown, windows.levelCount - 1, 0, 0);
    effect.setTexture("terrainImagery", this.colours.texture);
    effect.setTexture("terrainImageryShares", this.shares.texture);
  }

  dispose(): void {
    this.colours.dispose();
    this.shares.dispose();
  }
}
