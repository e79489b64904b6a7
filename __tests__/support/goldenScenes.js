// The scenes of the golden pictures. Each `build(stage, kit, options)` runs in the browser, and uses the public API alone.
// Between them they run every shader. Changing a scene means renewing its picture: see goldenPictures.test.js.

const hills = (x, z) =>
  30 + 22 * Math.sin(x / 47 + 1) * Math.cos(z / 39) + 7 * Math.sin(x / 13 + z / 17) + 1.5 * Math.sin(x / 3.1 - z / 4.3);

/** Plain colours by height and slope, which leave a picture to the shape of the land. */
const BANDS = [
  { texture: "#587a38" },
  { texture: "#c8b888", height: [-1000, 20], heightBlend: 4 },
  { texture: "#80706a", slope: [38, 90] },
];

const feature = (type, coordinates, properties = {}) => ({
  type: "Feature",
  properties,
  geometry: { type, coordinates },
});
const collection = (...features) => ({ type: "FeatureCollection", features });
const rectangle = (x, z, width, depth) => [
  [x, z],
  [x + width, z + 0.2 * width],
  [x + width - 0.2 * depth, z + depth + 0.2 * width],
  [x - 0.2 * depth, z + depth],
  [x, z],
];

/** A rough land with a hole, in the colours of a debug view, under one method's levels of detail. */
const lodScene = (lod, debug) => ({
  async build(stage, { fieldOf }) {
    stage.look([-215, 85, -190], [-60, 10, -40]);
    const height = (x, z) => (Math.hypot(x + 130, z + 130) < 12 ? NaN : hills(x, z));
    await stage.plain(fieldOf(513, 449, 1, 1, height), { lod, debug });
  },
});

/** The streamed scene's tiles, for `bakedSet`. */
export const GOLDEN_TILES = {
  samples: 257,
  cellSize: 10,
  range: [20, 140],
  height: (column, row) => 80 + 40 * Math.sin(column / 11) * Math.cos(row / 14) + 8 * Math.sin(column / 3 + row / 4),
  imagery: {
    colour: (column, row) => [
      40 + 0.7 * column,
      (Math.floor(column / 8) + Math.floor(row / 8)) & 1 ? 170 : 90,
      220 - 0.7 * row,
    ],
  },
};

export const GOLDEN_SCENES = {
  /** The whole way from a seed: erosion, every kind of rule, the land's own shadows and haze. */
  eroded: {
    async build(stage) {
      stage.look([-560, 430, -640], [0, 230, 0]);
      await stage.terrain({
        source: {
          resolution: 129,
          cellSize: 10,
          maxHeight: 380,
          featureSize: 700,
          algorithm: "ridged",
          filters: [{ type: "fluvial", strength: 0.25, valleySize: 120 }, { type: "droplet" }],
        },
        material: {
          layers: [
            { texture: "#587a38" },
            { texture: "#24451f", patches: 0.5, height: [0, 200], noise: 0.5 },
            { texture: "#a08a50", aspect: [200, 290], opacity: 0.7 },
            { texture: "#80706a", slope: [40, 90], noise: 0.4 },
            { texture: "#a04828", wear: [0.85, 1] },
            { texture: "#d8c890", sediment: [0.2, 1] },
            { texture: "#f0f0f8", height: [270, 1000], curvature: [0, 1] },
            { texture: "#2858c0", flow: [0.55, 1] },
          ],
        },
        sky: { sunAltitude: 18, sunAzimuth: 280, clouds: 0, haze: 0.2 },
      });
    },
  },

  /** Built-in textures from close by: anti-tiling, blending by relief, side projections, normal maps and grain. */
  textures: {
    async build(stage, { fieldOf }) {
      stage.camera.minZ = 0.2;
      stage.look([-1, 2.6, -9], [1, 1.6, 0]);
      const knoll = (x, z) => 0.05 * x + 7 / (1 + Math.exp(Math.hypot(x - 4, z - 5) - 7));
      await stage.plain(fieldOf(129, 129, 0.5, 0.5, knoll), {
        material: {
          layers: [
            { texture: "grass" },
            { texture: "gravel", height: [0.15, 1.5], heightBlend: 0.5 },
            { texture: "sandstone", slope: [35, 90] },
          ],
          detail: { strength: 1, scale: 2 },
        },
        sky: { sunAltitude: 35, sunAzimuth: 230, clouds: 0, haze: 0 },
      });
    },
  },

  /** A splat map, a class map and a tinting colour map over a picture as texture, at low quality. */
  masks: {
    async build(stage, { fieldOf, pictureOf }) {
      stage.evenLight();
      stage.look([10, 190, -110], [0, 20, -10]);
      const url = pictureOf(32, 24, (x, y) => [x < 12 && y < 14 ? 255 : 0, Math.max(0, 16 * y - 150), 0]);
      await stage.plain(fieldOf(129, 97, 2, 2, hills), {
        material: {
          quality: "low",
          layers: [
            { texture: pictureOf(16, 16, (x, y) => (x < 8 === y < 5 ? [220, 210, 190] : [130, 140, 120])), scale: 40 },
            { texture: "#d04030", mask: { url, channel: "r" } },
            { texture: "#3060d0", mask: { url, channel: "g" } },
            { texture: "#30b050", classes: [5] },
          ],
          classMap: pictureOf(20, 20, (x, y) => Array(3).fill(x > 12 && y > 2 && y < x - 4 ? 5 : 1)),
          colorMap: { url: pictureOf(16, 16, (x, y) => [255 - 7 * x, 255, 255 - 7 * y]), mode: "tint" },
        },
      });
    },
  },

  /** Strokes of several kinds, five painted layers and a hole, at high quality on a node that has been moved. */
  edited: {
    async build(stage, { T, fieldOf }) {
      const [x, y, z] = [3000, -200, -1500];
      stage.look([x, y + 130, z - 130], [x, y + 20, z - 10]);
      const paints = ["#d04030", "#3060d0", "#e0c030", "#f0f0f0", "#303030"].map((texture) => ({
        texture,
        opacity: 0,
      }));
      const terrain = await stage.plain(
        fieldOf(129, 129, 2, 2, (east, north) => 0.5 * hills(east, north)),
        { material: { quality: "high", layers: [BANDS[0], BANDS[2], ...paints] }, sky: { clouds: 0, haze: 0 } },
        (node) => node.position.set(x, y, z),
      );
      const at = (east, north) => ({ x: x + east, z: z + north });
      new T.TerrainEditor(terrain).apply([
        { type: "raise", ...at(-60, 40), radius: 40, amount: 35 },
        { type: "flatten", ...at(60, 40), radius: 35, height: y + 30 },
        { type: "road", layer: 6, points: [at(-110, -50), at(-20, -65), at(40, -40), at(110, -60)] },
        ...[2, 3, 4, 5].map((layer, k) => ({
          type: "paint",
          ...at(22 * k - 45, -15),
          radius: 24,
          layer,
          strength: 0.8,
        })),
        { type: "hole", ...at(5, 45), radius: 14 },
      ]);
    },
  },

  /** Draped lines, areas and points, and buildings with their shade, in a right-handed scene. */
  village: {
    stage: { rightHanded: true },
    async build(stage, { fieldOf }) {
      stage.look([-20, 65, 85], [0, 8, 0]);
      const ground = collection(
        feature("Polygon", [rectangle(-70, -40, 50, 35), rectangle(-55, -28, 15, 12)], {
          fill: "#d0b040",
          "fill-opacity": 0.8,
        }),
        feature("LineString", [
          [-100, 10],
          [-20, 0],
          [15, -25],
          [100, -10],
        ]),
        feature(
          "LineString",
          [
            [0, -70],
            [-5, 100],
          ],
          { stroke: "#e0e0e0", width: 1.5 },
        ),
        feature("Point", [25, -42], { "marker-color": "#3060d0", width: 12 }),
      );
      const blocks = collection(
        feature("Polygon", [rectangle(-40, 20, 22, 14)], { height: 18 }),
        feature("Polygon", [rectangle(15, -5, 34, 30), rectangle(23, 5, 14, 12)], { fill: "#c08070" }),
      );
      await stage.plain(
        fieldOf(129, 129, 2, 2, (x, z) => 0.25 * hills(x, z)),
        {
          material: { layers: [BANDS[0]], selfShadows: true, occlusion: 1 },
          drape: [
            { type: "ground", data: ground },
            { type: "buildings", data: blocks },
          ],
          sky: { sunAzimuth: 130, clouds: 0, haze: 0.4 },
        },
      );
    },
  },

  /** Near shapes, far cards and the shade of both, in haze, with a hill's shadow across them. */
  scatter: {
    stage: { scatter: true },
    async build(stage, { fieldOf }) {
      stage.look([10, 24, -120], [0, 6, -20]);
      await stage.plain(
        fieldOf(129, 129, 4, 4, (x, z) => 60 * Math.exp(-((x + 75) ** 2 + (z + 10) ** 2) / 1500)),
        {
          material: { layers: [{ texture: "#8a9858" }], selfShadows: true, occlusion: 1 },
          scatter: [
            { mesh: "conifer", density: 22, distance: 350 },
            { mesh: "broadleaf", density: 8, distance: 350, color: "#b07020" },
            { mesh: "rock", density: 20, distance: 120, scale: [2, 3] },
          ],
          sky: { sunAltitude: 22, sunAzimuth: 265, clouds: 0, haze: 0.45 },
        },
      );
    },
  },

  /** A shore, its mirror image and the sun's path on the waves, under the physical sky. */
  water: {
    async build(stage, { fieldOf }) {
      stage.look([30, 20, -250], [20, 8, 0]);
      const island = (x, z) =>
        (70 + hills(x, z)) * Math.exp(-((x + 40) ** 2 + z * z) / 14_000) -
        70 * Math.min(1, 0.7 + (x * x + z * z) / 2e5);
      await stage.plain(fieldOf(129, 129, 4, 4, island), {
        material: { layers: [BANDS[0], { texture: "#c8b888", height: [-1000, 5], heightBlend: 3 }] },
        water: { level: 0, waves: 0.3 },
        sky: { type: "physical", sunAltitude: 14, sunAzimuth: 20, clouds: 0.5, haze: 0.15 },
      });
    },
  },

  /** Cascaded shadow maps alone: the land, with a hole in its ridge, and a box cast into them. */
  shadows: {
    async build(stage, { B, fieldOf }) {
      stage.camera.maxZ = 500;
      stage.look([30, 95, -110], [5, 0, -10]);
      const ridge = (x, z) =>
        Math.hypot(x + 40, z + 10) < 14 ? NaN : (38 + 8 * Math.sin(z / 9)) * Math.exp(-((x + 40) ** 2) / 160);
      const terrain = await stage.plain(fieldOf(129, 129, 2, 2, ridge), {
        material: { layers: [{ texture: "#b0a890" }] },
      });
      stage.evenLight().intensity = 0.2;
      const sun = Object.assign(new B.DirectionalLight("sun", new B.Vector3(1, -0.6, 0.1), stage.scene), {
        intensity: 5,
      });
      const box = B.CreateBox("box", { size: 12 }, stage.scene);
      box.position.set(45, 10, -45);
      box.material = Object.assign(new B.StandardMaterial("box", stage.scene), {
        diffuseColor: new B.Color3(0.2, 0.05, 0.03),
      });
      Object.assign(new B.CascadedShadowGenerator(512, sun), { numCascades: 2, bias: 0.012 })
        .addShadowCaster(terrain.meshes[0])
        .addShadowCaster(box);
    },
  },

  /** What the depth renderer holds, as a picture with a band for each 64 m. */
  depth: {
    async build(stage, { fieldOf }) {
      stage.camera.maxZ = 512;
      stage.look([-90, 110, -140], [0, 10, -20]);
      await stage.plain(fieldOf(129, 129, 2, 2, (x, z) => (Math.hypot(x + 20, z + 60) < 14 ? NaN : hills(x, z))));
      const map = stage.scene.enableDepthRenderer(stage.camera, false, true).getDepthMap();
      return async () => {
        const { width, height } = stage;
        const depths = await map.readPixels();
        const stride = depths.length / (width * height);
        return Uint8ClampedArray.from({ length: 4 * width * height }, (_, at) => {
          const [column, row] = [(at >> 2) % width, height - 1 - Math.floor(at / 4 / width)];
          const depth = depths[stride * (row * width + column)];
          return [255 * depth, 128 + 127 * Math.sin(16 * Math.PI * depth), 128, 255][at % 4];
        });
      };
    },
  },

  /** From the top: an outline, the geometry buffer's normals, and the pre-pass's velocities after a step of the camera. */
  passes: {
    async build(stage, { B, fieldOf }) {
      const { scene, camera, width, height } = stage;
      const [NORMAL, VELOCITY] = [1, 2];
      stage.evenLight();
      stage.look([-90, 70, -140], [0, 0, -20]);
      const field = fieldOf(129, 129, 2, 2, (x, z) => (Math.hypot(x + 20, z + 60) < 14 ? NaN : hills(x, z)));
      const terrain = await stage.plain(field);
      const mesh = Object.assign(terrain.meshes[0], {
        renderOutline: true,
        outlineWidth: 4,
        outlineColor: B.Color3.Blue(),
      });
      // An outline is culled as whatever was drawn before it, which differs between the back ends.
      terrain.material.backFaceCulling = false;
      const buffer = scene.enableGeometryBufferRenderer();
      const settle = async () => {
        for (let frame = 0; frame < 4; frame++) {
          await new Promise((resolve) => setTimeout(resolve));
          await stage.settledFrame();
        }
      };
      return async () => {
        await settle();
        const { data } = stage.frame();
        const normals = await buffer.getGBuffer().textures[NORMAL].readPixels();
        // Babylon cannot draw outlines during a pre-pass.
        mesh.renderOutline = false;
        const prePass = scene.enablePrePassRenderer();
        const reader = new B.PassPostProcess("reader", 1, camera);
        reader._prePassEffectConfiguration = { name: "velocity", texturesRequired: [VELOCITY] };
        await settle();
        camera.position.x += 6;
        stage.render();
        const velocities = await prePass.getRenderTarget().textures[prePass.getIndex(VELOCITY)].readPixels();
        return data.map((value, at) => {
          const row = Math.floor(at / 4 / width);
          const flipped = at + 4 * width * (height - 1 - 2 * row);
          if (at % 4 === 3 || row < 0.45 * height) return value;
          return row < 0.8 * height ? 128 + 127 * normals[flipped] : velocities[flipped];
        });
      };
    },
  },

  /** Streamed heights and imagery, which gives way to the layers near the camera. */
  streamed: {
    async build(stage, kit, { tilesUrl }) {
      stage.look([-300, 230, -500], [0, 60, 0]);
      await stage.terrain({
        source: { type: "tiles", url: tilesUrl, fade: 0, imagery: { detailDistance: 400 } },
        lod: { ringSize: 128 },
        material: { layers: [BANDS[0]], selfShadows: false, occlusion: 0 },
        sky: { clouds: 0, haze: 0.2 },
      });
    },
  },

  /** Endless land, 60 km from the origin, under clouds at dusk. */
  endless: {
    async build(stage) {
      stage.look([50_000, 260, -33_000], [50_300, 260, -32_500]);
      await stage.terrain({
        source: { endless: true, cellSize: 8, maxHeight: 260, featureSize: 700, octaves: 5, seed: 3 },
        lod: { ringSize: 128, viewDistance: 3000 },
        material: { quality: "low", layers: [BANDS[0], { texture: "#d0c8c0", height: [150, 1000], noise: 0.5 }] },
        sky: { sunAltitude: 9, sunAzimuth: 55, clouds: 0.55 },
      });
    },
  },

  clipmap: lodScene({ type: "clipmap", ringSize: 128 }, "morph"),
  quadtree: lodScene({ type: "quadtree", pixelError: 8 }, "levels"),
  tessellation: lodScene({ type: "tessellation", detail: 0.15 }, "levels"),
  "two-level": lodScene({ type: "two-level", size: [128, 128], coarseTriangles: 512 }, "morph"),
};
