import type { Observer } from "@babylonjs/core/Misc/observable.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import type { PhysicsEngine } from "@babylonjs/core/Physics/v2/physicsEngine.js";
import type { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { PhysicsSettings } from "../../core/preset/physicsFields.js";
import type { TerrainPreset } from "../../core/preset/presetFields.js";
import { equal } from "../../core/schema/values.js";
import { TerrainError } from "../../core/terrainError.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { GroundRegion } from "../../model/terrainTransform.js";
import type { FeatureHost, TerrainFeature } from "../feature.js";
import { ColliderTiles } from "./colliderTiles.js";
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
  private beforeStep?: Observer<Scene>;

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

  readonly update = (): void => {
    this.findEngine();
    const { shown, tiles } = this;
    if (!shown || !this.engine) return;
    const { model, settings } = shown;
    model.transform.update();
    if (tiles?.model === model && tiles.settings === settings && tiles.node.equals(model.transform.position))
      this.cover();
    else this.replaceTiles(model, settings);
  };

  dispose(): void {
    this.shown = undefined;
    this.targets.clear();
    this.leaveEngine();
  }

  /** Physics may be enabled after the terrain is made, and disabled or replaced later. */
  private findEngine(): void {
    const found = this.shown && this.scene.getPhysicsEngine?.();
    const engine = found?.getPluginVersion() === 2 ? (found as PhysicsEngine) : undefined;
    if (engine === this.engine) return;
    this.leaveEngine();
    this.engine = engine;
    if (engine) this.beforeStep = this.scene.onBeforePhysicsObservable.add(this.update);
  }

  private leaveEngine(): void {
    this.beforeStep?.remove();
    this.tiles?.dispose();
    this.tiles = this.engine = this.beforeStep = undefined;
  }

  private replaceTiles(model: TerrainModel, settings: PhysicsSettings): void {
    this.keepingOnGround(() => {
      this.tiles?.dispose();
      this.tiles = new ColliderTiles(model, settings, this.host, this.groundChanged);
      this.cover();
    });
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
      ...this.engine!.getBodies().filter((body) => !body.disableSync),
      ...[...this.targets].filter((target) => !isGone(target)),
    ]);
    keepingOnGround(
      moving,
      this.engine!.getPhysicsPlugin() as HavokPlugin,
      (x, z) => this.tiles?.heightAt(x, z) ?? NaN,
      change,
    );
  }
}
