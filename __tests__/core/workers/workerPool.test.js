import { spawnSync } from "node:child_process";
import path from "node:path";
import { bundle } from "../../../scripts/browser.cjs";
import { WorkerPool } from "../../../src/core/workers/workerPool.js";
import { jobs } from "./sampleJobs.js";

const resolveDir = __dirname;
const script = (contents, format) =>
  bundle(undefined, { entryPoints: undefined, stdin: { contents, resolveDir }, format });

// A fault here shows as a job that never ends.
jest.setTimeout(30_000);

let source;
beforeAll(
  async () =>
    (source = await script(
      'import { serveJobs } from "../../../src/core/workers/jobs.js"; import { jobs } from "./sampleJobs.js"; serveJobs(jobs);',
      "iife",
    )),
);
const newPool = (text = source) =>
  new WorkerPool(
    async () => ({ default: text }),
    async () => ({ jobs }),
  );

describe.each([0, 2])("with %d workers", (workers) => {
  test("a job gets its input and gives its result and progress", async () => {
    const seen = [];
    const result = await newPool().run("double", Float32Array.of(1, 2), {
      workers,
      onProgress: (fraction) => seen.push(fraction),
    });
    expect([[...result], seen]).toEqual([[2, 4], [0.5]]);
  });

  test("a job's failure keeps its code and message, and the pool goes on", async () => {
    const pool = newPool();
    await expect(pool.run("refuse", "size", { workers })).rejects.toMatchObject({
      name: "TerrainError",
      code: "too-large",
      message: "size",
    });
    expect([...(await pool.run("double", Float32Array.of(3), { workers }))]).toEqual([6]);
  });

  test("cancelling ends a job that would never finish, and those that wait behind it", async () => {
    const pool = newPool();
    const controller = new AbortController();
    const runs = [1, 2, 3, 4].map(() =>
      pool.run("forever", 0, { workers, signal: controller.signal, onProgress: () => controller.abort() }),
    );
    expect((await Promise.allSettled(runs)).map(({ reason }) => reason.code)).toEqual(new Array(4).fill("cancelled"));
    expect([...(await pool.run("double", Float32Array.of(3), { workers }))]).toEqual([6]);
  });

  test("a progress listener that throws fails its job alone", async () => {
    const pool = newPool();
    const onProgress = () => {
      throw new Error("listener broke");
    };
    await expect(pool.run("forever", 0, { workers, onProgress })).rejects.toThrow("listener broke");
    expect([...(await pool.run("double", Float32Array.of(3), { workers }))]).toEqual([6]);
  });
});

test("no more threads run than were asked for", async () => {
  const pool = newPool();
  const threads = await Promise.all(Array.from({ length: 12 }, () => pool.run("thread", 0, { workers: 2 })));
  expect(new Set(threads).size).toBe(2);
});

test("cancelling a brief job keeps its thread", async () => {
  const pool = newPool();
  const before = await pool.run("thread", 0, { workers: 1 });
  const controller = new AbortController();
  const run = pool.run("double", Float32Array.of(1), {
    workers: 1,
    brief: true,
    signal: controller.signal,
    onProgress: () => controller.abort(),
  });
  await expect(run).rejects.toMatchObject({ code: "cancelled" });
  expect(await pool.run("thread", 0, { workers: 1 })).toBe(before);
});

test("a crashed worker fails its job, and the next job gets another", async () => {
  const pool = newPool();
  const [crashed, next] = await Promise.allSettled([
    pool.run("crash", 0, { workers: 1 }),
    pool.run("thread", 0, { workers: 1 }),
  ]);
  expect(crashed.reason).toMatchObject({ code: "internal", message: expect.stringContaining("A worker stopped") });
  expect(next.value).toBeGreaterThan(0);
});

test("where workers cannot start, this thread does the work with the input intact, and warns once", async () => {
  const warn = jest.spyOn(console, "warn").mockImplementation(() => undefined);
  const pool = newPool('throw new Error("forbidden")');
  const inputs = [1, 2, 3].map((value) => Float32Array.of(value));
  const results = await Promise.all(
    inputs.map((input) => pool.run("double", input, { workers: 2, transfer: [input.buffer] })),
  );
  expect(results.map((result) => result[0])).toEqual([2, 4, 6]);
  expect(warn).toHaveBeenCalledTimes(1);
  warn.mockRestore();
});

test.each(["esm", "cjs"])("Node waits for a land, and then exits by itself (%s)", async (format) => {
  const entry = JSON.stringify(path.join(__dirname, "../../../src/core/generate/generateHeightField.js"));
  // A timer that holds nothing up fires only if something else keeps the process alive.
  const input = await script(
    `import { generateHeightField } from ${entry};
    generateHeightField({ resolution: 700 }, { workers: 2 }).then((field) => {
      console.log(field.maxHeight);
      setTimeout(() => console.log("lingered"), 2000).unref();
    });`,
    format,
  );
  const run = spawnSync(process.execPath, [`--input-type=${format === "esm" ? "module" : "commonjs"}`], {
    input,
    encoding: "utf8",
    timeout: 30_000,
  });
  expect([run.status, run.stdout, run.stderr]).toEqual([0, "900\n", ""]);
});
