// Jest's global set-up.
const namePackageScratch = require("../__tests__/package/scratch.cjs");
const { testRenderer } = require("./browser.cjs");

const NAMES = { mesa: "Mesa", swiftshader: "SwiftShader" };

module.exports = (_globalConfig, { testEnvironmentOptions }) => {
  if (testEnvironmentOptions.quick) return;
  namePackageScratch();
  process.stderr.write(`\nWebGL2 is drawn by ${NAMES[testRenderer()]}, and WebGPU by SwiftShader.\n`);
};
