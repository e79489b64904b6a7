import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
import type { CascadedShadowGenerator } from "@babylonjs/core/Lights/Shadows/cascadedShadowGenerator.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { Observable, type Observer } from "@babylonjs/core/Misc/observable.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { skyField, type SkySettings } from "../../core/preset/skyFields.js";
import type { DeepPartial } from "../../core/schema/fields.js";
import { parseField } from "../../core/schema/parse.js";
import { copy, merge } from "../../core/schema/values.js";
import { messageOf, TerrainError } from "../../core/terrainError.js";
import { createShaderMesh } from "../../gpu/customShader.js";
import { drawsMeshes, observeGraphTasks } from "../../gpu/frameGraph.js";
import { terrainParts } from "../../gpu/hideFromTools.js";
import { whenCompiledAsync } from "../../gpu/shaderReadiness.js";
import { ambientOf, daylightOf } from "./daylight.js";
import { DomeMaterial, type DomeState } from "./domeMaterial.js";
import type { PhysicalSky } from "./physicalSky.js";
import { claimFog, releaseFog, setFogDensity } from "./sceneFog.js";

/** With the ambient light, this brings snow that faces the sun to just under white in a PBR material. */
const SUN_INTENSITY = 3.6;
/** Land is taken to be this warm grey where it throws sunlight back up. */
const GROUND_ALBEDO = new Color3(0.13, 0.12, 0.08);
/** Beyond this many metres, larger land gets no clearer air at sea level. */
const LARGEST_LAND = 40_000;
/** The air over such land is e times thinner this many metres higher. */
const SCALE_HEIGHT = 8000;

function parseSky(settings: unknown): SkySettings {
  return parseField({ ...skyField, switchable: undefined }, settings, "sky") as SkySettings;
}

/** A sky behind everything, with the sun, the ambient light and the haze that go with it. */
export class Skydome {
  /** Sunlight. Its direction, colour and intensity follow the settings. */
  readonly sun: DirectionalLight;
  /** The light of the sky and the ground. */
  readonly ambient: HemisphericLight;
  /** Draws the sky. Add it to the render list of a mirror or a reflection probe. */
  readonly mesh: Mesh;
  /** Notified after a change has taken effect. */
  readonly onChangedObservable = new Observable<Skydome>();

  private settings: SkySettings;
  private readonly material: DomeMaterial;
  private readonly sceneObserver: Observer<Scene>;
  private readonly cameraObserver: Observer<Camera>;
  private readonly graphObserver: { remove(): void };
  private state!: DomeState;
  private physical?: PhysicalSky;
  private shadows: CascadedShadowGenerator | null = null;
  private work: Promise<void> = Promise.resolve();
  private landSize = 8000;
  private altitude = 0;
  private disposed = false;

  /** Throws a `TerrainError` that names a bad setting. */
  constructor(
    /** Its mesh and lights are named after it. */
    readonly name: string,
    private readonly scene: Scene,
    settings?: DeepPartial<SkySettings>,
  ) {
    this.settings = parseSky(settings);
    this.sun = new DirectionalLight(`${name} sun`, Vector3.Down(), scene);
    this.ambient = new HemisphericLight(`${name} ambient`, Vector3.Up(), scene);
    this.sun.doNotSerialize = this.ambient.doNotSerialize = true;
    this.mesh = createShaderMesh(name, scene, [-1, -1, 0, 3, -1, 0, -1, 3, 0], [0, 1, 2]);
    this.mesh.material = this.material = new DomeMaterial(name, scene);
    // A sky that the user has made goes into asset containers as any mesh and light do.
    for (const part of [this.mesh, this.material]) terrainParts.delete(part);
    this.sceneObserver = scene.onDisposeObservable.add(() => this.dispose());
    this.cameraObserver = scene.onBeforeCameraRenderObservable.add((camera) => this.followCamera(camera));
    this.graphObserver = observeGraphTasks(scene, (task) => drawsMeshes(task) && this.followCamera(task.camera));
    this.show(this.domeState());
    this.catchUp();
  }

  /** The sun's shadow maps while `shadows` is on, once the sky is ready. Add your casters to it. */
  get shadowGenerator(): CascadedShadowGenerator | null {
    return this.shadows;
  }

  /** Resolves when the next frame will show the latest settings. */
  async whenReadyAsync(): Promise<void> {
    let awaited;
    while (awaited !== this.work) await (awaited = this.work);
    await whenCompiledAsync(this.mesh);
  }

  /** Lays `change` over the settings. A dome shows it in the next frame, awaited or not. A bad setting rejects and changes nothing. */
  async updateAsync(change: DeepPartial<SkySettings>): Promise<void> {
    this.settings = parseSky(merge(this.settings, change));
    if (this.disposed) return;
    if (this.settings.type === "dome") this.show(this.domeState());
    this.catchUp();
    return this.whenReadyAsync();
  }

  /** A copy of the settings, with every default filled in. */
  toSettings(): SkySettings {
    return copy(this.settings);
  }

  /** See `setEnabled`. */
  isEnabled(): boolean {
    return this.mesh.isEnabled();
  }

  /** A disabled sky is not drawn, sheds no light and leaves the scene its own fog. */
  setEnabled(enabled: boolean): void {
    if (this.disposed) return;
    for (const node of [this.mesh, this.sun, this.ambient]) node.setEnabled(enabled);
    this.applyFog();
  }

  /** @internal The haze is relative to this width. */
  setLandSize(metres: number): void {
    this.landSize = metres;
    this.applyFog();
  }

  /** Frees everything, and puts back the scene's own fog. */
  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.sceneObserver.remove();
    this.cameraObserver.remove();
    this.graphObserver.remove();
    this.onChangedObservable.clear();
    releaseFog(this.scene, this);
    for (const part of [this.shadows, this.physical, this.mesh, this.material, this.sun, this.ambient]) part?.dispose();
    this.shadows = null;
  }

  private domeState(): DomeState {
    const { settings } = this;
    const [altitude, azimuth] = [settings.sunAltitude, settings.sunAzimuth].map((degrees) => (degrees * Math.PI) / 180);
    const toSun = new Vector3(
      Math.sin(azimuth) * Math.cos(altitude),
      Math.sin(altitude),
      Math.cos(azimuth) * Math.cos(altitude),
    );
    return { settings, toSun, daylight: daylightOf(settings) };
  }

  private show(state: DomeState): void {
    const { settings, daylight, toSun } = (this.state = state);
    this.material.show(state);
    this.sun.direction = new Vector3(-toSun.x, -toSun.y, this.scene.useRightHandedSystem ? toSun.z : -toSun.z);
    this.sun.diffuse = daylight.sun.toLinearSpace();
    this.sun.specular = this.sun.diffuse.clone();
    // A high sun meets level ground squarely; it is dimmed as a camera's exposure would dim it. Below the horizon it goes out.
    const strength = (1 - 0.25 * Math.max(0, toSun.y - 0.5)) * Math.min(1, Math.max(0, 1 + settings.sunAltitude / 2));
    this.sun.intensity = SUN_INTENSITY * settings.sunIntensity * strength;
    // The sky is brightest over a low sun. Leaning its light that way keeps the relief of land in shadow.
    const lean = 0.9 * (1 - Math.abs(toSun.y)) ** 2;
    this.ambient.direction = new Vector3(-lean * this.sun.direction.x, 1, -lean * this.sun.direction.z).normalize();
    this.ambient.diffuse = daylight.ambient.toLinearSpace();
    const onGround = this.sun.diffuse
      .scale((this.sun.intensity * Math.max(0, toSun.y)) / Math.PI)
      .add(this.ambient.diffuse);
    this.ambient.groundColor = onGround.multiply(GROUND_ALBEDO).add(this.ambient.diffuse.scale(0.15));
    this.ambient.specular = Color3.Black();
    this.ambient.intensity = settings.ambientIntensity;
    this.applyFog();
  }

  private applyFog(): void {
    const { settings, daylight } = this.state;
    if (this.disposed || !this.isEnabled() || settings.haze === 0) return releaseFog(this.scene, this);
    claimFog(this.scene, this, daylight.haze, this.fogDensity());
  }

  private fogDensity(): number {
    const heights = Math.max(1e-6, this.altitude / SCALE_HEIGHT);
    // The mean density along a ray from the camera down to sea level.
    const share = -Math.expm1(-heights) / heights;
    return (7 * this.state.settings.haze ** 2) / Math.min(LARGEST_LAND / share, Math.max(1000, this.landSize));
  }

  private followCamera({ globalPosition: { y } }: Camera): void {
    if (this.landSize <= LARGEST_LAND || y === this.altitude) return;
    this.altitude = y;
    setFogDensity(this.scene, this, this.fogDensity());
  }

  /** Queues the parts that load or take time. Of several changes in a row, only the last is worked on. */
  private catchUp(): void {
    const run = async (): Promise<void> => {
      if (this.work !== work || this.disposed) return;
      await this.updateShadowsAsync();
      await this.updatePhysicalAsync();
      this.onChangedObservable.notifyObservers(this);
    };
    const work: Promise<void> = (this.work = this.work.then(run, run));
    // The failure reaches whoever awaits the sky.
    work.catch(() => undefined);
  }

  private async updateShadowsAsync(): Promise<void> {
    if (this.settings.shadows && !this.shadows) {
      const { createSunShadows } = await loading("sky.shadows", import("./sunShadows.js"));
      if (!this.disposed) this.shadows = createSunShadows(this.sun);
    }
    if (!this.settings.shadows) {
      this.shadows?.dispose();
      this.shadows = null;
    }
    if (this.shadows) this.shadows.shadowMaxZ = this.settings.shadowDistance;
  }

  private async updatePhysicalAsync(): Promise<void> {
    if (this.settings.type === "physical" && !this.physical) {
      const { PhysicalSky } = await loading(
        'sky.type "physical", which needs @babylonjs/materials,',
        import("./physicalSky.js"),
      );
      if (!this.disposed) this.physical = new PhysicalSky(`${this.name} air`, this.scene);
    }
    const state = this.domeState();
    if (state.settings.type !== "physical" || !this.physical || this.disposed) return;
    const { zenith, horizon } = await this.physical.drawAsync(state.settings, state.toSun);
    if (this.disposed || this.settings.type !== "physical") return;
    // The model's night is black; the dome's keeps the land readable.
    const ambient = Color3.Lerp(state.daylight.ambient, ambientOf(zenith, horizon), 0.25);
    this.show({ ...state, physical: this.physical.texture, daylight: { ...state.daylight, haze: horizon, ambient } });
  }
}

function loading<T>(what: string, module: Promise<T>): Promise<T> {
  return module.catch((cause: unknown) => {
    throw new TerrainError("load-failed", `The code for ${what} did not load: ${messageOf(cause)}`, { cause });
  });
}
