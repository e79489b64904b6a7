// What needs real triangles: Babylon's ground has them, and a terrain gives them through `createMeshAsync`.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Ray } from "@babylonjs/core/Culling/ray.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateDecal } from "@babylonjs/core/Meshes/Builders/decalBuilder.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { RecastJSPlugin } from "@babylonjs/core/Navigation/Plugins/recastJSPlugin.js";
import { Scene } from "@babylonjs/core/scene.js";
import Recast from "recast-detour";
import "../support/headless.js";
import { areaOf, meshTriangles } from "../support/meshReference.js";
import { createTwin, KINDS, NAVIGATION } from "./twins.js";

const MAX_ERROR = 0.1;
const AGENT = {
  radius: 0.5,
  height: 2,
  maxAcceleration: 20,
  maxSpeed: 5,
  collisionQueryRange: 2,
  pathOptimizationRange: 0,
  separationWeight: 1,
};

describe.each([false, true])("right-handed: %s", (rightHanded) => {
  let scene, ground, terrain, meshes;
  /** On Babylon's ground, that many metres east and north. */
  const at = (east, north) => {
    const z = rightHanded ? -north : north;
    return new Vector3(east, ground.getHeightAtCoordinates(east, z), z);
  };
  beforeEach(async () => {
    scene = Object.assign(new Scene(new NullEngine()), { useRightHandedSystem: rightHanded });
    new FreeCamera("camera", Vector3.Zero(), scene);
    const [theirs, ours] = await Promise.all(KINDS.map((kind) => createTwin(scene, kind)));
    [ground, terrain] = [theirs.node, ours.node];
    meshes = [ground, await terrain.createMeshAsync("piece", { maxError: MAX_ERROR, workers: 0 })];
  });
  afterEach(() => scene.getEngine().dispose());

  test("triangles face the way that those of Babylon's ground do", () => {
    const [theirs, ours] = meshes.map((mesh) => {
      const triangles = meshTriangles(mesh.getVerticesData("position"), mesh.getIndices());
      const windings = triangles.map((triangle) => Math.sign(areaOf(triangle.map(([x, , z]) => [x, z]))));
      return [mesh.sideOrientation, new Set(windings)];
    });
    expect(ours).toEqual(theirs);
  });

  test("a crowd walks round the hill on a Recast navigation mesh, by as long a way", async () => {
    const recast = await Recast.call({});
    const whole = await terrain.createMeshAsync("exact", { maxError: 0, workers: 0 });
    const [theirs, ours, exact] = [...meshes, whole].map((mesh) => {
      const navigation = new RecastJSPlugin(recast);
      navigation.createNavMesh([mesh], NAVIGATION);
      const crowd = navigation.createCrowd(3, AGENT.radius, scene);
      const walkers = [18, 22, 28].map((north) => {
        const agent = crowd.addAgent(
          navigation.getClosestPoint(at(-55, north)),
          AGENT,
          new TransformNode("walker", scene),
        );
        const goal = at(40, north - 8);
        crowd.agentGoto(agent, navigation.getClosestPoint(goal));
        return { agent, goal, walked: 0, highest: 0, offGround: 0, position: crowd.getAgentPosition(agent) };
      });
      for (let step = 0; step < 400; step++) {
        crowd.update(0.1);
        for (const walker of walkers) {
          const position = crowd.getAgentPosition(walker.agent);
          const offGround = Math.abs(position.y - ground.getHeightAtCoordinates(position.x, position.z));
          walker.walked += Vector3.Distance(position, walker.position);
          walker.highest = Math.max(walker.highest, position.y);
          walker.offGround = Math.max(walker.offGround, offGround);
          walker.position = position;
        }
      }
      crowd.dispose();
      return walkers;
    });
    for (const walker of [...theirs, ...ours]) {
      expect(Vector3.Distance(walker.position, walker.goal)).toBeLessThan(1);
      // The straight way leads over the hill, 19 m up or more.
      expect(walker.highest).toBeLessThan(15);
      expect(walker.offGround).toBeLessThan(1);
    }
    theirs.forEach(({ walked }, walker) => {
      // Other triangles give other polygons, through which Detour finds a short way but not always the shortest.
      expect(Math.abs(ours[walker].walked / walked - 1)).toBeLessThan(0.05);
      // In a right-handed scene the two split their cells along different diagonals.
      if (!rightHanded) expect(exact[walker].walked).toBeCloseTo(walked, 3);
    });
  });

  test("a decal on the hillside has the same area and place, and lies on the ground", () => {
    const position = at(0, 12);
    const normal = ground.getNormalAtCoordinates(position.x, position.z);
    const [theirs, ours] = meshes.map((mesh) => {
      const decal = CreateDecal("decal", mesh, {
        position,
        normal,
        size: new Vector3(12, 12, 12),
        cullBackFaces: true,
      });
      decal.bakeCurrentTransformIntoVertices();
      const triangles = meshTriangles(decal.getVerticesData("position"), decal.getIndices());
      const area = triangles.reduce((sum, triangle) => sum + areaOf(triangle.map(([x, , z]) => [x, z])), 0);
      const land = mesh === ground ? ground : terrain;
      const gaps = triangles.flat().map(([x, y, z]) => Math.abs(y - land.getHeightAtCoordinates(x, z)));
      const ray = new Ray(position.add(new Vector3(2, 50, 3)), Vector3.Down());
      return { area, gap: Math.max(...gaps), uv: ray.intersectsMesh(decal).getTextureCoordinates() };
    });
    expect(Math.abs(theirs.area)).toBeGreaterThan(100);
    expect(ours.area / theirs.area).toBeCloseTo(1, 2);
    expect(ours.uv.subtract(theirs.uv).length()).toBeLessThan(0.01);
    expect(ours.gap).toBeLessThan(MAX_ERROR + 1e-4);
  });
});
