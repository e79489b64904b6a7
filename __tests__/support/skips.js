/** Skips a test, and has the run say why at its end. Under CI it fails instead, unless it is `excused`. */
export function skipTest(name, reason, { excused = false } = {}) {
  test.skip(
    `${name} (skipped, as ${reason})`,
    Object.assign(() => undefined, { excused }),
  );
}

/** `test` for a test that only `npm run soak` runs. */
export function testInSoak(name, ...rest) {
  if (SOAK) test(name, ...rest);
  else skipTest(name, "they are left to npm run soak", { excused: true });
}
