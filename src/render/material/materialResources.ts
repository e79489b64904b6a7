import type { DataBuffer } from "@babylonjs/core/Buffers/dataBuffer.js";
import type { ThinEngine } from "@babylonjs/core/Engines/thinEngine.js";
import type { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Viewpoint } from "../../core/lod/clipmap.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import { shadingFollowsCamera } from "../../core/shading/shadingMap.js";
import type { LoadedSource } from "../../core/source/loadedSource.js";
import { ArrayTexture } from "../../gpu/arrayTexture.js";
import { releaseBuffer } from "../../gpu/babylonInternals/engine.js";
import { wrap } from "../../gpu/toroidalTexture.js";
import { hasMask, paintingOrder } from "../../model/layerRamps.js";
import { NOISE_SIZE, noiseSlices } from "../../model/noiseImage.js";
import type { MaterialBindings } from "../patches/patchMesh.js";
import type { RenderContext } from "../renderContext.js";
import type { TerrainViews } from "../views/terrainViews.js";
import { CoverTexture } from "./coverTexture.js";
import { LayerTextures } from "./layerTextures.js";
import { packUniforms, PATTERN_PERIOD, UNIFORM_FLOATS } from "./materialUniforms.js";
import { OverlayTexture } from "./overlayTexture.js";
import { QUALITY } from "./quality.js";
import { ShadingTexture } from "./shadingTexture.js";

/** All that the material's blocks read: settings in a uniform block, so that changing them compiles nothing, and textures. */
export class MaterialResources implements MaterialBindings {
  defines: Record<string, boolean> = {};
  readonly layers: LayerTextures;
  /** What features put on the ground: the shade of plants and buildings, draped shapes, and paint. */
  readonly shade: OverlayTexture;
  readonly shapes: OverlayTexture;
  readonly paint: OverlayTexture;
  readonly masks: CoverTexture;
  private readonly colorMap: CoverTexture;
  private readonly shading: ShadingTexture;
  private readonly noise: ArrayTexture;
  private paintedLayers = 0;
  private readonly engine: ThinEngine;
  private readonly data = new Float32Array(UNIFORM_FLOATS);
  private buffer?: DataBuffer;
  private preset?: TerrainPreset;
  private views?: TerrainViews;
  /** Zero in a scene without a directional light. */
  readonly towardSun = new Vector3();
  /** The same unit vector in the land's own frame: east, up and north. */
  readonly localSun = new Vector3();
  /** Directions between the world and land space, under `transform: "full"`. */
  private readonly toWorld = new Matrix();
  readonly fromWorld = new Matrix();

  constructor(
    private readonly context: RenderContext,
    onArrival: () => void,
  ) {
    const arrived = (): void => {
      this.pack();
      onArrival();
    };
    this.layers = new LayerTextures(context, arrived);
    this.masks = new CoverTexture("terrain masks", context, false, arrived);
    this.colorMap = new CoverTexture("terrain colour map", context, true, arrived);
    this.shade = new OverlayTexture("terrainShadeMap", "terrainShadeScale", "rgba8", context);
    this.shapes = new OverlayTexture("terrainShapes", "terrainShapesRoot", "rgba32f", context);
    this.paint = new OverlayTexture("terrainPaint", "terrainPaintWindows", "rgba8", context);
    this.shading = new ShadingTexture(context);
    this.noise = new ArrayTexture("terrain noise", context, { format: "rgba8", repeat: true, mipmaps: true });
    // WebGPU's engine has the same methods for uniform buffers, but no common type declares them.
    this.engine = context.scene.getEngine() as ThinEngine;
  }

  /** For when edits, or a change of the LOD method, have outgrown what `set` prepared for. */
  catchUp(): void {
    const { views } = this;
    if (
      views &&
      (views.discardsPixels !== this.defines.TERRAIN_HOLES ||
        (views.model.paint?.layers.length ?? 0) !== this.paintedLayers)
    )
      this.set(this.preset!, views);
  }

  /** Without land, only the layers' textures start to load. */
  set(preset: TerrainPreset, views: TerrainViews | undefined): void {
    const { material, water, scatter, drape, debug } = preset;
    const model = views?.model;
    const { layers, quality } = material;
    this.preset = preset;
    this.views = views;
    this.layers.set(material);
    this.paintedLayers = model?.paint?.layers.length ?? 0;
    const shaded =
      material.selfShadows ||
      material.occlusion > 0 ||
      layers.some((layer) => layer.flow || layer.sediment || layer.wear);
    this.defines = {
      // The preset decides, so the shader need not compile again when the code of these features arrives.
      TERRAIN_SHADE: scatter.length > 0 || drape.some(({ type }) => type === "buildings"),
      TERRAIN_DRAPE: drape.some(({ type }) => type === "ground"),
      TERRAIN_LOW: quality === "low",
      TERRAIN_HIGH: quality === "high",
      // A canopy brings its floor along.
      TERRAIN_ONE_LAYER: layers.length === 1 && layers[0].texture !== "forest" && this.paintedLayers === 0,
      TERRAIN_PAINT: this.paintedLayers > 0,
      TERRAIN_TEXTURES: this.layers.inUse,
      TERRAIN_NOISE:
        this.layers.inUse || water !== false || layers.some((layer) => layer.noise > 0 || layer.patches !== undefined),
      TERRAIN_MASKS: layers.some(hasMask),
      TERRAIN_COLOR_MAP: material.colorMap !== undefined,
      TERRAIN_IMAGERY: model?.source.stream?.imagery !== undefined,
      TERRAIN_SHADING: shaded,
      TERRAIN_WATER: water !== false,
      TERRAIN_HOLES: views?.discardsPixels ?? preset.lod.type === "two-level",
      TERRAIN_TRANSFORM: preset.transform === "full",
      TERRAIN_DEBUG: debug !== "none",
    };
    if (!model) return;
    if (this.defines.TERRAIN_NOISE && this.noise.resize(NOISE_SIZE, NOISE_SIZE, 2)) this.writeNoise();
    this.shading.set(shaded ? model : undefined, QUALITY[quality].shadingSize, material.occlusion > 0);
    this.setCovers(preset, model.source);
    this.pack();
  }

  /** Keeps the land's own shadows in step with the scene's sun. */
  update(sun: DirectionalLight | undefined, viewpoint: Viewpoint): void {
    const { views, towardSun, localSun } = this;
    if (!views) return;
    const { transform } = views.model;
    if (sun) {
      towardSun
        .copyFrom(sun.computeTransformedInformation() ? sun.transformedDirection : sun.direction)
        .normalize()
        .scaleInPlace(-1);
    } else {
      towardSun.setAll(0);
    }
    transform.directionToLocal(towardSun, localSun).normalize();
    if (this.defines.TERRAIN_TRANSFORM) transform.axesToRef(1, 1, -1, this.toWorld).invertToRef(this.fromWorld);
    const azimuth =
      sun && this.preset?.material.selfShadows ? (Math.atan2(localSun.x, localSun.z) * 180) / Math.PI : NaN;
    this.shading.update(azimuth, viewpoint.column, viewpoint.row);
  }

  bind(effect: Effect): void {
    if (!this.views) return;
    const { grid } = this.views.model;
    const { column, row, local } = this.context.anchor;
    const patternX = grid.inMemory ? local.x : wrap(column * grid.cellSizeX, PATTERN_PERIOD);
    const patternZ = grid.inMemory ? -local.z : wrap(row * grid.cellSizeZ, PATTERN_PERIOD);
    effect.setFloat4("terrainOrigin", patternX, patternZ, local.x, -local.z);
    effect.bindUniformBuffer(this.buffer!, "terrainSettings");
    effect.setTexture("terrainAlbedos", this.layers.albedos.texture);
    effect.setTexture("terrainReliefs", this.layers.reliefs.texture);
    effect.setTexture("terrainNoise", this.noise.texture);
    effect.setTexture("terrainMasks", this.masks.array.texture);
    effect.setTexture("terrainColorMap", this.colorMap.array.texture);
    if (this.defines.TERRAIN_TRANSFORM)
      effect.setMatrix("terrainToWorld", this.toWorld).setMatrix("terrainFromWorld", this.fromWorld);
    this.bindLight(effect);
  }

  /** The sun, and all that shades the ground from it: for whatever stands there too. */
  bindLight(effect: Effect): void {
    const { towardSun, localSun } = this;
    effect.setFloat4("terrainLandSun", localSun.x, localSun.y, localSun.z, 0);
    effect.setFloat4(
      "terrainSun",
      towardSun.x,
      towardSun.y,
      towardSun.z,
      shadingFollowsCamera(this.views!.model.grid) ? 1 : 0,
    );
    // The shader for paint keeps drawing while one without compiles.
    this.paint.bind(effect);
    this.shading.bind(effect);
    if (this.defines.TERRAIN_SHADE) this.shade.bind(effect);
    if (this.defines.TERRAIN_DRAPE) this.shapes.bind(effect);
  }

  /** After a lost context Babylon makes the textures again, but empty. */
  restore(): void {
    this.buffer = undefined;
    this.layers.forget();
    this.layers.write();
    if (this.noise.width === NOISE_SIZE) this.writeNoise();
    this.shading.reset();
    for (const overlay of [this.shade, this.shapes, this.paint]) overlay.source?.forget();
    this.masks.reload();
    this.colorMap.reload();
    this.pack();
  }

  dispose(): void {
    const { layers, masks, colorMap, shading, noise, shade, shapes, paint } = this;
    for (const part of [layers, masks, colorMap, shading, noise, shade, shapes, paint]) part.dispose();
    if (this.buffer) releaseBuffer(this.engine, this.buffer);
    this.views = this.preset = undefined;
  }

  private writeNoise(): void {
    noiseSlices().forEach((mipmaps, slice) => this.noise.writeSlice(slice, ...mipmaps));
  }

  private setCovers({ material: { layers, classMap, colorMap, quality } }: TerrainPreset, source: LoadedSource): void {
    const {
      scene,
      tasks: { report },
    } = this.context;
    const { maskSize, colorMapSize } = QUALITY[quality];
    const limit = (size: number): number => Math.min(size, this.engine.getCaps().maxTextureSize);
    // Only a georeferenced land has a say in where a picture lies.
    const place = source.grid.inMemory && source.grid.georeference ? source.grid : undefined;
    const rules = paintingOrder(layers).map((index) => ({ mask: layers[index].mask, classes: layers[index].classes }));
    this.masks.set(layers.some(hasMask) ? [rules, classMap, maskSize, place] : undefined, async (signal) =>
      (await import("./coverImages.js")).loadMasksAsync(rules, classMap, {
        scene,
        source,
        maxSize: limit(maskSize),
        signal,
        report,
      }),
    );
    const picture = colorMap && { url: colorMap.url, bands: colorMap.bands, stretch: colorMap.stretch };
    this.colorMap.set(picture && [picture, colorMapSize, place], async (signal) =>
      (await import("./coverImages.js")).loadColorMapAsync(picture!, {
        scene,
        source,
        maxSize: limit(colorMapSize),
        signal,
        report,
      }),
    );
  }

  private pack(): void {
    const { preset, layers, masks } = this;
    const model = this.views?.model;
    if (!preset || !model) return;
    // Until the masks arrive their one texel says that all layers may show, and none of the masked ones is a candidate.
    if (!masks.loaded) masks.array.writeSlice(0, new Uint8Array(4).fill(255));
    packUniforms({ preset, model, textures: layers, maskSlices: masks.loaded ? masks.array.slices : 0 }, this.data);
    this.buffer ??= this.engine.createDynamicUniformBuffer(this.data, "terrain settings");
    this.engine.updateUniformBuffer(this.buffer, this.data);
    this.context.uploadedBytes += this.data.byteLength;
  }
}
