// Loaded with the first ball, as it brings Havok.
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateDisc } from "@babylonjs/core/Meshes/Builders/discBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import "@babylonjs/core/Physics/joinedPhysicsEngineComponent.js";
import { PhysicsMotionType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import "@babylonjs/core/Physics/v2/physicsEngineComponent.js";
import { PhysicsShapeSphere } from "@babylonjs/core/Physics/v2/physicsShape.js";
import { HavokPlugin } from "@babylonjs/core/Physics/v2/Plugins/havokPlugin.js";
import HavokPhysics from "@babylonjs/havok";
import wasmUrl from "@babylonjs/havok/lib/esm/HavokPhysics.wasm?url";
import type { Stage } from "../view/stage.js";

const RADIUS = 0.5;
/** Metres a second. */
const THROW = 7;
const MOST = 30;
const COLOURS = ["#e8452c", "#f5b72e", "#2c7be8", "#e83e9c"];
const SEGMENTS = 22;
/** Havok's own pace; a slow frame takes several steps, so that balls roll as fast on any GPU. */
const STEP_MS = 1000 / 60;
/** So many steps with no motion, and frames are no longer drawn for the balls. */
const REST_STEPS = 60;

interface Ball {
  mesh: Mesh;
  shadow: Mesh;
  body: PhysicsBody;
}

/** Beach balls on the terrain's colliders. */
export class Balls {
  private readonly balls: Ball[] = [];
  private readonly shape: PhysicsShapeSphere;
  private readonly paint: PBRMaterial;
  private readonly shade: StandardMaterial;
  private readonly vector = new Vector3();
  private rolled = 0;
  private stillSteps = 0;

  static async createAsync(stage: Stage): Promise<Balls> {
    const havok = await HavokPhysics({ locateFile: () => wasmUrl });
    stage.scene.enablePhysics(new Vector3(0, -9.81, 0), new HavokPlugin(true, havok));
    stage.scene.getPhysicsEngine()!.setSubTimeStep(STEP_MS);
    return new Balls(stage);
  }

  private constructor(private readonly stage: Stage) {
    const { scene, terrain } = stage;
    this.shape = new PhysicsShapeSphere(Vector3.Zero(), RADIUS, scene);
    this.shape.material = { friction: 0.8, restitution: 0.45 };
    this.paint = Object.assign(new PBRMaterial("ball", scene), { metallic: 0, roughness: 0.45 });
    this.shade = Object.assign(new StandardMaterial("ball's shadow", scene), {
      disableLighting: true,
      backFaceCulling: false,
      zOffset: -2,
    });
    scene.onAfterPhysicsObservable.add(() => this.stillSteps++);
    scene.onBeforeRenderObservable.add(() => this.follow());
    scene.onAfterRenderObservable.add(
      () => this.balls.length > 0 && this.stillSteps < REST_STEPS && stage.invalidate(),
    );
    terrain.onGroundChangedObservable.add(() => (this.stillSteps = 0));
    terrain.onChangedObservable.add(() => terrain.toPreset().physics || this.removeWhere(() => true));
  }

  /** From just ahead of the camera, the way it looks. */
  roll(): void {
    const { scene, terrain, rig } = this.stage;
    const ahead = rig.camera.getDirection(Vector3.Forward());
    const mesh = this.createMesh(Color3.FromHexString(COLOURS[this.rolled++ % COLOURS.length]).toLinearSpace());
    const { x, y, z } = rig.camera.position.add(ahead.scale(8 * RADIUS));
    mesh.position.set(x, Math.max(y - RADIUS, terrain.getHeightAtCoordinates(x, z) + 2 * RADIUS || -Infinity), z);
    const body = new PhysicsBody(mesh, PhysicsMotionType.DYNAMIC, false, scene);
    body.shape = this.shape;
    body.setAngularDamping(0.4);
    body.setLinearVelocity(ahead.scale(THROW));
    const shadow = CreateDisc("ball's shadow", { radius: 1.3 * RADIUS, tessellation: 20 }, scene);
    // Dark at its first vertex, the middle, and clear at the rim.
    shadow.setVerticesData(
      "color",
      Array.from({ length: 4 * shadow.getTotalVertices() }, (_, at) => Number(at === 3)),
    );
    Object.assign(shadow, { material: this.shade, hasVertexAlpha: true, rotationQuaternion: new Quaternion() });
    this.balls.push({ mesh, shadow, body });
    this.removeWhere((_, at) => at < this.balls.length - MOST);
    this.stillSteps = 0;
    this.stage.invalidate();
  }

  private createMesh(colour: Color3): Mesh {
    const mesh = CreateSphere("ball", { diameter: 2 * RADIUS, segments: SEGMENTS }, this.stage.scene);
    mesh.convertToUnIndexedMesh();
    const uvs = mesh.getVerticesData("uv")!;
    // Six gores, by the middle of each triangle.
    const isWhite = (vertex: number, first = 6 * Math.floor(vertex / 3)) =>
      Math.floor(2 * (uvs[first] + uvs[first + 2] + uvs[first + 4])) % 2 === 0;
    const [white, coloured] = [[0.85, 0.85, 0.8], colour.asArray()];
    const colours = Array.from({ length: uvs.length / 2 }, (_, vertex) => [...(isWhite(vertex) ? white : coloured), 1]);
    mesh.setVerticesData("color", colours.flat());
    mesh.material = this.paint;
    mesh.rotation.z = 1;
    return mesh;
  }

  private follow(): void {
    const { terrain, rig } = this.stage;
    const { vector } = this;
    this.removeWhere(({ mesh }) => {
      const { x, y, z } = mesh.position;
      return y < Math.min(rig.extent.low, terrain.getHeightAtCoordinates(x, z) || Infinity) - 100;
    });
    for (const { mesh, shadow, body } of this.balls) {
      const { x, y, z } = mesh.position;
      const ground = terrain.getHeightAtCoordinates(x, z);
      body.getLinearVelocityToRef(vector);
      if (vector.length() > 0.02) this.stillSteps = 0;
      shadow.visibility = y > ground ? Math.min(0.99, (2 * RADIUS) / (y - ground)) : 0;
      shadow.position.set(x, (ground || 0) + 0.04, z);
      terrain.getNormalAtCoordinatesToRef(x, z, vector);
      Quaternion.FromUnitVectorsToRef(Vector3.LeftHandedBackwardReadOnly, vector, shadow.rotationQuaternion!);
    }
  }

  private removeWhere(isGone: (ball: Ball, at: number) => boolean): void {
    for (const ball of this.balls.filter(isGone)) {
      this.balls.splice(this.balls.indexOf(ball), 1);
      ball.mesh.dispose();
      ball.shadow.dispose();
    }
  }
}
