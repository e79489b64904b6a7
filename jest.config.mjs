import os from "node:os";

export default {
  testMatch: ["<rootDir>/__tests__/**/*.test.js"],
  transform: { "\\.(ts|m?js|glsl|wgsl)$": "<rootDir>/scripts/jestTransform.cjs" },
  // Packages that ship as ES modules only.
  transformIgnorePatterns: [
    "/node_modules/(?!(@babylonjs/(core|materials|serializers)|quick-lru|delatin|earcut|property-graph|fastnoise-lite)/)",
    "\\.cjs$",
  ],
  moduleNameMapper: {
    "^(.*)\\?text$": "$1",
    "^babylon-terrain/core$": "<rootDir>/src/core/index.ts",
    "^(\\.{1,2}/.*)\\.js$": ["$1.ts", "$1.js"],
  },
  modulePathIgnorePatterns: ["<rootDir>/dist"],
  // Looking a global up through Jest's sandbox makes numeric loops many times slower.
  sandboxInjectedGlobals: ["Math", "Number"],
  globalSetup: "<rootDir>/scripts/jestSetup.cjs",
  globals: { SOAK: false },
  runner: "<rootDir>/scripts/jestRunner.cjs",
  testEnvironment: "<rootDir>/scripts/jestEnvironment.cjs",
  reporters: ["default", "<rootDir>/scripts/jestSkipReporter.cjs"],
  // Many tests start threads of their own.
  maxWorkers: Math.min(4, os.availableParallelism()),
  testTimeout: 180_000,
};
