import { serve } from "../../../scripts/browser.cjs";
import { downloadAsync } from "../../../src/core/stream/http.ts";
import { RemoteFile } from "../../../src/core/stream/remoteFile.ts";
import { RequestQueue } from "../../../src/core/stream/requestQueue.ts";
import { TerrainError } from "../../../src/core/terrainError.ts";

const { signal } = new AbortController();

/** A queue of requests that take 50 ms on a simulated clock, and fail where `broken` says. */
function simulate(count, broken) {
  const world = { left: [] };
  world.queue = new RequestQueue(6, () => world.queue.set([...world.left]));
  world.left = Array.from({ length: count }, (_, k) => {
    const request = { need: count - k, failures: 0, notBefore: 0 };
    request.run = async () => {
      await new Promise((resolve) => setTimeout(resolve, 50));
      if (broken(k)) throw new TerrainError("load-failed", "down");
      world.left = world.left.filter((other) => other !== request);
    };
    return request;
  });
  world.queue.set([...world.left]);
  return world;
}

describe("on a simulated clock", () => {
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  test("twelve much-needed tiles that always fail do not starve forty healthy ones", async () => {
    const world = simulate(52, (k) => k < 12);
    await jest.advanceTimersByTimeAsync(60_000);
    expect(world.left).toHaveLength(12);
  });

  test("an outage is forgotten once nothing is wanted", async () => {
    const { queue, left } = simulate(3, () => true);
    await jest.advanceTimersByTimeAsync(300_000);
    expect(left.every(({ error }) => error)).toBe(true);
    queue.set([]);
    expect([queue.outage, ...left.map(({ error }) => error)]).toEqual(Array(4).fill(undefined));
  });
});

test("a user's own headers do not follow a redirect", async () => {
  const heard = [];
  const other = await serve({
    "/tile": (request, response) => response.end(String(heard.push(request.headers["x-key"]))),
  });
  const home = await serve({
    "/tile": (request, response) => response.writeHead(302, { location: `${other.url}/tile` }).end(),
  });
  const outcome = (headers) =>
    downloadAsync(`${home.url}/tile`, { headers, timeout: 5 }, signal).then(
      () => "loaded",
      (error) => error.code,
    );
  const outcomes = [await outcome({ "X-Key": "made-up" }), await outcome({})];
  await Promise.all([home.close(), other.close()]);
  expect([outcomes, heard]).toEqual([["load-failed", "loaded"], [undefined]]);
});

test("a whole file that was cut short is fetched again", async () => {
  const bytes = Buffer.alloc(60_000, 7);
  const answers = [bytes.subarray(0, 30_000), bytes];
  const server = await serve({ "/set": (request, response) => response.end(answers.shift()) });
  const file = new RemoteFile(`${server.url}/set`, { timeout: 5 });
  await file.openAsync(signal);
  const read = () => file.readAsync(50_000, 2, signal).then(Array.from, (error) => error.message);
  const reads = [await read(), await read()];
  await server.close();
  expect(reads).toEqual([expect.stringContaining("cut short"), [7, 7]]);
});
