import { execFileSync } from "node:child_process";
import path from "node:path";
import { scratch } from "../support/gdal.js";

const evaluate = (expression) =>
  execFileSync(
    process.execPath,
    ["-e", `import("./scripts/licenses.mjs").then(async (licenses) => console.log(await licenses.${expression}))`],
    { cwd: path.join(__dirname, "..", ".."), encoding: "utf8", stdio: "pipe" },
  );

test("the notices hold the licence of each bundled package, direct or not, and of the C libraries inside them", () => {
  const notices = evaluate("thirdPartyLicenses()")
    .split(/^={80}\n/m)
    .slice(1);
  const texts = Object.fromEntries(notices.map((notice) => [notice.split(" ")[0], notice]));
  for (const name of ["geotiff", "proj4", "fflate", "wkt-parser", "zstddec"])
    expect(texts[name]).toContain("Permission is hereby granted");
  expect(texts["@cwasm/jpeg-turbo"]).toContain("based in part on the work of the Independent JPEG Group");
  expect(texts["@cwasm/webp"]).toContain("Google Inc.");
  expect(texts.lerc).toContain("Apache License");
  expect(texts.EPSG).toContain("(IOGP) owns the EPSG Dataset");
  for (const name of ["react", "jest", "@babylonjs/inspector"]) expect(texts[name]).toBeUndefined();
});

test("a package without a licence text fails the build", () => {
  const folder = path.dirname(scratch("package.json", '{"name":"bare"}'));
  expect(() => evaluate(`noticeOf(${JSON.stringify(folder)})`)).toThrow("bare is bundled, but has no licence file");
});
