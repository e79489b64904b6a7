import fs from "node:fs";
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import { readDrapedImageAsync } from "../../../src/core/source/drapedImage.js";
import { loadFileSourceAsync } from "../../../src/core/source/fileSource.js";
import {
  gdalInfo,
  gdalRead,
  gdalTransform,
  roughGrid,
  roughHeight,
  testWithGdal,
  translate,
  warp,
} from "../../support/gdal.js";
import { metresApart } from "../../support/gdalSystems.js";
import { open, serve } from "../../support/streams.js";

const [MOON, RADIUS] = ["+proj=longlat +R=1737400", 1737400];
const RADIANS = Math.PI / 180;
const urlOf = (file) => `${URL.createObjectURL(new Blob([fs.readFileSync(file)]))}#a.tif`;
const load = (files, settings) =>
  loadFileSourceAsync(parsePreset({ source: { type: "file", url: [files].flat().map(urlOf), ...settings } }).source);
const placed = (crs, corners) =>
  translate(roughGrid({ holes: false }), "a.tif", ["-a_srs", crs, "-a_ullr", ...corners.split(" ")]);
const moon = () => placed(MOON, "10 0.0225 10.083 -0.0225");

function elevationAt({ geo, grid, placement }, longitude, latitude) {
  const { x, z } = geo.toLocal(longitude, latitude, 0);
  return geo.toGeographic(x, grid.heightAt(x - placement.offsetX, z - placement.offsetZ), z).height;
}

testWithGdal("land in a national grid, or in degrees on an old datum, lies where GDAL has it", async () => {
  for (const [crs, corners, keepsSamples] of [
    ["EPSG:31287", "250000 380000 252490 378650"],
    ["EPSG:6627", "1500000 10050000 1508300 10045500"],
    ["EPSG:2053", "50000 2900000 52490 2898650"],
    ["EPSG:4230", "-3.7 40.045 -3.617 40", true],
    ["EPSG:4807", "1 51.045 1.083 51", true],
  ]) {
    const file = placed(crs, corners);
    const [west, stepX, , north, , stepY] = gdalInfo(file).geoTransform;
    const [[longitude, latitude]] = gdalTransform(crs, "EPSG:4326", [[west + 30.5 * stepX, north + 20.5 * stepY]]);
    const [centred, about] = [await load(file), await load(file, { origin: { longitude, latitude } })];
    expect(Math.abs(elevationAt(centred, longitude, latitude) - roughHeight(30, 20))).toBeLessThan(1);
    expect(Math.abs(elevationAt(about, longitude, latitude) - roughHeight(30, 20))).toBeLessThan(3);
    const node = about.geo.toGeographic(0, 0, 0);
    expect(metresApart([node.longitude, node.latitude], [longitude, latitude])).toBeLessThan(0.05);
    if (keepsSamples) expect(about.grid.heights).toEqual(gdalRead(file).heights);
  }
});

testWithGdal("files in two systems from the table join where GDAL lays them", async () => {
  const west = placed("EPSG:31287", "250000 380000 252490 378650");
  const whole = placed("EPSG:31287", "253000 380000 255490 378650");
  const east = warp(whole, "east.tif", "-t_srs EPSG:31254 -tr 32 32 -r cubic -dstnodata -9999");
  const [place] = gdalTransform("EPSG:31287", "EPSG:4326", [[253000 + 30.5 * 30, 380000 - 20.5 * 30]]);
  expect(Math.abs(elevationAt(await load([west, east]), ...place) - roughHeight(30, 20))).toBeLessThan(3);
});

testWithGdal("distances, the origin and the curvature of a land on the Moon are the Moon's", async () => {
  const projected = warp(moon(), "b.tif", ["-t_srs", "+proj=sinu +lon_0=10 +R=1737400", "-r", "cubic"]);
  for (const file of [moon(), projected]) {
    const source = await load(file, { origin: { longitude: 10.02, latitude: 0 }, curvature: true });
    const { x, y } = source.geo.toLocal(10.07, 0, 0);
    expect(x).toBeCloseTo(RADIUS * 0.05 * RADIANS, 3);
    expect(y).toBeCloseTo(RADIUS * (Math.cos(0.05 * RADIANS) - 1), 3);
    expect(Math.abs(elevationAt(source, 10.0305, 0.002) - roughHeight(30, 20))).toBeLessThan(3);
  }
});

testWithGdal("the Moon is not joined with the Earth", async () => {
  const earth = placed("EPSG:4326", "10 0.0225 10.083 -0.0225");
  await expect(load([moon(), earth])).rejects.toThrow(/Earth.*radius of 1737.4 km|radius of 1737.4 km.*Earth/);
  await expect(load(moon(), { origin: { longitude: 10, latitude: 0, crs: "EPSG:32632" } })).rejects.toThrow(
    "1737.4 km",
  );
});

testWithGdal("a streamed GeoTIFF has the cells and the place of the same file read whole", async () => {
  for (const file of [
    moon(),
    placed("EPSG:6933", "1000000 6351420 1002490 6350070"),
    placed("EPSG:6627", "1500000 10050000 1508300 10045500"),
  ]) {
    const cog = fs.readFileSync(translate(file, "cog.tif", "-of COG -co BLOCKSIZE=128"));
    const whole = await load(file);
    const streamed = await open({ url: `${(await serve(() => cog)).url}/cog.tif` });
    const facts = ({ grid, geo }) => [grid.cellSizeX, grid.cellSizeZ, geo.toGeographic(100, 0, 200)];
    expect(facts(streamed)).toEqual(facts(whole));
  }
});

testWithGdal("a picture in degrees that names no system lies on the land's own datum and body", async () => {
  for (const file of [moon(), placed("EPSG:4230", "-3.7 40.045 -3.617 40")]) {
    const picture = translate(file, "a.png", "-of PNG -ot Byte -scale -co WORLDFILE=YES");
    const sideFiles = { "a.wld": fs.readFileSync(picture.replace(/png$/, "wld")) };
    const options = { name: "a.png", maxSize: 256, sideFiles };
    const { pixels } = await readDrapedImageAsync(fs.readFileSync(picture), await load(file), options);
    expect([...pixels.filter((_, i) => i % 4 === 0)]).toEqual([...gdalRead(picture).heights]);
  }
});
