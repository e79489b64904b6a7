import { openScenePage } from "../../scripts/scenePage.cjs";

export const BACKENDS = ["webgl2", "webgpu"];

/**
 * One browser for a test file. Returns `run(options, (stage, kit, options) => result)`, whose function runs in the page.
 * Any console or GPU error fails the test, unless it matches `options.allow`.
 * `setUp` is for openScenePage: `{ renderer: "swiftshader" }` asks for that renderer, whichever the run uses.
 */
export function useScenes(setUp) {
  let session;
  beforeAll(async () => (session = await openScenePage(setUp)));
  afterAll(() => session?.close());
  return async (options, body) => {
    session.problems.length = 0;
    const result = await session.run(options, body);
    expect(session.problems.filter((problem) => !options.allow || !new RegExp(options.allow).test(problem))).toEqual(
      [],
    );
    return result;
  };
}

export const FULL_PAGE = { entry: require.resolve("./fullPage.js") };
