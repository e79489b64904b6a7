import { mipmapsOf, type Image } from "../../core/field/rgbaImage.js";
import { equal } from "../../core/schema/values.js";
import { throwIfCancelled } from "../../core/terrainError.js";
import { ArrayTexture } from "../../gpu/arrayTexture.js";
import type { RenderContext } from "../renderContext.js";

/** A texture over the whole land whose slices are loaded in the background, again whenever what they depend on changes. */
export class CoverTexture {
  readonly array: ArrayTexture;
  /** False while there is nothing to show. */
  loaded = false;
  /** Kept for queries, of a texture without mipmaps. */
  images?: readonly Image[];
  private key: unknown;
  private abort = new AbortController();
  private load?: (signal: AbortSignal) => Promise<Image[]>;

  constructor(
    name: string,
    private readonly context: RenderContext,
    private readonly mipmaps: boolean,
    private readonly onArrival: () => void,
  ) {
    this.array = new ArrayTexture(name, context, { format: "rgba8", mipmaps });
  }

  /** `key` holds all that the result depends on; undefined for no texture. */
  set(key: unknown, load: (signal: AbortSignal) => Promise<Image[]>): void {
    if (equal(key, this.key)) return;
    this.key = key;
    this.load = key === undefined ? undefined : load;
    this.reload();
  }

  /** After a lost context the pixels are read again. */
  reload(): void {
    this.abort.abort();
    const { signal } = (this.abort = new AbortController());
    this.loaded = false;
    this.images = undefined;
    this.array.resize(1, 1, 1);
    this.array.writeSlice(0, new Uint8Array(4));
    if (!this.load) return;
    this.context.tasks.start(
      this.load(signal).then((images) => {
        throwIfCancelled(signal);
        this.array.resize(images[0].width, images[0].height, images.length);
        images.forEach((image, slice) =>
          this.array.writeSlice(slice, ...(this.mipmaps ? mipmapsOf(image) : [image.pixels])),
        );
        this.loaded = true;
        if (!this.mipmaps) this.images = images;
        this.onArrival();
      }),
    );
  }

  dispose(): void {
    this.abort.abort();
    this.key = this.load = this.images = undefined;
    this.array.dispose();
  }
}
