import fc from "fast-check";

const BUDGET = 2 + 4;
const settle = () => new Promise((resolve) => setImmediate(resolve));

/** A fresh library on two cores, whose threads end their jobs when the test says so. */
function setUp() {
  const world = { alive: new Set(), peak: 0, started: 0 };
  jest.resetModules();
  jest.doMock("../../../src/core/workers/thread.js", () => ({
    coreCount: () => 2,
    startThread(kind, onMessage, onError) {
      const thread = {
        kind,
        post: (request) => (thread.job = request),
        setBusy() {},
        stop: () => world.alive.delete(thread),
        crash: () => onError("out of memory"),
        finish() {
          const result = thread.job.input;
          thread.job = undefined;
          onMessage({ kind: "done", result });
        },
      };
      world.started++;
      world.peak = Math.max(world.peak, world.alive.add(thread).size);
      queueMicrotask(() => onMessage({ kind: "ready" }));
      return thread;
    },
  }));
  const { WorkerPool } = require("../../../src/core/workers/workerPool.js");
  const pools = {};
  world.run = (kind, input, options) =>
    (pools[kind] ??= new WorkerPool(async () => ({ default: kind }))).run("echo", input, options);
  world.queue = (kinds, count, options) => {
    for (const kind of kinds) for (let job = 0; job < count; job++) void world.run(kind, job, options);
    return settle();
  };
  world.busy = () => [...world.alive].filter((thread) => thread.job);
  world.kinds = (threads = world.busy()) =>
    [...threads]
      .map(({ kind }) => kind)
      .sort()
      .join("");
  world.finish = (kind) => {
    world
      .busy()
      .find((thread) => thread.kind === kind)
      .finish();
    return settle();
  };
  return world;
}

test("whatever is asked, finished, crashed or cancelled, the budget holds and every job ends", async () => {
  const step = fc.tuple(fc.constantFrom("run", "run", "run", "run", "finish", "crash", "cancel"), fc.nat(16));
  let fullest = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 40, maxLength: 80 }), async (steps) => {
      const world = setUp();
      const jobs = [];
      for (const [action, which] of steps) {
        if (action === "run") {
          const job = { controller: new AbortController() };
          world.run(which, jobs.length, { signal: job.controller.signal, brief: which % 2 === 0 }).then(
            (result) => (job.outcome = result),
            (error) => (job.outcome = error.code),
          );
          jobs.push(job);
        } else if (action === "cancel") jobs[which]?.controller.abort();
        else world.busy()[which % BUDGET]?.[action]();
        await settle();
      }
      await new Promise((resolve) => setTimeout(resolve));
      for (; world.busy().length > 0; await settle()) world.busy()[0].finish();
      jobs.forEach(({ outcome }, index) => expect([index, "cancelled", "internal"]).toContain(outcome));
      fullest = Math.max(fullest, world.peak);
    }),
    { seed: 1, numRuns: 30 },
  );
  expect(fullest).toBe(BUDGET);
});

test("the thread that has been idle longest gives way to another pool's work", async () => {
  const world = setUp();
  await world.queue("abcdef", 1);
  for (const kind of "cab") await world.finish(kind);
  await world.queue("g", 1);
  expect([world.kinds(world.alive), world.kinds()]).toEqual(["abdefg", "defg"]);
});

test("a job gets the next free thread, however long the queues of other pools are", async () => {
  const world = setUp();
  await world.queue("abc", 50);
  await world.queue("d", 1);
  expect(world.kinds()).toBe("aabbcc");
  await world.finish("b");
  expect(world.kinds()).toBe("aabccd");
});

test("with more busy pools than threads, they take turns", async () => {
  const world = setUp();
  await world.queue("abcdefgh", 50, { workers: 1 });
  for (const kind of "abc") await world.finish(kind);
  expect(world.kinds()).toBe("adefgh");
});

test("pools that have their fair share keep their threads", async () => {
  const world = setUp();
  await world.queue("abcd", 50);
  await world.finish("a");
  const { started } = world;
  for (const kind of "abcd".repeat(10)) await world.finish(kind);
  expect([world.kinds(), world.started]).toEqual(["abbccd", started]);
});

test("`workers` may ask for more than the budget, and still leaves room for others", async () => {
  const world = setUp();
  await world.queue("a", 50, { workers: 9 });
  await world.queue("bcd", 50);
  expect(world.kinds()).toBe("aaaaaaaaabbcc");
});
