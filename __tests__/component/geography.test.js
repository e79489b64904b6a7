import { execFileSync } from "node:child_process";
import { testWithGdalAndData } from "../support/gdal.js";
import { BACKENDS, useScenes } from "../support/sceneBrowser.js";
import { dataPath, testWithData } from "../support/sharedData.js";

const run = useScenes();

const gdalValues = (file, places, ...flags) =>
  execFileSync("gdallocationinfo", ["-valonly", "-wgs84", ...flags, dataPath(file)], {
    input: places.map((place) => place.join(" ")).join("\n"),
  })
    .toString()
    .trim()
    .split("\n")
    .map(Number);

for (const rightHanded of [false, true]) {
  testWithGdalAndData(
    `places on the Pyrenees have GDAL's heights, and curvature sinks them by d² / 2R (right-handed: ${rightHanded})`,
    async () => {
      const places = [
        [1.5, 42.5],
        [1.1, 42.9],
        [1.925, 42.05],
      ];
      const seen = await run({ backend: "webgl2", rightHanded, places }, async (stage, { B, PLAIN }, { places }) => {
        const terrain = await stage.terrain({ ...PLAIN, source: { type: "file", url: "/data/N42E001.hgt" } }, (node) =>
          node.position.set(500, 10, -300),
        );
        const flat = places.map((place) => terrain.geographicToWorld(...place));
        await terrain.updateAsync({ source: { curvature: true } });
        return places.map((place, k) => {
          const curved = terrain.geographicToWorld(...place);
          const hit = terrain.intersectsRay(new B.Ray(curved.add(new B.Vector3(0, 500, 0)), B.Vector3.Down()));
          return {
            flat: flat[k].subtract(terrain.position).asArray(),
            sunk: flat[k].y - curved.y,
            ray: hit.distance,
            back: terrain.worldToGeographic(curved),
          };
        });
      });
      gdalValues("N42E001.hgt", places).forEach((height, k) => {
        const {
          flat: [x, y, z],
          sunk,
          ray,
          back,
        } = seen[k];
        expect([y, ray, back.height]).toEqual([height, 500, height].map((value) => expect.closeTo(value, 2)));
        expect([back.longitude, back.latitude]).toEqual(places[k].map((value) => expect.closeTo(value, 7)));
        expect(Math.abs(sunk - (x * x + z * z) / (2 * 6_375_000))).toBeLessThan(1);
      });
      expect(Math.sign(seen[1].flat[2])).toBe(rightHanded ? -1 : 1);
    },
  );
}

describe.each(BACKENDS)("%s", (backend) => {
  testWithData("two terrains with one origin meet without a seam", async () => {
    const { open, step } = await run({ backend }, async (stage, { PLAIN }) => {
      const load = (url) =>
        stage.terrain({
          ...PLAIN,
          source: { type: "file", url, origin: { longitude: 1.5, latitude: 42 }, curvature: true },
        });
      const [north, south] = [await load("/data/N42E001.hgt"), await load("/data/N41E001.hgt.zip")];
      const along = Array.from({ length: 200 }, (_, k) => 400 * k - 40_000);
      const step = Math.max(
        ...along.map((x) => Math.abs(north.getHeightAtCoordinates(x, 0) - south.getHeightAtCoordinates(x, 0))),
      );
      let open = 0;
      for (const [from, to] of [
        [
          [0, 1800, -1500],
          [0, 500, 0],
        ],
        [
          [9000, 9000, -9000],
          [9000, 0, 0],
        ],
        [
          [-3000, 30_000, 14_000],
          [-3000, 0, 0],
        ],
        [
          [-20_000, 5000, 500],
          [-12_000, 0, 0],
        ],
      ]) {
        stage.look(from, to);
        open += stage.frame().data.filter((value, at) => at % 4 === 0 && value > 200).length;
      }
      return { open, step };
    });
    expect(step).toBeLessThan(0.01);
    expect(open).toBe(0);
  });

  testWithGdalAndData("land cover in another projection colours the places that GDAL says", async () => {
    const { places, drawn } = await run({ backend, width: 400, height: 400 }, async (stage, { B, PLAIN }) => {
      stage.evenLight();
      stage.lookDown(0, 0, 16_000, 5000);
      const layers = [{ texture: "#000" }, { texture: "#0f0", classes: [4] }];
      const terrain = await stage.terrain({
        sky: false,
        source: { type: "file", url: "/data/zion-srtm.tif" },
        material: { ...PLAIN.material, layers, classMap: "/data/zion-landcover.tif" },
      });
      const frame = stage.frame();
      const pixels = Array.from({ length: 900 }, (_, k) => [5 + 13 * (k % 30), 5 + 13 * Math.floor(k / 30)]);
      const places = pixels
        .map(([x, y]) => terrain.worldToGeographic(new B.Vector3(40 * (x - 199.5), 0, 40 * (199.5 - y))))
        .map(({ longitude, latitude }) => [longitude, latitude]);
      return { places, drawn: pixels.map((pixel) => frame.at(...pixel)[1] > 186) };
    });
    const agreement = (shift) =>
      gdalValues(
        "zion-landcover.tif",
        places.map(([longitude, latitude]) => [longitude + shift, latitude]),
      ).filter((value, k) => (value === 4) === drawn[k]).length / 900;
    // Pixels on a class's border can go either way; 100 m to the side, far more are wrong.
    expect(agreement(0)).toBeGreaterThan(0.94);
    expect(agreement(0.0011)).toBeLessThan(0.88);
  });

  testWithGdalAndData("packed texture sets draw with their own mean colour and with relief", async () => {
    const { means, contrast } = await run({ backend }, async (stage, { B, fieldOf }) => {
      const even = stage.evenLight();
      stage.lookDown(0, 0, 8);
      const texture = {
        albedoHeight: "/data/textures/rock023_alb_ht.png",
        normalRoughness: "/data/textures/rock023_nrm_rgh.png",
      };
      const terrain = await stage.plain(
        fieldOf(9, 9, 2, 2, () => 0),
        { material: { detail: { strength: 0 }, layers: [{ texture }] } },
      );
      const channel = (k) => Array.from(stage.frame().data.filter((_, at) => at % 4 === k));
      const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
      const means = [0, 1, 2].map((k) => mean(channel(k)));
      even.dispose();
      new B.DirectionalLight("sun", new B.Vector3(1, -0.4, 0), stage.scene).intensity = 5;
      const contrast = [];
      for (const bump of [0, 1]) {
        await terrain.updateAsync({ material: { layers: [{ texture, bump }] } });
        contrast.push(mean(channel(1).map((value, at, all) => Math.abs(value - all.at(at - 1)))));
      }
      return { means, contrast };
    });
    const bands = JSON.parse(
      execFileSync("gdalinfo", [
        "-json",
        "-stats",
        "--config",
        "GDAL_PAM_ENABLED",
        "NO",
        dataPath("textures/rock023_alb_ht.png"),
      ]),
    ).bands;
    means.forEach((mean, k) => expect(Math.abs(mean - bands[k].mean)).toBeLessThan(6));
    expect(contrast[1]).toBeGreaterThan(1.3 * contrast[0]);
  });
});
