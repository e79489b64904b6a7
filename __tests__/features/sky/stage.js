import path from "node:path";
import { bundle, launchBrowser, serve, watchConsole } from "../../../scripts/browser.cjs";

export const BACK_ENDS = ["WebGL2", "WebGPU"];

/** Opens one page for a test file. Returns `run(backEnd, body, input, options)`, which calls `body(stage, input)` in a fresh scene. */
export function useStage() {
  let browser, server, page, problems;
  beforeAll(async () => {
    server = await serve({
      "/index.html": '<script type="module" src="stage.js"></script>',
      "/stage.js": await bundle(path.join(__dirname, "stagePage.js")),
    });
    browser = await launchBrowser();
    page = await browser.newPage();
    problems = watchConsole(page);
    await page.goto(server.url);
  });
  afterEach(() => expect(problems.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), server?.close()]));
  return async (backEnd, body, input, options = {}) => {
    const call = `withStage("${backEnd}", ${JSON.stringify(options)}, (stage) => (${body})(stage, ${JSON.stringify(input)}))`;
    return JSON.parse(await page.evaluate(`${call}.then(JSON.stringify)`));
  };
}

export const centre = (picture) => picture[32][32];
export const brightness = ([red, green, blue]) => (red + green + blue) / 3;

/** The largest difference in any channel between two colours, rows or pictures. */
export function difference(a, b) {
  const others = b.flat(2);
  return Math.max(...a.flat(2).map((value, index) => Math.abs(value - others[index])));
}
