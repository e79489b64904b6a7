/* global kit, timeFrame */
// The fixed flights on which the LOD methods are compared.

const VANCOUVER = { type: "file", url: "/data/N48W125.hgt.zip" };

/** A flight runs between two points, given as shares of the land's width east and north of its middle. */
export const LANDS = {
  Pyrenees: { source: { type: "file", url: "/data/N42E001.hgt" }, from: [-0.3, -0.4], to: [0.15, 0.2] },
  Fuji: {
    source: { type: "file", url: "/data/fuji.png", encoding: "terrain-rgb", cellSize: 62 },
    from: [-0.4, -0.4],
    to: [0.1, 0.05],
  },
  "Vancouver Island, inland": { source: VANCOUVER, from: [-0.35, -0.3], to: [0.25, -0.38] },
  "Vancouver Island, coast": { source: VANCOUVER, from: [-0.18, -0.48], to: [-0.18, -0.25] },
  generated: {
    source: { resolution: 3601, cellSize: 8, maxHeight: 1500, seed: 1 },
    from: [-0.3, -0.4],
    to: [0.15, 0.2],
  },
};

/** Runs in the page. Puts a land on a canvas of 1920 × 1080 and leaves `window.flight`. */
export async function takeOff({ source, from, to }) {
  const { B, PLAIN, createStage, errorMeter, pictureOf } = kit;
  await window.flight?.stage.dispose();
  const stage = await createStage({ backend: "webgl2", width: 1920, height: 1080 });
  new B.DirectionalLight("sun", new B.Vector3(1, -1, 0.4), stage.scene);
  const preset = { ...PLAIN, material: { ...PLAIN.material, quality: "low" }, scatter: [], source };
  const terrain = await stage.terrain(preset);
  const { renderer } = terrain.system;
  const field = terrain.heightField;
  const [width, depth] = [(field.columns - 1) * field.cellSizeX, (field.rows - 1) * field.cellSizeZ];
  const meter = errorMeter(stage, 3);
  // Only the meter's small picture is drawn for the errors, which spares a software GPU the canvas.
  meter.map.renderList = terrain.meshes;

  /** From 0 to 1 the camera climbs from 10 m above the ground to 3 km, looks further and further down, and sways. */
  const flyTo = (t) => {
    const [x, z] = [width * (from[0] + (to[0] - from[0]) * t), depth * (from[1] + (to[1] - from[1]) * t)];
    const heading = Math.atan2(width * (to[0] - from[0]), depth * (to[1] - from[1])) + 0.6 * Math.sin(9 * t);
    const y = (terrain.getHeightAtCoordinates(x, z) || 0) + 10 * 300 ** t;
    // As far out as it can be, or rounding in the depth buffer would be measured too.
    stage.camera.minZ = 4 * 300 ** t;
    stage.look([x, y, z], [x + 1000 * Math.sin(heading), y - 50 - 300 * t, z + 1000 * Math.cos(heading)]);
  };
  const POSES = [0, 0.2, 0.4, 0.6, 0.8, 1];
  const whenReady = async () => {
    while (!meter.map.isReadyForRendering() || ground?.isReady(true) === false)
      await new Promise((resolve) => setTimeout(resolve, 10));
  };
  let ground;

  window.flight = {
    stage,
    field,
    /** Two for each cell that is no hole. */
    fullTriangles() {
      const { columns, rows, heights } = field;
      let cells = 0;
      for (let at = 0; at < columns * (rows - 1); at++)
        if (
          (at + 1) % columns > 0 &&
          heights[at] + heights[at + 1] + heights[at + columns] + heights[at + columns + 1] < Infinity
        )
          cells++;
      return 2 * cells;
    },
    /** Draws Babylon's ground from now on. */
    async useGround() {
      const { columns, rows, minHeight, maxHeight } = field;
      const url = pictureOf(columns, rows, (column, row) =>
        Array(3).fill(Math.round((255 * (field.sample(column, row) - minHeight)) / (maxHeight - minHeight))),
      );
      ground = await new Promise((onReady) =>
        B.CreateGroundFromHeightMap(
          "ground",
          url,
          { width, height: depth, subdivisions: columns - 1, minHeight, maxHeight, onReady },
          stage.scene,
        ),
      );
      ground.material = Object.assign(new B.StandardMaterial("plain", stage.scene), {
        specularColor: B.Color3.Black(),
      });
      terrain.setEnabled(false);
      meter.map.renderList = [ground];
      await whenReady();
    },
    async use(lod) {
      await terrain.setPresetAsync({ ...preset, lod });
      renderer.update();
      await whenReady();
    },
    /** Triangles are the mean of the poses; errors are over all their pixels. */
    async measure() {
      let [errors, triangles, drawCalls] = [[], 0, 0];
      for (const t of POSES) {
        flyTo(t);
        // The two-level method's grid takes some frames to arrive.
        for (let frame = 0; frame < 3; frame++) renderer.beginFrame();
        stage.scene.incrementRenderId();
        meter.map.render();
        triangles += (ground ? ground.getTotalIndices() / 3 : renderer.mesh.triangles) / POSES.length;
        drawCalls = Math.max(drawCalls, ground ? 1 : renderer.mesh.drawCalls);
        errors = errors.concat(await meter.measure((x, z) => terrain.getHeightAtCoordinates(x, z)));
      }
      if (errors.length < 0.3 * POSES.length * 640 * 360)
        throw new Error(`Too little land in view: ${errors.length} pixels.`);
      const sorted = Float64Array.from(errors).sort();
      return {
        triangles: Math.round(triangles),
        drawCalls,
        p99: sorted[Math.floor(0.99 * sorted.length)],
        worst: sorted.at(-1),
        ringSize: renderer.mesh.view.geometry.ringSize,
      };
    },
    /** Mean milliseconds of selection and uploads, over 300 frames at a sample a frame. */
    select() {
      const step = 1 / Math.hypot(field.columns * (to[0] - from[0]), field.rows * (to[1] - from[1]));
      let total = 0;
      for (let frame = -50; frame < 300; frame++) {
        flyTo(0.4 + frame * step);
        renderer.beginFrame();
        if (frame >= 0) total += terrain.stats.updateMs;
      }
      return { ms: total / 300, frames: 350 };
    },
    /** Milliseconds for a frame in the middle of the flight. */
    frame() {
      meter.enabled = false;
      flyTo(0.6);
      for (let frame = 0; frame < 3; frame++) renderer.beginFrame();
      const time = timeFrame(stage);
      meter.enabled = true;
      return time;
    },
  };
}
