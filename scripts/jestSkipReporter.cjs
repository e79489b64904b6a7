// Ends a run with what it skipped, and why. __tests__/support/skips.js puts the reason in a test's name.
const path = require("node:path");

module.exports = class {
  constructor({ rootDir, testNamePattern }) {
    Object.assign(this, { rootDir, testNamePattern });
  }

  onRunComplete(_contexts, { testResults }) {
    // Tests that a name leaves out count as skipped too.
    if (this.testNamePattern) return;
    const filesByReason = {};
    for (const { testFilePath, testResults: tests } of testResults) {
      for (const { title } of tests.filter(({ status }) => status === "pending" || status === "todo")) {
        const reason = /\(skipped, as (.*)\)$/.exec(title)?.[1] ?? "their file says so";
        (filesByReason[reason] ??= []).push(path.relative(this.rootDir, testFilePath));
      }
    }
    for (const [reason, files] of Object.entries(filesByReason)) {
      process.stderr.write(`\n${files.length} skipped, as ${reason}:\n`);
      for (const file of new Set(files.sort()))
        process.stderr.write(`  ${files.filter((other) => other === file).length} in ${file}\n`);
    }
  }
};
