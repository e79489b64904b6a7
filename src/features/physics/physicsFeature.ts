import type { Observer } from "@babylonjs/core/Misc/observable.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import type { PhysicsEngine } from "@babylonjs/core/Physics/v2/physicsEngine.js";
import type { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { PhysicsSettings } from "../../core/preset/physicsFields.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import { equal } from "../../core/schema/values.js";
import { TerrainError } from "../../core/terrainError.js";
import { listRegions, regionReach, type HavokRegion } from "../../gpu/babylonInternals/havok.js";
import { isInScene } from "../../gpu/babylonInternals/scene.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { GroundRegion } from "../../model/terrainTransform.js";
import type { FeatureHost, TerrainFeature } from "../feature.js";
import { ColliderTiles } from "./colliderTiles.js";
import { controllerOf, onBeforeControllerMoveObservable } from "./controllers.js";
import { forEachPlace, isGone, isTarget, keepingOnGround } from "./targets.js";
import type { PhysicsTarget, TerrainPhysics } from "./terrainPhysics.js";

const NO_BODIES: ReadonlySet<PhysicsBody> = new Set();

/** Keeps a terrain's colliders in step with its land, its node, the scene's physics engine and all that moves on it. */
export class PhysicsFeature implements TerrainFeature, TerrainPhysics {
  private readonly scene: Scene;
  private readonly targets = new Set<PhysicsTarget>();
  private shown?: { model: TerrainModel; settings: PhysicsSettings };
  private engine?: PhysicsEngine;
  private tiles?: ColliderTiles;
  private readonly regions = new Set<HavokRegion>();
  private observers: (Observer<Scene> | Observer<PhysicsBody>)[] = [];

  constructor(private readonly host: FeatureHost) {
    this.scene = host.node.getScene();
  }

  get bodies(): ReadonlySet<PhysicsBody> {
    return this.tiles?.bodies ?? NO_BODIES;
  }

  follow(target: PhysicsTarget): void {
    if (!isTarget(target))
      throw new TerrainError(
        "invalid-setting",
        "physics.follow needs a PhysicsBody, a PhysicsCharacterController, a TransformNode or a position.",
      );
    this.targets.add(target);
    this.update();
  }

  unfollow(target: PhysicsTarget): void {
    this.targets.delete(target);
  }

  show({ physics }: TerrainPreset, model: TerrainModel): void {
    if (!physics) return;
    this.shown = { model, settings: this.shown && equal(this.shown.settings, physics) ? this.shown.settings : physics };
    this.update();
  }

  readonly groundChanged = (region: GroundRegion): void => {
    this.update();
    const remake = this.tiles?.findStale(region);
    if (remake) this.keepingOnGround(remake);
  };

  update(beforeStep = false): void {
    this.findEngine();
    const { shown, tiles, engine } = this;
    if (!shown || !engine) return;
    const { model, settings } = shown;
    model.transform.update();
    if (tiles?.model !== model || tiles.settings !== settings) {
      this.keepingOnGround(() => {
        tiles?.dispose();
        const reach = this.scene.floatingOriginMode ? regionReach(engine) : undefined;
        this.tiles = new ColliderTiles(model, settings, this.host, this.groundChanged, reach);
        this.cover();
      });
    } else if (tiles.frame.version !== model.transform.version) {
      this.keepingOnGround(() => {
        tiles.followTransform();
        this.cover();
      });
    } else {
      this.cover();
    }
    if (!this.scene.floatingOriginMode) return;
    this.regions.clear();
    listRegions(engine, beforeStep, this.regions);
    this.tiles!.setRegions(this.regions);
  }

  dispose(): void {
    this.shown = undefined;
    this.targets.clear();
    this.leaveEngine();
  }

  /** Physics may be enabled after the terrain is made, and disabled or replaced later. */
  private findEngine(): void {
    const found = this.shown && isInScene(this.host.node) ? this.scene.getPhysicsEngine?.() : undefined;
    const engine = found?.getPluginVersion() === 2 ? (found as PhysicsEngine) : undefined;
    if (engine === this.engine) return;
    this.leaveEngine();
    this.engine = engine;
    if (!engine) return;
    this.observers = [
      this.scene.onBeforePhysicsObservable.add(() => this.update(true)),
      onBeforeControllerMoveObservable.add((body) => this.coverController(body)),
    ];
  }

  private leaveEngine(): void {
    for (const observer of this.observers.splice(0)) observer.remove();
    this.tiles?.dispose();
    this.tiles = this.engine = undefined;
  }

  /** A controller moves when its owner says so, perhaps just after it was made or put elsewhere. */
  private coverController(body: PhysicsBody): void {
    const { tiles } = this;
    if (!tiles || tiles.whole || body.transformNode.getScene() !== this.scene) return;
    const controller = controllerOf(body)!;
    if (tiles.settings.followBodies || this.targets.has(controller)) tiles.cover(controller.getPosition());
  }

  private cover(): void {
    const tiles = this.tiles!;
    this.targets.forEach(this.coverTarget);
    if (tiles.whole) return;
    const bodies = this.engine!.getBodies();
    // Babylon turns syncing off for static bodies; asking Havok for the motion type would allocate.
    for (let at = 0; tiles.settings.followBodies && at < bodies.length; at++)
      if (!bodies[at].disableSync) forEachPlace(bodies[at], tiles.cover);
    tiles.sweep();
  }

  private readonly coverTarget = (target: PhysicsTarget): void => {
    if (isGone(target)) this.targets.delete(target);
    else if (!this.tiles!.whole) forEachPlace(target, this.tiles!.cover);
  };

  private keepingOnGround(change: () => void): void {
    const moving = new Set([
      ...this.engine!.getBodies()
        .filter((body) => !body.disableSync)
        .map((body) => controllerOf(body) ?? body),
      ...[...this.targets].filter((target) => !isGone(target)),
    ]);
    keepingOnGround(
      moving,
      this.engine!.getPhysicsPlugin() as HavokPlugin,
      { clearanceOf: (position) => this.tiles?.clearanceOf(position) ?? NaN, up: () => this.tiles!.frame.up },
      change,
    );
  }
}
