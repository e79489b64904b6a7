// Bakes a terrain's material by photographing it from above. The textures that the material reads follow a camera, so
// the pictures are of a copy of the terrain in a scene of its own, and the user's frames are left as they are.
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { Texture } from "@babylonjs/core/Materials/Textures/texture.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { GetEnvironmentBRDFTexture } from "@babylonjs/core/Misc/brdfTextureTools.js";
import { Observable } from "@babylonjs/core/Misc/observable.js";
import { Scene } from "@babylonjs/core/scene.js";
import { clamp } from "../core/clamp.js";
import { crc32 } from "../core/formats/crc32.js";
import { encodeColourPng } from "../core/formats/pngWriter.js";
import { withoutGaps } from "../core/mesh/fillGaps.js";
import type { GridExtent } from "../core/mesh/meshFrame.js";
import type { TerrainPreset } from "../core/preset/presetFields.js";
import { invalidSetting } from "../core/schema/parse.js";
import type { LoadedSource } from "../core/source/loadedSource.js";
import { disposingOnFailure, TerrainError, throwIfCancelled } from "../core/terrainError.js";
import { createPacer, runPaced } from "../core/workers/pacer.js";
import type { WorkOptions } from "../core/workers/workerPool.js";
import { hasTextureArrays } from "../gpu/babylonInternals/engine.js";
import type { TerrainModel } from "../model/terrainModel.js";
import type { GroundRegion } from "../model/terrainTransform.js";
import { PictureSheet } from "../model/pictureSheet.js";
import { copyAlbedoGraph } from "../render/material/albedoGraph.js";
import { QUALITY } from "../render/material/quality.js";
import { SheetCamera } from "../render/sheetCamera.js";
import type { TerrainRenderer } from "../render/terrainRenderer.js";
import { TerrainGeneratorComponent } from "./terrainGeneratorComponent.js";
import { TerrainSystem, type TerrainNode } from "./terrainSystem.js";

/** What baking needs of a `TerrainSystem`. */
export interface BakedTerrain {
  readonly node: TransformNode;
  readonly model?: TerrainModel;
  readonly preset: TerrainPreset;
  readonly renderer: TerrainRenderer;
  whenReadyAsync(): Promise<void>;
  saveEdits(): Uint8Array | undefined;
}

/** As the terrain's own graph lights its layers. */
const FINISH = { metallic: 0, roughness: 0.9, specularIntensity: 0.35 };

class CopyNode extends TransformNode implements TerrainNode<CopyNode> {
  /** Land in memory is shared with the original. Other kinds are opened anew, as they keep what one camera needs. */
  loadedSource?: LoadedSource;
  readonly generator = new TerrainGeneratorComponent();
  readonly onChangedObservable = new Observable<CopyNode>();
  readonly onProgressObservable = new Observable<number>();
  readonly onErrorObservable = new Observable<TerrainError>();
  readonly onGroundChangedObservable = new Observable<GroundRegion>();
}

/** Makes the material of a mesh whose UVs span `extent`. */
export type Bake = (
  name: string,
  extent: GridExtent,
  options: WorkOptions & { signal: AbortSignal },
) => Promise<PBRMaterial>;

/** Notes how the terrain looks now. `size` is the texture's longer side. */
export function prepareBake(terrain: BakedTerrain, size: number): Bake {
  const scene = terrain.node.getScene();
  if (!hasTextureArrays(scene))
    throw invalidSetting("options.texture", "is drawn by the GPU, so it needs a WebGL2 or WebGPU engine");
  const limit = scene.getEngine().getCaps().maxTextureSize;
  if (size > limit)
    throw new TerrainError("too-large", `options.texture.size is ${size}, but this device allows ${limit}.`);
  const [preset, model, edits] = [terrain.preset, terrain.model!, terrain.saveEdits()];
  const drawAlbedo = copyAlbedoGraph(terrain.renderer.material);

  return async (name, extent, { signal, onProgress }) => {
    // The normals' windows reach half their width from the camera, and are coarser beyond half of that.
    const sheet = new PictureSheet(model, extent, size, QUALITY[preset.material.quality].surfaceSize / 2);
    const studio = new Scene(scene.getEngine(), { virtual: true });
    await disposingOnFailure(studio, signal, async () => {
      studio.detachControl();
      studio.useRightHandedSystem = scene.useRightHandedSystem;
      // One of its own would be left behind if the scene went while it was loading.
      studio.environmentBRDFTexture = GetEnvironmentBRDFTexture(scene);
      const camera = new SheetCamera(studio, sheet);
      const node = new CopyNode(terrain.node.name, studio);
      if (model.grid.inMemory) node.loadedSource = model.source;
      let failure: TerrainError | undefined;
      node.onErrorObservable.add((error) => (failure ??= error));
      const copy = new TerrainSystem(node, presetToBake(preset, sheet.tileWidth));
      node.onDisposeObservable.add(() => copy.dispose());
      copy.renderer.mesh.context.lodTarget = camera.position;
      copy.savedEdits = edits;
      await drawAlbedo(copy.renderer.material);
      const pace = createPacer(signal);
      for (const [index, tile] of sheet.tiles.entries()) {
        await pace();
        await copy.whenReadyAsync();
        const { transform, levels } = copy.model!;
        const [east, north] = [(tile.west + tile.east) / 2, (tile.north + tile.south) / 2];
        camera.aim(tile, levels.groundNear(transform.columnAt(east), transform.rowAt(north)));
        await copy.whenCompleteAsync();
        if (failure) throw failure;
        sheet.paste(tile, await camera.shootAsync(copy.renderer.mesh, () => copy.beginFrame(), signal));
        onProgress?.((index + 1) / (sheet.tiles.length + 1));
      }
    });
    studio.dispose();
    const { columns, rows, pixels } = sheet;
    if (!pixels.some(Boolean))
      throw new TerrainError(
        "internal",
        "The GPU drew nothing of the texture. It may have lost its context, or refused the shader.",
      );
    const samples = await runPaced(withoutGaps(pixels, columns, rows), signal);
    return materialOfAsync(name, await encodeColourPng({ columns, rows, samples }), scene, signal);
  };
}

/** Only what gives the ground its colour, as far out as `reach` metres. */
function presetToBake({ source, material, water, drape }: TerrainPreset, reach: number): object {
  return {
    source:
      source.type === "tiles"
        ? { ...source, fade: 0, lookAhead: 0, imagery: source.imagery && { ...source.imagery, detailDistance: 0 } }
        : source,
    // Rings this wide have a vertex for every second pixel, which the layers' rules take their heights from.
    lod: { type: "clipmap", ringSize: 512, viewDistance: clamp(reach, 100, 200_000) },
    material: { ...material, selfShadows: false, occlusion: 0 },
    water,
    drape: drape.filter(({ type }) => type === "ground"),
    sky: false,
  };
}

/** From a file's bytes, the texture outlasts a lost context and is saved with its scene. */
async function materialOfAsync(name: string, png: Uint8Array, scene: Scene, signal: AbortSignal): Promise<PBRMaterial> {
  throwIfCancelled(signal);
  const material = Object.assign(new PBRMaterial(name, scene), FINISH);
  const loadAsync = (): Promise<void> =>
    new Promise((onLoad, reject) => {
      const onError = (message?: string): void =>
        reject(new TerrainError("internal", `The baked texture did not load: ${message}`));
      // Babylon shares one picture among textures of the same address.
      const address = `data:${name}-${crc32(png).toString(16)}.png`;
      // The glTF exporter copies a picture that needs no flip. Others it reads back and encodes again.
      const texture = new Texture(address, scene, {
        invertY: false,
        buffer: png,
        mimeType: "image/png",
        onLoad,
        onError,
      });
      // Saving a texture that is named by its address makes it forget that address, and the next save would lose it.
      texture.name = `${name} colour`;
      texture.wrapU = texture.wrapV = Texture.CLAMP_ADDRESSMODE;
      material.albedoTexture = texture;
    });
  await disposingOnFailure({ dispose: () => material.dispose(false, true) }, signal, loadAsync);
  return material;
}
