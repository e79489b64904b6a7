// `npm run test:quick`: every test that needs no browser, no GDAL and no installed tarball.
import path from "node:path";
import { fileURLToPath } from "node:url";
import config from "../jest.config.mjs";

const rootDir = fileURLToPath(new URL("..", import.meta.url));

export default {
  ...config,
  rootDir,
  filter: path.join(rootDir, "scripts", "jestQuickFilter.cjs"),
  testEnvironmentOptions: { quick: true },
};
