import { BACK_ENDS, brightness, centre, difference, useStage } from "../sky/stage.js";

const run = useStage();
const isRed = ([red, green]) => red > green + 20;

/** A red pillar, 4 m high and 40 m north of an eye 4 m above still water. */
async function pillar(
  { scene, camera, Skydome, addWater, look, box, draw },
  { far = 0, maxZ = 10_000, logarithmic = false, reflections = true },
) {
  const sky = new Skydome("sky", scene, { clouds: 0 });
  const mesh = box([far + 5, 100, scene.useRightHandedSystem ? -40 : 40], [4, 8, 0.1]);
  mesh.material.useLogarithmicDepth = logarithmic;
  camera.position.set(far, 104, 0);
  camera.maxZ = maxZ;
  // A little off level, or a row of pixel centres would lie exactly on the horizon.
  look(0, 0.2);
  await addWater({ level: 100, waves: 0, reflections }, { mesh, sky });
  return draw();
}

describe.each(BACK_ENDS)("on %s", (backEnd) => {
  test("still water mirrors the land upside down, the same at any range, depth mode, handedness and origin", async () => {
    const usual = await run(backEnd, pillar, {});
    // 77 pixels a unit of slope: the top is at row 32, the waterline at 39.7, and the image of the top at 47.4.
    const column = usual.map((row) => row[42]);
    expect([30, 35, 43, 45, 50].map((row) => isRed(column[row]))).toEqual([false, true, true, true, false]);
    expect(isRed(usual[44][22])).toBe(false);
    const ways = [
      [{ maxZ: 60 }],
      [{ maxZ: 0 }],
      [{ logarithmic: true }],
      [{}, { reverseDepth: true }],
      [{}, { rightHanded: true }],
      [{ far: 1e7 }, { largeWorld: true }],
    ];
    for (const [input, options] of ways) {
      expect([input, options, difference(await run(backEnd, pillar, input, options), usual) <= 3]).toEqual([
        input,
        options,
        true,
      ]);
    }
  });

  test("the land shows in the mirror only with reflections on", async () => {
    const [on, off] = [await run(backEnd, pillar, {}), await run(backEnd, pillar, { reflections: false })];
    expect(off[44][42][1]).toBeGreaterThan(on[44][42][1] + 40);
  });

  test("from above, the sea bed shows through, open sea has the water's colour, and the level follows the node", async () => {
    const { pictures, before, after } = await run(
      backEnd,
      async ({ scene, Skydome, addWater, waterSettings, census, look, box, draw }) => {
        const sky = new Skydome("sky", scene, { clouds: 0, haze: 0 });
        const bed = box([0, -1, 0], [3, 1, 3], { color: "#ffff00" });
        look(0, -89);
        await draw();
        const before = census();
        const water = await addWater({ color: "#006030" }, { mesh: bed, sky });
        const pictures = [await draw()];
        water.show(waterSettings({ color: "#600030" }));
        water.host.node.position.y = -5;
        pictures.push(await draw());
        water.dispose();
        return { pictures, before, after: census() };
      },
    );
    const [flooded, drained] = pictures;
    expect(centre(flooded)[0]).toBeGreaterThan(220);
    expect(centre(flooded)[0]).toBeLessThan(250);
    expect(difference(flooded[2][2], [0, 0x60, 0x30])).toBeLessThan(16);
    expect(centre(drained)).toEqual([255, 255, 0]);
    expect(difference(drained[2][2], [0x60, 0, 0x30])).toBeLessThan(16);
    expect(after).toEqual(before);
  });

  test("the sun glitters on the water below it, and far water melts into the haze under any image processing", async () => {
    const { toward, away, hazy } = await run(
      backEnd,
      async ({ scene, camera, Skydome, ImageProcessingPostProcess, addWater, look, draw }) => {
        const sky = new Skydome("sky", scene, { clouds: 0, sunAzimuth: 70, sunAltitude: 25 });
        await addWater({}, { sky });
        camera.position.y = 800;
        const toward = (look(70, -25), await draw());
        const away = (look(110, -25), await draw());
        await sky.updateAsync({ haze: 0.75 });
        look(200, 0);
        const hazy = [await draw()];
        Object.assign(scene.imageProcessingConfiguration, { toneMappingEnabled: true, exposure: 0.5 });
        hazy.push(await draw());
        new ImageProcessingPostProcess("grade", 1, camera, undefined, undefined, false, 2);
        return { toward, away, hazy: [...hazy, await draw()] };
      },
    );
    expect(brightness(centre(toward))).toBeGreaterThan(brightness(centre(away)) + 40);
    for (const picture of hazy) {
      expect(difference(picture[34], picture[32])).toBeLessThanOrEqual(2);
      expect(brightness(picture[64][32])).toBeLessThan(brightness(centre(picture)) - 15);
    }
  });

  test("waves seen from the air do not repeat at the period of their texture", async () => {
    const [here, there] = await run(backEnd, async ({ scene, camera, Skydome, addWater, look, draw }) => {
      await addWater({ waves: 0.6 }, { sky: new Skydome("sky", scene, { clouds: 0, sunAltitude: 85, haze: 0 }) });
      const views = [];
      // 16384 / 43 m is the tile of the swell.
      for (const x of [0, 16384 / 43]) {
        camera.position.set(x, 600, 0);
        look(0, -89);
        views.push(await draw());
      }
      return views;
    });
    // Differences between neighbours leave out the broad sheen that both views share.
    const [a, b] = [here, there].map((picture) =>
      picture.flatMap((row) => row.slice(1).map((pixel, x) => brightness(pixel) - brightness(row[x]))),
    );
    const dot = (u, v) => u.reduce((sum, value, i) => sum + value * v[i], 0);
    expect(Math.sqrt(dot(a, a) / a.length)).toBeGreaterThan(2);
    expect(dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))).toBeLessThan(0.2);
  });
});
