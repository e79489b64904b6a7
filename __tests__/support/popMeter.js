// Runs in the browser. Measures how far the drawn ground moves between two places of the camera that steers the LOD.

const ALTITUDE = 50;
/** Metres across a close-up: small beside a cell, and large beside the slivers that collapsing vertices leave. */
const CLOSE_UP = 0.2;

/**
 * A second camera looks down on `span` metres around (x, z). A rasteriser snaps vertices to as little as a sixteenth of
 * its pixels, so in that overview a vertex that slides by a hair can change a steep triangle's heights by decimetres.
 * Such changes are therefore measured again in a close-up, whose pixels are a millimetre wide.
 */
export function popMeter(stage, { B }, { x, z, span }) {
  const { width, height } = stage;
  const watcher = new B.FreeCamera("watcher", B.Vector3.Zero(), stage.scene);
  const map = stage.scene.enableDepthRenderer(watcher, false, true, 1, true).getDepthMap();
  stage.lookDown(x, z, span, ALTITUDE, watcher);

  async function heightsOver(...view) {
    stage.lookDown(...view, ALTITUDE, watcher);
    stage.render();
    const depths = await map.readPixels();
    const stride = depths.length / (width * height);
    return Float32Array.from({ length: width * height }, (_, at) => ALTITUDE - depths[stride * at]);
  }

  async function overview() {
    const heights = await heightsOver(x, z, span);
    meter.lowest = heights.reduce((a, b) => Math.min(a, b), meter.lowest);
    return heights;
  }

  async function closeUps(pixels) {
    const views = [];
    for (const at of pixels) {
      const [east, north] = [(at % width) + 0.5 - width / 2, Math.floor(at / width) + 0.5 - height / 2];
      views.push(await heightsOver(x + (east * span) / width, z + (north * span) / width, CLOSE_UP));
    }
    return views;
  }

  const changesOf = (a, b) => a.map((value, at) => Math.abs(value - b[at]));

  const meter = {
    /** The lowest ground of any overview so far. */
    lowest: Infinity,
    /**
     * The largest change of height, in metres, between the places that two functions move the camera to.
     * Changes up to `resolution` get no close-up.
     */
    async jump(goFrom, goTo, resolution) {
      goFrom();
      const before = await overview();
      goTo();
      const changes = changesOf(before, await overview());
      // Past the largest 32, changes count as the overview has them.
      const suspects = [...changes.keys()]
        .filter((at) => changes[at] > resolution)
        .sort((a, b) => changes[b] - changes[a])
        .slice(0, 32);
      if (suspects.length > 0) {
        const closeAfter = await closeUps(suspects);
        goFrom();
        const again = await overview();
        const closeBefore = await closeUps(suspects);
        suspects.forEach((at, k) => {
          // A method that remembers its way may not draw the same again, and then the overview stands.
          if (again[at] === before[at])
            changes[at] = changesOf(closeBefore[k], closeAfter[k]).sort()[(width * height) >> 1];
        });
      }
      return changes.reduce((a, b) => Math.max(a, b));
    },
  };
  return meter;
}
