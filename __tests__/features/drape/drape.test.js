import { BACKENDS, FULL_PAGE, useScenes } from "../../support/sceneBrowser.js";

const ROAD = {
  type: "LineString",
  coordinates: [
    [10.99, 46.002],
    [11.01, 46.002],
  ],
};
const run = useScenes({ ...FULL_PAGE, routes: { "/road.geojson": JSON.stringify(ROAD), "/page.geojson": "<html>" } });

describe.each(BACKENDS)("on %s", (backend) => {
  test("shapes are drawn as a 2D canvas draws them, near and far, with every LOD method", async () => {
    const errors = await run(
      { backend, rightHanded: backend === "webgpu", width: 96, height: 96 },
      async (stage, { fieldOf, difference, seeded }, { backend }) => {
        const random = seeded(5);
        const ring = (radius, corners) =>
          Array.from({ length: corners }, (_, at) =>
            [Math.cos, Math.sin].map((wave) => radius * (0.7 + 0.1 * random()) * wave((2 * Math.PI * at) / corners)),
          );
        const [rings, line] = [
          [ring(100, 30), ring(45, 7)],
          Array.from({ length: 60 }, (_, at) => [4 * at - 120, 20 + 50 * Math.sin(at / 6)]),
        ];
        const drape = [
          { data: { type: "Polygon", coordinates: rings }, color: "#ff0000" },
          { data: { type: "LineString", coordinates: line }, color: "#0000ff", width: 9 },
        ];
        stage.evenLight();
        stage.lookDown(300, 0, 200, 200);
        const terrain = await stage.plain(
          fieldOf(129, 129, 2, 2, (x, z) => 6 * Math.sin(x / 17) * Math.cos(z / 11)),
          { drape },
          (made) => (made.position.x = 300),
        );
        const errors = [];
        const views = [
          [0, 0, 200, 200],
          [-55, 45, 30, 30],
          [0, 0, 200, 20_000],
        ];
        for (const [type, [east, north, span, altitude]] of [
          ...views.map((view) => ["clipmap", view]),
          ...(backend === "webgl2" ? ["quadtree", "tessellation", "two-level"] : []).map((type) => [type, views[2]]),
        ]) {
          await terrain.updateAsync({ lod: { type } });
          stage.lookDown(300 + east, stage.scene.useRightHandedSystem ? -north : north, span, altitude);
          await terrain.whenCompleteAsync();
          const pen = new OffscreenCanvas(384, 384).getContext("2d");
          Object.assign(pen, {
            fillStyle: "#808080",
            strokeStyle: "#0000ff",
            lineWidth: 9,
            lineJoin: "round",
            lineCap: "round",
          }).fillRect(0, 0, 384, 384);
          pen.setTransform(384 / span, 0, 0, -384 / span, 192 - (384 * east) / span, 192 + (384 * north) / span);
          Object.assign(pen, { fillStyle: "#ff0000" }).fill(
            new Path2D(rings.map((points) => `M${points.join("L")}Z`).join("")),
            "evenodd",
          );
          pen.stroke(new Path2D(`M${line.join("L")}`));
          // Each pixel is the mean of 4 × 4, in linear light. The even light draws white as 250.
          const light = new Float32Array(4 * 96 * 96);
          pen
            .getImageData(0, 0, 384, 384)
            .data.forEach(
              (value, at) =>
                (light[4 * (96 * Math.floor(at / 6144) + ((at % 1536) >> 4)) + (at & 3)] += (value / 255) ** 2.2 / 16),
            );
          errors.push(
            difference(await stage.settledFrame(), {
              data: light.map((value, at) => (at % 4 < 3 ? 250 * value ** (1 / 2.2) : 255)),
            }),
          );
        }
        return errors;
      },
    );
    expect(Math.max(...errors)).toBeLessThan(1);
  });

  test("buildings are merged by cell, stand on the ground, shade it, and follow edits", async () => {
    const result = await run(
      { backend, rightHanded: backend === "webgl2", width: 64, height: 64 },
      async (stage, { B, T, fieldOf }) => {
        const { scene } = stage;
        const north = scene.useRightHandedSystem ? -1 : 1;
        const house = (x, z) => ({
          type: "Feature",
          properties: { height: 10 },
          geometry: {
            type: "Polygon",
            coordinates: [
              [
                [x - 8, z - 8],
                [x + 8, z - 8],
                [x + 8, z + 8],
                [x - 8, z + 8],
              ],
            ],
          },
        });
        const features = Array.from({ length: 40 }, (_, at) => house(60 * (at % 10), 100 + 40 * Math.floor(at / 10)));
        stage.lookDown(0, 100 * north, 64);
        const terrain = await stage.plain(
          fieldOf(65, 33, 20, 20, (x) => 0.05 * x),
          {
            sky: { sunAltitude: 40, sunAzimuth: 90, haze: 0 },
            drape: [{ type: "buildings", data: { type: "FeatureCollection", features }, roofColor: "#ff0000" }],
          },
        );
        const blocks = () => scene.meshes.filter(({ name }) => name.includes("buildings"));
        const roof = () =>
          blocks()
            .map(
              (mesh) =>
                new B.Ray(new B.Vector3(1, 500, 102 * north), B.Vector3.Down()).intersectsMesh(mesh).pickedPoint?.y,
            )
            .find(Boolean);
        const frame = await stage.settledFrame();
        const result = {
          meshes: blocks().length,
          roof: roof(),
          top: frame.at(32, 32),
          west: frame.at(19, 32)[0],
          east: frame.at(45, 32)[0],
        };
        new T.TerrainEditor(terrain).apply({
          type: "flatten",
          x: 0,
          z: 100 * north,
          radius: 150,
          height: 30,
          strength: 1,
        });
        await terrain.whenCompleteAsync();
        const raised = roof() - terrain.getHeightAtCoordinates(0, 100 * north);
        const ground = terrain.getHeightAtCoordinates(0, 100 * north);
        features.push(house(-500, 0));
        await terrain.updateAsync({
          drape: [{ type: "buildings", data: { type: "FeatureCollection", features }, roofColor: "#ff0000" }],
        });
        await terrain.whenCompleteAsync();
        const grown = blocks().length;
        await terrain.updateAsync({ drape: [] });
        return { ...result, raised, ground, grown, left: blocks().length };
      },
    );
    expect(result).toMatchObject({
      meshes: 2,
      roof: expect.closeTo(10.4),
      ground: expect.closeTo(30, 0),
      raised: expect.closeTo(10, 0),
      grown: 3,
      left: 0,
    });
    expect(result.top[0]).toBeGreaterThan(100 + result.top[1]);
    expect(result.west).toBeLessThan(0.75 * result.east);
  });
});

test("a file in degrees lies where geographicToWorld says, and entries that fail are reported without it", async () => {
  const { errors, on, off } = await run(
    { backend: "webgl2", allow: "404", width: 64, height: 64 },
    async (stage, { T }) => {
      const errors = [];
      const georeference = { crs: "EPSG:4326", west: 10.995, north: 46.005, stepX: 0.01 / 32, stepY: 0.01 / 32 };
      const field = new T.HeightField({
        columns: 33,
        rows: 33,
        heights: new Float32Array(33 * 33),
        cellSizeX: 24.2,
        cellSizeZ: 34.7,
        georeference,
      });
      stage.evenLight();
      const drape = ["/missing.geojson", "/road.geojson", "/page.geojson"].map((data) => ({ data, color: "#0000ff" }));
      const terrain = await stage.plain(field, { drape }, (made) =>
        made.onErrorObservable.add((error) => errors.push(error.message)),
      );
      const { x, z } = terrain.geographicToWorld(11.001, 46.002);
      stage.lookDown(x, z, 64);
      const frame = await stage.settledFrame();
      return {
        errors: errors.sort(),
        on: [frame.at(32, 30), frame.at(32, 33)],
        off: [frame.at(32, 27), frame.at(32, 36)],
      };
    },
  );
  expect(errors).toEqual([
    expect.stringMatching(/missing\.geojson.*404/),
    expect.stringMatching(/drape\[2\]\.data, "\/page\.geojson", is not GeoJSON/),
  ]);
  expect([on, off].map((pixels) => pixels.map(([red, , blue]) => blue - red > 200))).toEqual([
    [true, true],
    [false, false],
  ]);
});
