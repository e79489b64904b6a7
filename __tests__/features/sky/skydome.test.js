import { BACK_ENDS, brightness, centre, difference, useStage } from "./stage.js";

const run = useStage();

describe.each(BACK_ENDS)("on %s", (backEnd) => {
  test.each([false, true])(
    "the disc and the light are at the sun's bearing (right-handed: %s)",
    async (rightHanded) => {
      const { picture, direction } = await run(
        backEnd,
        async ({ scene, Skydome, look, draw }) => {
          const sky = new Skydome("sky", scene, { sunAzimuth: 60, sunAltitude: 30, clouds: 0 });
          look(60, 30);
          return { picture: await draw(), direction: sky.sun.direction.asArray() };
        },
        null,
        { rightHanded },
      );
      expect(centre(picture)).toEqual([255, 255, 255]);
      for (const [y, x] of [
        [26, 32],
        [38, 32],
        [32, 26],
        [32, 38],
      ])
        expect(picture[y][x][0]).toBeLessThan(215);
      expect(difference(direction, [-0.75, -0.5, rightHanded ? 0.433 : -0.433])).toBeLessThan(0.001);
    },
  );

  test("it is the same sky, behind what is near, at any range, depth mode and origin", async () => {
    const scenery = async (
      { scene, camera, Skydome, look, box, draw },
      { maxZ = 10_000, logarithmic = false, far = 0 },
    ) => {
      // The box is made first, so that it is drawn before the sky.
      box([far, 10, 1.6], [0.2, 0.2, 0.2]).material.useLogarithmicDepth = logarithmic;
      new Skydome("sky", scene, { haze: 0 });
      camera.position.x = far;
      camera.maxZ = maxZ;
      look(0, 0);
      return draw();
    };
    const usual = await run(backEnd, scenery, {});
    expect(centre(usual)).toEqual([255, 0, 0]);
    expect(usual.flat().filter(([, green]) => green < 90).length).toBeLessThan(150);
    for (const [input, options] of [
      [{ maxZ: 2 }],
      [{ maxZ: 0 }],
      [{ logarithmic: true }],
      [{}, { reverseDepth: true }],
      [{ far: 1e8 }, { largeWorld: true }],
    ]) {
      expect([input, options, difference(await run(backEnd, scenery, input, options), usual) <= 1]).toEqual([
        input,
        options,
        true,
      ]);
    }
  });

  test("an orthographic camera sees a dithered gradient, and the depth map sees nothing", async () => {
    const { picture, depths } = await run(backEnd, async ({ scene, camera, Skydome, DepthRenderer, look, draw }) => {
      new Skydome("sky", scene, { clouds: 0, sunAzimuth: 180 });
      camera.mode = 1;
      look(0, 30);
      const renderer = new DepthRenderer(scene);
      renderer.forceDepthWriteTransparentMeshes = true;
      scene.customRenderTargets.push(renderer.getDepthMap());
      return {
        picture: await draw(),
        depths: [...new Set((await renderer.getDepthMap().readPixels()).filter((_, i) => i % 4 === 0))],
      };
    });
    expect(picture[64][32][0]).toBeGreaterThan(picture[0][32][0] + 30);
    const reds = picture.slice(30, 40).map((row) => row.slice(24, 40).map(([red]) => red));
    const flickers = reds.flatMap((row) => row.filter((red, x) => x > 0 && red !== row[x - 1]));
    expect(flickers.length).toBeGreaterThan(20);
    expect(depths).toEqual([1]);
  });

  test("what is lost in the haze has the colour of the horizon, under any image processing", async () => {
    const pictures = await run(
      backEnd,
      async ({ scene, camera, Skydome, ImageProcessingPostProcess, look, box, draw }) => {
        const sky = new Skydome("sky", scene, { haze: 1 });
        sky.setLandSize(1000);
        box([1000, -990, 3000], [2000, 2000, 10]);
        look(0, 0);
        const result = [await draw()];
        Object.assign(scene.imageProcessingConfiguration, {
          toneMappingEnabled: true,
          toneMappingType: 1,
          exposure: 0.6,
        });
        result.push(await draw());
        new ImageProcessingPostProcess("grade", 1, camera, undefined, undefined, false, 2);
        result.push(await draw());
        await sky.updateAsync({ sunAltitude: 2 });
        result.push(await draw());
        await sky.updateAsync({ type: "physical", haze: 1 });
        return [...result, await draw()];
      },
    );
    expect(pictures[0][60][10]).toEqual([0xb0, 0xcb, 0xea]);
    for (const picture of pictures)
      expect(difference(picture.slice(32), Array(33).fill(Array(65).fill(picture[40][45])))).toBeLessThanOrEqual(1);
    expect(difference(pictures[0], pictures[1])).toBeGreaterThan(20);
    expect(difference(pictures[1], pictures[2])).toBeLessThanOrEqual(2);
  });

  test("dusk is red and night is dark, and moving the sun compiles nothing", async () => {
    const { pictures, compiled, nightSun } = await run(backEnd, async ({ engine, scene, Skydome, look, box, draw }) => {
      const sky = new Skydome("sky", scene, { sunAzimuth: 0 });
      box([0, 0, 20], [5, 5, 5]).material.disableLighting = false;
      look(10, 3);
      const pictures = [await draw()];
      let compiled = 0;
      engine.createEffect = new Proxy(engine.createEffect, {
        apply: (...call) => (compiled++, Reflect.apply(...call)),
      });
      for (const sunAltitude of [1, -30]) {
        void sky.updateAsync({ sunAltitude });
        pictures.push(await draw());
      }
      return { pictures, compiled, nightSun: sky.sun.intensity };
    });
    const [day, dusk, night] = pictures.map(centre);
    expect(day[2]).toBeGreaterThan(day[0]);
    expect(dusk[0]).toBeGreaterThan(dusk[2] + 80);
    expect(brightness(night)).toBeLessThan(45);
    expect([compiled, nightSun]).toEqual([0, 0]);
  });

  test("cloud covers more of the sky as the setting rises", async () => {
    const pictures = await run(backEnd, async ({ scene, camera, Skydome, look, draw }) => {
      const sky = new Skydome("sky", scene, { sunAzimuth: 180 });
      camera.fov = 1.3;
      look(0, 55);
      const result = [];
      for (const clouds of [0, 0.5, 1]) result.push(await sky.updateAsync({ clouds }).then(draw));
      return result;
    });
    const [none, half, all] = pictures.map(
      (picture) => picture.flat().filter(([red, , blue]) => blue - red < 60).length / 65 ** 2,
    );
    expect(none).toBe(0);
    expect(half).toBeGreaterThan(0.1);
    expect(half).toBeLessThan(0.7);
    expect(all).toBeGreaterThan(0.95);
  });

  test.each([false, true])("the physical sky glows on the sun's side only (right-handed: %s)", async (rightHanded) => {
    const [toward, ...others] = await run(
      backEnd,
      async ({ scene, Skydome, look, draw }) => {
        await new Skydome("sky", scene, {
          type: "physical",
          sunAzimuth: 45,
          sunAltitude: 25,
          clouds: 0,
        }).whenReadyAsync();
        const result = [];
        for (const azimuth of [45, 135, 225, 315]) {
          look(azimuth, 35);
          result.push((await draw())[32][32]);
        }
        return result;
      },
      null,
      { rightHanded },
    );
    for (const other of others) {
      expect(brightness(toward)).toBeGreaterThan(brightness(other) + 40);
      expect(other[2]).toBeGreaterThan(other[0] + 40);
    }
  });

  test("snow in the sun is just under white, and blue and readable in a shadow", async () => {
    const { lit, shaded, after } = await run(backEnd, async ({ scene, Skydome, look, box, draw }) => {
      const sky = new Skydome("sky", scene, { shadows: true, sunAzimuth: 90, sunAltitude: 55, haze: 0 });
      await sky.whenReadyAsync();
      box([0, -1, 0], [200, 2, 200], { albedo: 0.8 }).receiveShadows = true;
      look(0, -45);
      const lit = (await draw())[32][32];
      sky.shadowGenerator.addShadowCaster(box([14, 20, 10], [8, 1, 8]));
      const shaded = (await draw())[32][32];
      await sky.updateAsync({ shadows: false });
      return { lit, shaded, after: [sky.shadowGenerator, sky.sun.getShadowGenerator()] };
    });
    expect(Math.min(...lit)).toBeGreaterThan(225);
    expect(Math.max(...lit)).toBeLessThan(255);
    expect(shaded[0]).toBeGreaterThan(90);
    expect(shaded[2]).toBeGreaterThan(shaded[0] + 25);
    expect(shaded[2]).toBeLessThan(180);
    expect(after).toEqual([null, null]);
  });

  test("disabling and disposing, in any order and in mid-load, give the scene back as it was", async () => {
    const { before, states, pictures } = await run(
      backEnd,
      async ({ engine, scene, Skydome, Color3, census, draw }) => {
        Object.assign(scene, { fogMode: 3, fogColor: new Color3(0, 1, 0), fogDensity: 0.5 });
        const fog = () => [scene.fogMode, scene.fogColor.toHexString(), scene.fogDensity];
        const state = () => ({ fog: fog(), census: census(), stages: engine._virtualScenes.length });
        await draw();
        const before = state();
        const first = new Skydome("first", scene, { type: "physical", shadows: true });
        await first.whenReadyAsync();
        first.setEnabled(false);
        const pictures = [await draw()];
        const states = [{ ...before, fog: fog() }];
        first.setEnabled(true);
        const second = new Skydome("second", scene, { type: "physical", shadows: true });
        first.dispose();
        second.dispose();
        await second.whenReadyAsync();
        return { before, states: [...states, state()], pictures: [...pictures, await draw()] };
      },
    );
    expect(states).toEqual([before, before]);
    expect(pictures.map(centre)).toEqual([
      [255, 0, 255],
      [255, 0, 255],
    ]);
  });
});

test("over a country the haze thins as the camera climbs, down to that of land of its width", async () => {
  const densities = await run("WebGL2", async ({ scene, Skydome }) => {
    const sky = new Skydome("sky", scene, { haze: 1 });
    return [
      [200_000, 0],
      [200_000, 8000],
      [200_000, 1e6],
      [10_000, 8000],
    ].map(([width, altitude]) => {
      sky.setLandSize(width);
      scene.activeCamera.position.y = altitude;
      scene.render();
      return 7000 / scene.fogDensity / 1e6;
    });
  });
  expect(densities).toEqual([40, 40 / (1 - 1 / Math.E), 200, 10].map((kilometres) => expect.closeTo(kilometres, 3)));
});

test("a bad setting is named, and changes nothing", async () => {
  const result = await run("WebGL2", async ({ scene, Skydome }) => {
    const describe = (error) => `${error.name}: ${error.message}`;
    const made = await (async () => new Skydome("sky", scene, { sunAltitud: 3 }))().catch(describe);
    const lights = scene.lights.length;
    const sky = new Skydome("sky", scene, { haze: 0.5 });
    return { made, lights, updated: await sky.updateAsync({ haze: 2 }).catch(describe), haze: sky.toSettings().haze };
  });
  expect(result).toEqual({
    made: expect.stringMatching(/^TerrainError: sky.sunAltitud .*"sunAltitude"/),
    lights: 0,
    updated: expect.stringMatching(/^TerrainError: sky.haze .* is 2/),
    haze: 0.5,
  });
});

test("terrains share one sky, which goes with the last of them", async () => {
  const result = await run("WebGL2", async ({ scene, shareSky }) => {
    const [first, second] = [10, 20].map((sunAltitude) => shareSky({ sunAltitude }));
    const shared = [first.sky === second.sky, first.sky.toSettings().sunAltitude];
    const lights = [first, first, second].map((user) => (user.dispose(), scene.lights.length));
    shareSky({});
    return { shared, lights, again: scene.lights.length };
  });
  expect(result).toEqual({ shared: [true, 20], lights: [2, 2, 0], again: 2 });
});
