import { figure, interleave, loadSource, table, times } from "./measure.mjs";

const POINTS = 500_000;
const CELL = 4;
/** The peer tries every triangle, so it gets few rays. */
const RAYS = { ours: 5000, peer: 5 };
const STEPS = { ours: 2000, peer: 2 };

async function measure(kit, resolution) {
  const {
    CreateGround,
    generateHeightField,
    Mesh,
    NullEngine,
    Ray,
    Scene,
    seeded,
    StandardMaterial,
    TerrainComponent,
    Vector3,
  } = kit;
  const scene = new Scene(new NullEngine());
  const field = await generateHeightField({ resolution, cellSize: CELL }, { workers: 0 });
  const terrain = new TerrainComponent("terrain", scene, { source: { type: "field", field }, sky: false });
  await terrain.whenReadyAsync();
  const size = CELL * (resolution - 1);
  const ground = CreateGround(
    "ground",
    { width: size, height: size, subdivisions: resolution - 1, updatable: true },
    scene,
  );
  const positions = ground.getVerticesData("position");
  field.heights.forEach((height, at) => (positions[3 * at + 1] = height));
  ground.updateVerticesData("position", positions, true);
  ground.material = new StandardMaterial("ground", scene);

  const random = seeded(1);
  const orders = {
    scattered: Float64Array.from({ length: 2 * POINTS }, () => 0.99 * size * (random() - 0.5)),
    "along a path": Float64Array.from({ length: 2 * POINTS }, (_, at) => 0.4 * size * Math.sin(at / 20_000 + (at & 1))),
  };
  const rows = [];
  const row = (name, ours, peer) =>
    rows.push([
      `${resolution}², ${name}`,
      `${figure(1000 * ours)} µs`,
      `${figure(1000 * peer)} µs`,
      times(peer / ours),
    ]);
  for (const [order, points] of Object.entries(orders)) {
    const [single, batch, theirs] = [0, 1, 2].map(() => new Float64Array(POINTS));
    // A loop for each, or the call would have two targets and neither be inlined.
    const { ours, batched, peer } = await interleave({
      ours() {
        for (let at = 0; at < POINTS; at++)
          single[at] = terrain.getHeightAtCoordinates(points[2 * at], points[2 * at + 1]);
      },
      batched: () => terrain.getHeightsAtCoordinatesToRef(points, batch),
      peer() {
        for (let at = 0; at < POINTS; at++)
          theirs[at] = ground.getHeightAtCoordinates(points[2 * at], points[2 * at + 1]);
      },
    });
    if (!theirs.every((height, at) => Math.abs(height - single[at]) < 0.01 && single[at] === batch[at]))
      throw new Error("The rivals give different heights.");
    row(`height, ${order}`, ours / POINTS, peer / POINTS);
    row(`heights in a batch, ${order}`, batched / POINTS, peer / POINTS);
  }

  const eye = new Vector3(0, field.maxHeight + 50, -size / 2);
  const rays = Array.from(
    { length: RAYS.ours },
    (_, at) =>
      new Ray(eye, new Vector3(orders.scattered[2 * at], 0, orders.scattered[2 * at + 1]).subtract(eye).normalize()),
  );
  const pick = (target, count) => () => {
    if (!rays.slice(0, count).every((ray) => scene.pickWithRay(ray, (mesh) => mesh === target).hit))
      throw new Error("A ray missed the ground.");
  };
  const { ours, peer } = await interleave(
    { ours: pick(terrain.meshes[0], RAYS.ours), peer: pick(ground, RAYS.peer) },
    { rounds: 3 },
  );
  row("`scene.pickWithRay`", ours / RAYS.ours, peer / RAYS.peer);

  const walker = new Mesh("walker", scene);
  const ends = { ours: [], peer: [] };
  const walk = (target, who) => () => {
    target.checkCollisions = true;
    for (let at = 0; at < STEPS[who]; at++) {
      const [x, z] = orders.scattered.subarray(2 * at);
      walker.position.set(x, terrain.getHeightAtCoordinates(x, z) + 3, z);
      walker.computeWorldMatrix(true);
      ends[who][at] = walker.moveWithCollisions(new Vector3(0.2, -3, 0.1)).position.y;
    }
    target.checkCollisions = false;
  };
  const steps = await interleave({ ours: walk(terrain.meshes[0], "ours"), peer: walk(ground, "peer") }, { rounds: 3 });
  if (!ends.peer.every((height, at) => Math.abs(height - ends.ours[at]) < 0.01))
    throw new Error("The rivals stop a mesh at different heights.");
  row("`moveWithCollisions`", steps.ours / STEPS.ours, steps.peer / STEPS.peer);
  scene.getEngine().dispose();
  return rows;
}

export default async function benchQueries() {
  const kit = await loadSource("bench/queriesKit.mjs");
  kit.Logger.LogLevels = kit.Logger.ErrorLogLevel;
  return table(
    ["one query", "terrain", "`GroundMesh`", "times as fast"],
    [...(await measure(kit, 129)), ...(await measure(kit, 1025))],
  );
}
