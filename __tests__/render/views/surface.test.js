import { BACKENDS, FULL_PAGE, useScenes } from "../../support/sceneBrowser.js";

const run = useScenes(FULL_PAGE);

/** Each method, set so coarse that its levels meet many times in a small picture. */
const COARSE = {
  clipmap: { ringSize: 128 },
  quadtree: { pixelError: 6 },
  tessellation: { detail: 0.15, patchSize: 64 },
  "two-level": { size: [128, 256], coarseTriangles: 512 },
};

/** A morph that misses the next shape by 2%, in text that the GLSL and the WGSL share. */
const POPS = {
  clipmap: { from: "coarse = 0.5 * (terrainRingVertex", to: "coarse = 0.02 * point + 0.49 * (terrainRingVertex" },
  quadtree: { from: "- point) * node.w", to: "- point) * node.w * 0.98" },
  tessellation: { from: "- point) * block.z", to: "- point) * block.z * 0.98" },
  "two-level": {
    from: "float morph = terrainBand(vertex.xz)",
    to: "float morph = 0.02 + 0.96 * terrainBand(vertex.xz)",
  },
};

describe.each(BACKENDS.flatMap((backend) => Object.keys(COARSE).map((type) => [backend, type])))(
  "%s, %s",
  (backend, type) => {
    const coarse = { type, ...COARSE[type] };

    test.each([
      ["finite", type === "clipmap" || type === "quadtree" ? 32 : 16],
      ...(type === "clipmap" || type === "quadtree" ? [["endless", 16]] : []),
    ])("no background shows through %s land at %i seeded poses", async (kind, poses) => {
      const result = await run(
        { backend, coarse, kind, poses: SOAK ? 20 * poses : poses, width: 128, height: 96 },
        async (stage, { B, PLAIN, fieldOf, seeded }, { coarse, kind, poses, width, height }) => {
          const random = seeded(7);
          const finite = kind === "finite";
          const lod = finite ? coarse : { ...coarse, viewDistance: 3000 };
          const terrain = finite
            ? await stage.plain(
                fieldOf(1301, 707, 2, 3, (x, z) => 40 * Math.sin(x / 97) * Math.cos(z / 71) + 6 * random()),
                { lod },
              )
            : await stage.terrain({
                ...PLAIN,
                lod,
                material: { ...PLAIN.material, quality: "low" },
                source: { endless: true, cellSize: 4, minHeight: -40, maxHeight: 46, featureSize: 300, hurst: 0.6 },
              });
          stage.camera.minZ = 0.2;
          let [cracks, judged] = [0, 0];
          for (let pose = 0; pose < poses; pose++) {
            const far = pose % 8 >= 4 ? 50_000 : 0;
            if (finite) terrain.position.set(far, 0, -far);
            const [x, z] = [far + (random() - 0.5) * 2500, -far + (random() - 0.5) * 2000];
            const heading = 7 * random();
            const ground = terrain.getHeightAtCoordinates(x, z);
            const [east, north] = [Math.sin(heading), Math.cos(heading)];
            if (pose % 4 === 0) stage.look([x, ground + 1.5, z], [x + 100 * east, ground - 8, z + 100 * north]);
            if (pose % 4 === 1) stage.look([x, ground + 30 + 2000 * random() ** 2, z], [x + east, ground, z + north]);
            if (pose % 4 === 2) stage.look([x - 4000 * east, 800 + 2500 * random(), z - 4000 * north], [x, 0, z]);
            if (pose % 4 === 3) stage.look([x, 60 + 150 * random(), z], [x + 300 * east, 0, z + 300 * north]);
            // On endless land every pose is a teleport, drawn from sketches. Those on the ground wait for the workers, or they might be under it.
            if (!finite && pose % 4 === 0) await terrain.whenCompleteAsync();
            const frame = stage.frame();
            const eye = stage.camera.position;
            const centre = finite ? terrain.position : eye;
            const over = (point) =>
              Math.abs(point.x - centre.x) < (finite ? 1290 : 2900) &&
              Math.abs(point.z - centre.z) < (finite ? 1050 : 2900);
            const open = (px, py) => frame.at(px, py)[0] > 200;
            // Directions come from the camera's axes: a 32-bit inverse of its matrices is too coarse 50 km out.
            const [right, up, forward] = [B.Vector3.Right(), B.Vector3.Up(), B.Vector3.Forward()].map((axis) =>
              stage.camera.getDirection(axis),
            );
            const pixel = (2 * Math.tan(stage.camera.fov / 2)) / height;
            for (let py = 1; py < height - 1; py++) {
              for (let px = 1; px < width - 1; px++) {
                const direction = forward
                  .add(right.scale((px + 0.5 - width / 2) * pixel))
                  .add(up.scale((height / 2 - py - 0.5) * pixel));
                const at = (y) => eye.add(direction.scale(Math.max(0, (y - eye.y) / direction.y)));
                // A ray that goes from above all ground to below it, over the land, must hit it at any level of detail.
                const mustHit = direction.y < 0 && over(at(46)) && over(at(-40));
                if (mustHit) judged++;
                if (
                  open(px, py) &&
                  (mustHit ||
                    (over(eye) &&
                      ![-1, 0, 1].some((dx) => [-1, 0, 1].some((dy) => (dx || dy) && open(px + dx, py + dy)))))
                )
                  cracks++;
              }
            }
          }
          return { cracks, judged: judged / (poses * width * height) };
        },
      );
      expect(result.cracks).toBe(0);
      expect(result.judged).toBeGreaterThan(0.4);
    });

    test.each([false, true])(
      "depth read back agrees with getHeightAtCoordinates within 1 cm (right-handed: %s)",
      async (rightHanded) => {
        const { worst, count, outside } = await run(
          { backend, type, rightHanded },
          async (stage, { fieldOf, seeded }, { type, width, height, rightHanded }) => {
            const random = seeded(3);
            const terrain = await stage.plain(
              fieldOf(333, 150, 2, 3, (x, z) => 0.05 * x - 0.02 * z + 2 * random()),
              { lod: { type } },
            );
            terrain.position.set(1000, 7, -500);
            const north = rightHanded ? -1 : 1;
            // Over the north-eastern corner, so that the land's edges are in the picture.
            const [x0, z0] = [1000 + 300, -500 + north * 200];
            stage.lookDown(x0, z0, 80, 60);
            const map = stage.scene.enableDepthRenderer(stage.camera, false, true, 1, true).getDepthMap();
            await stage.settledFrame();
            const depths = await map.readPixels();
            let [worst, count, outside] = [0, 0, 0];
            for (let at = 0; at < width * height; at++) {
              const expected = terrain.getHeightAtCoordinates(
                x0 + ((at % width) + 0.5 - width / 2) / 2,
                z0 + (north * (Math.floor(at / width) + 0.5 - height / 2)) / 2,
              );
              const depth = Math.abs(depths[(at * depths.length) / (width * height)]);
              if (Number.isNaN(expected)) outside += depth === 0 ? 0 : 1;
              else [worst, count] = [Math.max(worst, Math.abs(60 - depth - expected)), count + 1];
            }
            return { worst, count, outside };
          },
        );
        expect(count).toBeGreaterThan(12_000);
        expect(outside).toBe(0);
        expect(worst).toBeLessThan(0.01);
      },
    );

    test("the lit surface lies within 1 cm of Babylon's own ground mesh", async () => {
      const shares = await run({ backend, type }, async (stage, { B, fieldOf, groundOf, seeded }, { type }) => {
        const random = seeded(5);
        const field = fieldOf(90, 61, 2, 3, (x) => 0.05 * x + 2 * random());
        await stage.plain(field, { lod: { type } });
        const ground = groundOf(stage.scene, field);
        ground.material = Object.assign(new B.StandardMaterial("green", stage.scene), {
          emissiveColor: B.Color3.Green(),
        });
        stage.camera.maxZ = 100;
        stage.lookDown(3, 5, 150, 50);
        const green = async (lift) => (
          (ground.position.y = lift),
          (await stage.settledFrame()).data.filter((value, at) => at % 4 === 1 && value > 200).length / (160 * 120)
        );
        return [await green(0.01), await green(-0.01)];
      });
      expect(shares).toEqual([1, 0]);
    });

    /** `steps` are the changes of height across each millimetre of travel in which other patches were selected. */
    function measurePopping(count, fault) {
      // The picture is large here and the land very rough, so the methods that heed either are set coarser still.
      const lod = { quadtree: { type, pixelError: 48 }, tessellation: { type, detail: 0.02 } }[type] ?? coarse;
      return run({ backend, lod, fault, count, width: 208, height: 208 }, async (stage, kit, { lod, fault, count }) => {
        const { fieldOf, seeded } = kit;
        const checkPlanted = kit.plantFault(stage, fault);
        const random = seeded(9);
        const terrain = await stage.plain(
          fieldOf(402, 371, 1, 1, () => 1 + 8 * random()),
          { lod },
        );
        // A second camera measures the whole land, edges included, while the first one steers the LOD and draws nothing.
        const meter = kit.popMeter(stage, kit, { x: 0.3, z: 0.2, span: 416 });
        await stage.settledFrame();
        stage.camera.maxZ = 2;
        const paths = [(t) => [-150 + 300 * t, 20, 3], (t) => [150, 20, 150 - 300 * t], (t) => [0.5, 20 + 200 * t, 0]];
        const go = ([x, y, z]) => stage.look([x, y, z], [x + 1, y - 1, z + 0.1]);
        const { renderer } = terrain.system;
        // The two-level method's grid trails the camera, except after a leap. So each place is reached by one.
        const leapTo = (place) => {
          for (const stop of [[0, 5000, 0], place]) {
            go(stop);
            renderer.update();
          }
        };
        const selectionAt = (place) => {
          leapTo(place);
          const { boxes, patterns, count } = renderer.mesh.view.geometry.patches;
          return `${boxes
            .subarray(0, 6 * count)
            .filter((_, at) => at % 3 !== 1)
            .reduce((sum, value) => sum + value)} ${patterns.subarray(0, count).reduce((sum, value) => sum + value)}`;
        };
        const jump = (from, to, resolution) =>
          meter.jump(
            () => leapTo(from),
            () => go(to),
            resolution,
          );
        const steps = [];
        for (let k = 0; k < 3 * count; k++) {
          // Halves a stretch of a path down to at most 1 mm in which other patches are selected.
          const path = paths[k % 3];
          let [from, to] = [Math.floor(k / 3) / count, Math.min(1, Math.floor(k / 3) / count + 0.25)];
          if (selectionAt(path(from)) === selectionAt(path(to))) continue;
          for (let middle = (from + to) / 2; to - from > 0.001 / 300; middle = (from + to) / 2)
            [from, to] = selectionAt(path(from)) === selectionAt(path(middle)) ? [middle, to] : [from, middle];
          steps.push(await jump(path(from), path(to), 0.02));
        }
        checkPlanted();
        return { steps, total: await jump([-150, 20, 0], [150, 200, 0], Infinity), lowest: meter.lowest };
      });
    }

    test("drawn heights change continuously as the camera flies and climbs", async () => {
      const { steps, total, lowest } = await measurePopping(SOAK ? 40 : 4);
      // The roughness is 8 m and a morph takes a few metres of travel, so 1 mm of travel moves the ground by little.
      expect(steps.length).toBeGreaterThan(6);
      expect(Math.max(...steps)).toBeLessThan(0.04);
      // Nothing shows past the land's edge.
      expect(lowest).toBeGreaterThan(0.5);
      expect(total).toBeGreaterThan(4);
    });

    if (SOAK || (backend === "webgl2" && ["quadtree", "two-level"].includes(type)))
      test("a pop that is planted in the morph is seen", async () => {
        const { steps } = await measurePopping(2, POPS[type]);
        expect(Math.max(...steps)).toBeGreaterThan(0.04);
      });

    test.each([false, true])(
      "a hole is drawn exactly where queries find no ground (right-handed: %s)",
      async (rightHanded) => {
        const { wrong, open } = await run(
          { backend, type, rightHanded },
          async (stage, { fieldOf }, { type, width, height, rightHanded }) => {
            const terrain = await stage.plain(
              fieldOf(61, 47, 2, 2, (x, z) =>
                Math.hypot(x - 8, z - 4) < 7 || (x === -10 && z === -6) ? NaN : 0.1 * x,
              ),
              { lod: { type } },
            );
            stage.lookDown(0, 0, 40, 20);
            const frame = stage.frame();
            let [wrong, open] = [0, 0];
            for (let at = 0; at < width * height; at++) {
              const hole = Number.isNaN(
                terrain.getHeightAtCoordinates(
                  ((at % width) + 0.5 - width / 2) / 4,
                  (height / 2 - Math.floor(at / width) - 0.5) / (rightHanded ? -4 : 4),
                ),
              );
              open += hole;
              wrong += hole !== frame.data[4 * at] > 200;
            }
            return { wrong, open };
          },
        );
        expect(open).toBeGreaterThan(3000);
        expect(wrong).toBe(0);
      },
    );

    test("a still camera uploads nothing, a moving one little, in few draw calls", async () => {
      const { still, flight, behind, ahead } = await run(
        { backend, type, width: 32, height: 24 },
        async (stage, { fieldOf }, { type }) => {
          const terrain = await stage.plain(
            fieldOf(2049, 2049, 1, 1, (x) => Math.sin(x / 30) + 0.1 * Math.sin(x)),
            { lod: { type } },
          );
          const statsAt = (x, to = [x, 0, 500]) => (stage.look([x, 10, 0], to), stage.render(), { ...terrain.stats });
          statsAt(0);
          return {
            still: statsAt(0),
            flight: [8, 16, 24, 32].map((x) => statsAt(x)),
            ahead: statsAt(32),
            behind: statsAt(32, [32, 500, 1]),
          };
        },
      );
      expect(still.uploadedBytes).toBe(0);
      expect(still.drawCalls).toBeLessThanOrEqual({ clipmap: 1, quadtree: 2, tessellation: 7, "two-level": 3 }[type]);
      const uploads = flight.map(({ uploadedBytes }) => uploadedBytes);
      expect(Math.max(...uploads)).toBeGreaterThan(30_000);
      expect(Math.max(...uploads)).toBeLessThan(still.gpuBytes / 50);
      expect([ahead.triangles > 5000, behind.triangles]).toEqual([true, 0]);
    });
  },
);
