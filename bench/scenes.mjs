// What the benchmarks that draw share.
import path from "node:path";
import { openScenePage } from "../scripts/scenePage.cjs";
import { root } from "./measure.mjs";

/** Opens the test page, calls `body(page)`, and fails on any console or GPU error. */
export async function withScenePage(body, entry = path.join(root, "__tests__", "support", "fullPage.js")) {
  const { page, problems, close } = await openScenePage({ entry });
  try {
    await page.evaluate(() => {
      /** Milliseconds for a frame, until the GPU has drawn it. */
      window.timeFrame = (stage) => {
        const start = performance.now();
        stage.render();
        stage.engine._gl.readPixels(
          0,
          0,
          1,
          1,
          WebGL2RenderingContext.RGBA,
          WebGL2RenderingContext.UNSIGNED_BYTE,
          new Uint8Array(4),
        );
        return performance.now() - start;
      };
    });
    const result = await body(page);
    if (problems.length > 0) throw new Error(problems.join("\n"));
    return result;
  } finally {
    await close();
  }
}
