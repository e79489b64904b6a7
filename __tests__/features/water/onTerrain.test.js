import { difference } from "../sky/stage.js";
import { BACKENDS, useScenes } from "../../support/sceneBrowser.js";

const run = useScenes();

test.each(BACKENDS)(
  "the sea mirrors an island, hides the edge of its field, and goes when turned off (%s)",
  async (backend) => {
    const { mirrored, unmirrored, overBed, beyondBed, meshes } = await run(
      { backend, width: 64, height: 64 },
      async (stage, { fieldOf }) => {
        const island = fieldOf(65, 65, 16, 16, (x, z) => Math.max(-100, 100 - Math.hypot(x, z)));
        const terrain = await stage.plain(island, {
          sky: { clouds: 0, sunAzimuth: 180 },
          water: { waves: 0 },
          material: { layers: [{ texture: "#ff0000" }] },
        });
        stage.look([0, 20, -450], [0, 20, 0]);
        const mirrored = (await stage.settledFrame()).at(32, 41);
        await terrain.updateAsync({ water: { reflections: false } });
        const unmirrored = (await stage.settledFrame()).at(32, 41);
        // The field's eastern edge, 100 m under water, runs down the middle of the picture.
        stage.look([512, 300, -100], [512, 0, 0]);
        const edge = await stage.settledFrame();
        await terrain.updateAsync({ water: false });
        return {
          mirrored,
          unmirrored,
          overBed: edge.at(29, 32),
          beyondBed: edge.at(34, 32),
          meshes: stage.scene.meshes.map(({ name }) => name),
        };
      },
    );
    expect(mirrored[0]).toBeGreaterThan(mirrored[2]);
    expect(unmirrored[2]).toBeGreaterThan(unmirrored[0] + 40);
    expect(difference(overBed, beyondBed)).toBeLessThanOrEqual(1);
    expect(meshes).not.toContain("water");
  },
);
