import { readWithSides, roughGrid, testWithGdal, translate } from "../../support/gdal.js";

jest.doMock("../../../src/core/geo/epsg.js", () => {
  throw new Error("The table was loaded.");
});

testWithGdal("the table is loaded only for a system that needs it", async () => {
  const [utm, degrees] = ["", "-a_ullr 10 46.045 10.083 46"];
  const inSystem = (code, name, flags) => readWithSides(translate(roughGrid(), name, `-a_srs EPSG:${code} ${flags}`));
  for (const [code, place] of [
    [32632, utm],
    [25832, utm],
    [3857, utm],
    [4326, degrees],
    [4269, degrees],
    [4258, degrees],
  ]) {
    await inSystem(code, "a.tif", place);
    await inSystem(code, "a.asc", `${place} -of AAIGrid`);
  }
  await expect(inSystem(31287, "a.tif", utm)).rejects.toThrow("The table was loaded.");
});
