import { retryOnceAsync } from "../../../src/core/workers/retryOnce.js";

async function attempt(failures, { onWork, onReport } = {}) {
  const controller = new AbortController();
  const [calls, reports] = [[], []];
  const outcome = await retryOnceAsync(
    async (again) => {
      onWork?.(controller);
      if (calls.push(again) <= failures) throw new Error(`failure ${calls.length}`);
      return "done";
    },
    (error) => {
      reports.push(error.message);
      onReport?.(controller);
    },
    controller.signal,
  ).catch((error) => error.code ?? error.message);
  return { outcome, calls, reports };
}

test.each([
  [0, { outcome: "done", calls: [false], reports: [] }],
  [1, { outcome: "done", calls: [false, true], reports: ["failure 1"] }],
  [3, { outcome: "failure 2", calls: [false, true], reports: ["failure 1"] }],
])(
  "work that would fail %d times is tried at most twice, and each failure is told once",
  async (failures, expected) => {
    expect(await attempt(failures)).toEqual(expected);
  },
);

test("work that was given up is not done again, even if the report gave it up", async () => {
  const abort = (controller) => controller.abort();
  expect(await attempt(1, { onWork: abort })).toEqual({ outcome: "cancelled", calls: [false], reports: [] });
  expect(await attempt(1, { onReport: abort })).toEqual({
    outcome: "cancelled",
    calls: [false],
    reports: ["failure 1"],
  });
});
