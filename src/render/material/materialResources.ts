import type { DataBuffer } from "@babylonjs/core/Buffers/dataBuffer.js";
import type { ThinEngine } from "@babylonjs/core/Engines/thinEngine.js";
import type { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { Viewpoint } from "../../core/lod/clipmap.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import { shadingFollowsCamera } from "../../core/shading/shadingMap.js";
import type { PaintWindows } from "./paintTexture.js";
import { ArrayTexture, type GpuUsage } from "../../gpu/arrayTexture.js";
import { wrap, type TerrainModel } from "../../model/terrainModel.js";
import type { MaterialBindings } from "../patches/patchMesh.js";
import type { BackgroundTasks } from "../../core/workers/backgroundTasks.js";
import { CoverTexture } from "./coverTexture.js";
import { LayerTextures } from "./layerTextures.js";
import { hasMask, UNIFORM_FLOATS, packUniforms, paintingOrder, PATTERN_PERIOD } from "./materialUniforms.js";
import { NOISE_SIZE, noiseSlices } from "../../model/noiseImage.js";
import { OverlayTextures } from "./overlayTextures.js";
import { QUALITY } from "./quality.js";
import { ShadingTexture } from "./shadingTexture.js";

/** All that the material's blocks read: settings in a uniform block, so that changing them compiles nothing, and textures. */
export class MaterialResources implements MaterialBindings {
  defines: Record<string, boolean> = {};
  readonly layers: LayerTextures;
  readonly overlays: OverlayTextures;
  readonly masks: CoverTexture;
  private readonly colorMap: CoverTexture;
  private readonly shading: ShadingTexture;
  private readonly noise: ArrayTexture;
  private readonly paint: ArrayTexture;
  private painted?: { of: TerrainModel["paint"]; size: number; windows: PaintWindows };
  private paintedLayers = 0;
  private readonly engine: ThinEngine;
  private readonly data = new Float32Array(UNIFORM_FLOATS);
  private buffer?: DataBuffer;
  private preset?: TerrainPreset;
  private land?: TerrainModel;
  /** Zero in a scene without a directional light. */
  readonly towardSun = new Vector3();

  constructor(
    private readonly scene: Scene,
    private readonly ledger: GpuUsage,
    private readonly chores: BackgroundTasks,
    onArrival: () => void,
  ) {
    const arrived = (): void => {
      this.pack();
      onArrival();
    };
    this.layers = new LayerTextures(scene, ledger, chores, arrived);
    this.masks = new CoverTexture("terrain masks", scene, ledger, false, chores, arrived);
    this.colorMap = new CoverTexture("terrain colour map", scene, ledger, true, chores, arrived);
    this.overlays = new OverlayTextures(scene, ledger);
    this.shading = new ShadingTexture(scene, ledger, chores);
    this.noise = new ArrayTexture("terrain noise", scene, ledger, { format: "rgba8", repeat: true, mipmaps: true });
    this.paint = new ArrayTexture("terrain paint", scene, ledger, { format: "rgba8", repeat: true });
    // WebGPU's engine has the same methods for uniform buffers, but no common type declares them.
    this.engine = scene.getEngine() as ThinEngine;
  }

  /** For when edits, or a change of the LOD method, have outgrown what `set` prepared for. */
  catchUp(): void {
    const { land } = this;
    if (
      land &&
      (land.discardsPixels !== this.defines.TERRAIN_HOLES ||
        (land.paint?.levels.layers.length ?? 0) !== this.paintedLayers)
    )
      this.set(this.preset!, land);
  }

  /** Without land, only the layers' textures start to load. */
  set(preset: TerrainPreset, land: TerrainModel | undefined): void {
    const { material, water, debug } = preset;
    const { layers, quality } = material;
    this.preset = preset;
    this.land = land;
    this.layers.set(material);
    this.paintedLayers = land?.paint?.levels.layers.length ?? 0;
    this.overlays.set(preset);
    const shaded =
      material.selfShadows ||
      material.occlusion > 0 ||
      layers.some((layer) => layer.flow || layer.sediment || layer.wear);
    this.defines = {
      ...this.overlays.defines,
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
      TERRAIN_IMAGERY: land?.source.stream?.imagery !== undefined,
      TERRAIN_SHADING: shaded,
      TERRAIN_WATER: water !== false,
      TERRAIN_HOLES: land?.discardsPixels ?? preset.lod.type === "two-level",
      TERRAIN_DEBUG: debug !== "none",
    };
    if (!land) return;
    if (this.defines.TERRAIN_NOISE && this.noise.resize(NOISE_SIZE, NOISE_SIZE, 2)) this.writeNoise();
    this.shading.set(shaded ? land : undefined, QUALITY[quality].shadingSize, material.occlusion > 0);
    this.setCovers(preset, land);
    this.setPaint(this.paintedLayers > 0 ? land.paint : undefined, QUALITY[quality].surfaceSize);
    this.pack();
  }

  /** Keeps the land's own shadows in step with the scene's sun. */
  update(sun: DirectionalLight | undefined, viewpoint: Viewpoint): void {
    const { land, towardSun } = this;
    if (!land) return;
    let azimuth = NaN;
    if (sun) {
      towardSun
        .copyFrom(sun.computeTransformedInformation() ? sun.transformedDirection : sun.direction)
        .normalize()
        .scaleInPlace(-1);
      if (this.preset?.material.selfShadows)
        azimuth = (Math.atan2(towardSun.x, -towardSun.z * land.south) * 180) / Math.PI;
    } else {
      towardSun.setAll(0);
    }
    this.shading.update(azimuth, viewpoint.column, viewpoint.row);
    this.painted?.windows.update(viewpoint.column, viewpoint.row);
  }

  bind(effect: Effect): void {
    const { land } = this;
    if (!land) return;
    const { cellSizeX, cellSizeZ } = land.source.grid;
    const east = land.xOf(land.anchorColumn) - land.node.x;
    const south = (land.zOf(land.anchorRow) - land.node.z) * land.south;
    if (land.vast)
      effect.setFloat4(
        "terrainOrigin",
        wrap(land.anchorColumn * cellSizeX, PATTERN_PERIOD),
        wrap(land.anchorRow * cellSizeZ, PATTERN_PERIOD),
        east,
        south,
      );
    else effect.setFloat4("terrainOrigin", east, south, east, south);
    effect.bindUniformBuffer(this.buffer!, "terrainSettings");
    effect.setTexture("terrainAlbedos", this.layers.albedos.texture);
    effect.setTexture("terrainReliefs", this.layers.reliefs.texture);
    effect.setTexture("terrainNoise", this.noise.texture);
    effect.setTexture("terrainMasks", this.masks.array.texture);
    effect.setTexture("terrainColorMap", this.colorMap.array.texture);
    this.bindLight(effect, land);
  }

  /** The sun, and all that shades the ground from it: for whatever stands there too. */
  bindLight(effect: Effect, land: TerrainModel): void {
    const { towardSun } = this;
    effect.setFloat4(
      "terrainSun",
      towardSun.x,
      towardSun.y,
      towardSun.z,
      shadingFollowsCamera(land.source.grid) ? 1 : 0,
    );
    effect.setTexture("terrainPaint", this.paint.texture);
    // The shader for paint keeps drawing while one without compiles.
    if (this.painted) this.painted.windows.bind(effect, land);
    else effect.setFloat4("terrainPaintWindows", 1, 1, 0, 0);
    this.shading.bind(effect, land);
    this.overlays.bind(effect);
  }

  /** After a lost context Babylon makes the textures again, but empty. */
  restore(): void {
    this.buffer = undefined;
    this.layers.forget();
    this.layers.write();
    if (this.noise.width === NOISE_SIZE) this.writeNoise();
    this.shading.reset();
    this.overlays.restore();
    this.painted?.windows.forget();
    this.masks.reload();
    this.colorMap.reload();
    this.pack();
  }

  dispose(): void {
    for (const part of [this.layers, this.masks, this.colorMap, this.shading, this.overlays, this.noise, this.paint])
      part.dispose();
    if (this.buffer) this.engine._releaseBuffer(this.buffer);
    this.land = this.preset = this.painted = undefined;
  }

  private writeNoise(): void {
    noiseSlices().forEach((mipmaps, slice) => this.noise.writeSlice(slice, ...mipmaps));
  }

  private setPaint(paint: TerrainModel["paint"], size: number): void {
    if (paint && paint === this.painted?.of && size === this.painted.size) return;
    this.paint.resize(1, 1, 1);
    this.painted = paint && { of: paint, size, windows: paint.createWindows(this.paint, size) };
  }

  private setCovers(
    { material: { layers, classMap, colorMap, quality } }: TerrainPreset,
    { unedited: { source } }: TerrainModel,
  ): void {
    const {
      scene,
      chores: { report },
    } = this;
    const { maskSize, colorMapSize } = QUALITY[quality];
    const limit = (size: number): number => Math.min(size, this.engine.getCaps().maxTextureSize);
    // Only a georeferenced land has a say in where a picture lies.
    const place = "georeference" in source.grid && source.grid.georeference ? source.grid : undefined;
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
    const { preset, land, layers, masks } = this;
    if (!preset || !land) return;
    // Until the masks arrive their one texel says that all layers may show, and none of the masked ones is a candidate.
    if (!masks.loaded) masks.array.writeSlice(0, new Uint8Array(4).fill(255));
    packUniforms({ preset, land, textures: layers, maskSlices: masks.loaded ? masks.array.slices : 0 }, this.data);
    this.buffer ??= this.engine.createDynamicUniformBuffer(this.data, "terrain look");
    this.engine.updateUniformBuffer(this.buffer, this.data);
    this.ledger.uploadedBytes += this.data.byteLength;
  }
}
