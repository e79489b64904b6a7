// What the benchmarks share: interleaved timing, Markdown tables, and loading the TypeScript source.
export { loadSource, root } from "../scripts/loadSource.mjs";

export function median(values) {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Calls the rivals in turn, round after round, so that a slow spell of the machine hits them all, and returns the
 * median of the number that each one returns: `{ ours: 3.1, peer: 64 }`. For work that times itself, as in a page.
 */
export async function interleaveReported(rivals, { rounds = 5, warmUps = 1 } = {}) {
  const names = Object.keys(rivals);
  const samples = names.map(() => []);
  for (let round = -warmUps; round < rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      // The order rotates, so that no rival always inherits the same one's garbage.
      const index = (turn + round + warmUps) % names.length;
      const value = await rivals[names[index]]();
      if (!Number.isFinite(value)) throw new Error(`"${names[index]}" reported ${value} in place of a number.`);
      if (round >= 0) samples[index].push(value);
    }
  }
  return Object.fromEntries(names.map((name, index) => [name, median(samples[index])]));
}

/** Milliseconds that one call of `work` takes, awaited. */
export async function time(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** As `interleaveReported`, but times each call: returns the median milliseconds of each rival. */
export function interleave(rivals, options) {
  return interleaveReported(
    Object.fromEntries(Object.entries(rivals).map(([name, work]) => [name, () => time(work)])),
    options,
  );
}

/** Three significant digits, or the whole number, with thousands marked. */
export const figure = (value) =>
  value.toLocaleString(
    "en-US",
    Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );
export const ms = (value) => `${figure(value)} ms`;
export const times = (ratio) => `${figure(ratio)}×`;

/** A Markdown table. Columns that hold figures only are aligned right. */
export function table(header, rows) {
  const cells = rows.map((row) =>
    row.map((cell) => (typeof cell === "number" ? figure(cell) : String(cell).replaceAll("|", "\\|"))),
  );
  const rule = header.map((_, column) =>
    column > 0 && cells.every((row) => /^[\d–−-]/.test(row[column])) ? "---:" : "---",
  );
  return [header, rule, ...cells].map((row) => `| ${row.join(" | ")} |`).join("\n");
}
