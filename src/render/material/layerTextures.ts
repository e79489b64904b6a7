import { mipmapsOf } from "../../core/field/rgbaImage.js";
import { isTextureObject, type LayerSettings, type MaterialSettings } from "../../core/preset/materialFields.js";
import { equal } from "../../core/schema/values.js";
import { throwIfCancelled } from "../../core/terrainError.js";
import { BUILT_IN_TEXTURES, isBuiltInTexture, type GeneratedTexture } from "../../core/textures/builtInTextures.js";
import { ArrayTexture } from "../../gpu/arrayTexture.js";
import type { RenderContext } from "../renderContext.js";
import { hexToRgb, type LayerTextureInfo } from "./materialUniforms.js";
import { QUALITY } from "./quality.js";

type TextureSpec = LayerSettings["texture"];

interface Slice {
  spec: TextureSpec;
  size: number;
  abort: AbortController;
  /** Mipmaps, kept for when the arrays grow or the context is lost. */
  albedo?: Uint8Array[];
  relief?: Uint8Array[];
  /** Where it is on the GPU; −1 until it is written. */
  writtenAt: number;
}

const THUMBNAIL_SIZE = 64;

const isColor = (spec: TextureSpec): spec is string => typeof spec === "string" && spec.startsWith("#");

/** The layers' textures, each once however many layers use it, in two texture arrays. */
export class LayerTextures {
  readonly albedos: ArrayTexture;
  readonly reliefs: ArrayTexture;
  private slices: Slice[] = [];
  private layers: readonly LayerSettings[] = [];
  private detail?: TextureSpec;

  constructor(
    private readonly context: RenderContext,
    private readonly onArrival: () => void,
  ) {
    this.albedos = new ArrayTexture("terrain albedos", context, { format: "rgba8", repeat: true, mipmaps: true });
    // At a grazing angle the eye reads the colour, not the relief, so the relief is spared most of the filter's taps.
    this.reliefs = new ArrayTexture("terrain reliefs", context, {
      format: "rgba8",
      repeat: true,
      mipmaps: true,
      anisotropy: 2,
    });
  }

  get inUse(): boolean {
    return this.slices.length > 0;
  }

  get detailSlice(): number {
    return this.find(this.detail)?.writtenAt ?? -1;
  }

  /** Starts loading what is new, and drops what no layer uses any more. */
  set({ layers, detail, quality }: MaterialSettings): void {
    const size = QUALITY[quality].textureSize;
    const specs = layers.map((layer) => layer.texture).filter((spec) => !isColor(spec));
    if (specs.includes("forest")) specs.push("forestFloor");
    this.layers = layers;
    // Plain colours stay plain, unless a detail texture is asked for by name.
    this.detail =
      detail.strength > 0 && quality !== "low"
        ? (detail.texture ?? (specs.length > 0 ? "detail" : undefined))
        : undefined;
    const before = this.slices;
    this.slices = [];
    for (const spec of this.detail ? [...specs, this.detail] : specs) {
      if (!this.find(spec))
        this.slices.push(
          before.find((slice) => slice.size === size && equal(slice.spec, spec)) ?? this.load(spec, size),
        );
    }
    for (const slice of before) if (!this.slices.includes(slice)) slice.abort.abort();
    const side = this.inUse ? size : 1;
    const count = Math.max(1, this.slices.length);
    const resized = this.albedos.resize(side, side, count);
    if (quality === "low") this.reliefs.resize(1, 1, 1);
    else this.reliefs.resize(side, side, count);
    if (resized) this.forget();
    this.write();
  }

  infoOf(texture: TextureSpec): LayerTextureInfo {
    const builtIn = isBuiltInTexture(texture) ? BUILT_IN_TEXTURES[texture] : undefined;
    const slice = this.find(texture);
    const mean = slice?.albedo
      ? Array.from(slice.albedo.at(-1)!.subarray(0, 3), (byte) => byte / 255)
      : hexToRgb(isColor(texture) ? texture : (builtIn?.color ?? "#808080"));
    const roughness = slice?.relief ? slice.relief.at(-1)![3] / 255 : (builtIn?.roughness ?? 0.9);
    return { slice: slice?.writtenAt ?? -1, mean, roughness, scale: builtIn?.scale ?? 4 };
  }

  thumbnail(index: number): ImageData | null {
    const pixels = this.find(this.layers[index]?.texture)?.albedo?.find(
      (mipmap) => mipmap.length === 4 * THUMBNAIL_SIZE ** 2,
    );
    return pixels
      ? new ImageData(
          Uint8ClampedArray.from(pixels, (byte, at) => (at % 4 === 3 ? 255 : byte)),
          THUMBNAIL_SIZE,
        )
      : null;
  }

  /** For a lost context. */
  forget(): void {
    for (const slice of this.slices) slice.writtenAt = -1;
  }

  /** Writes the slices that have arrived or moved. */
  write(): void {
    this.slices.forEach((slice, at) => {
      if (slice.writtenAt === at || !slice.albedo || !slice.relief) return;
      this.albedos.writeSlice(at, ...slice.albedo);
      if (this.reliefs.width > 1) this.reliefs.writeSlice(at, ...slice.relief);
      slice.writtenAt = at;
    });
  }

  dispose(): void {
    for (const slice of this.slices.splice(0)) slice.abort.abort();
    this.albedos.dispose();
    this.reliefs.dispose();
  }

  private find(spec: TextureSpec | undefined): Slice | undefined {
    return this.slices.find((slice) => equal(slice.spec, spec));
  }

  private load(spec: TextureSpec, size: number): Slice {
    const slice: Slice = { spec, size, abort: new AbortController(), writtenAt: -1 };
    this.context.tasks.start(
      this.texelsOf(slice).then(({ albedoHeight, normalRoughness }) => {
        throwIfCancelled(slice.abort.signal);
        slice.albedo = mipmapsOf({ width: size, height: size, pixels: albedoHeight });
        slice.relief = mipmapsOf({ width: size, height: size, pixels: normalRoughness });
        this.write();
        this.onArrival();
      }),
    );
    return slice;
  }

  private async texelsOf({ spec, size, abort: { signal } }: Slice): Promise<GeneratedTexture> {
    if (isBuiltInTexture(spec))
      return (await import("../../core/textures/generateTexture.js")).generateTextureAsync(spec, size, { signal });
    const set = typeof spec === "string" || isTextureObject(spec) ? { albedo: spec } : spec;
    return (await import("./textureSet.js")).loadTextureSetAsync(
      set,
      size,
      this.context.scene,
      signal,
      this.context.tasks.report,
    );
  }
}
