// Runs in the page, for the browser test of streams.
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import { openStreamAsync } from "../../../src/core/stream/openStream.js";

/** The heights and the imagery's bytes of tile 0/0/0. */
window.rootOf = async (source) => {
  const { stream } = await openStreamAsync(parsePreset({ source }).source);
  const [heights, colours] = [stream.grid, stream.imagery].map(({ pyramid }) => pyramid.get(0, 0, 0).pixels);
  stream.levels.dispose();
  return { heights: [...heights], colours: [...new Uint8Array(colours.buffer)] };
};
