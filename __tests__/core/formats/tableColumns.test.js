import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { expectSameSamples } from "../../support/gdal.js";
import { gridOf, hillsAt } from "../../support/landFiles.js";

const LAND = { columns: 7, rows: 5, heights: gridOf(7, 5, hillsAt) };
const CELLS = {
  x: (i) => 320000 + 30 * (i % 7),
  y: (i) => 4130000 - 30 * Math.floor(i / 7),
  z: (i) => LAND.heights[i],
  i: (i) => i + 1,
  j: (i) => (11 * i) % 35,
  o: () => 0,
  s: (i) => (i * i) % 17,
  t: (i) => `P${i}`,
  f: (i) => LAND.heights[i] / 0.3048,
  u: (i) => (LAND.heights[i] * 3937) / 1200,
  c: (i) => 100 * LAND.heights[i],
};

/** Each letter of `cells` is a column of CELLS. */
function read(header, cells, options) {
  const separator = /[,;\t]/.exec(header)?.[0] ?? " ";
  const lines = [...LAND.heights].map((_, i) => [...cells].map((cell) => CELLS[cell](i)).join(separator));
  return readHeightField(Buffer.from(`${header}\n${lines.join("\n")}\n`), { name: "a.csv", ...options });
}

test.each([
  ["X,Y,pointid,grid_code", "xyiz"],
  ["OBJECTID,pointid,grid_code,POINT_X,POINT_Y", "ijzxy"],
  ["X,Y,fid,RASTERVALU", "xyjz"],
  ["X,Y,Z,id,SAMPLE_1", "xyoiz"],
  ["x,y,first,second", "xyjz"],
  ["x,y,slope,zion", "xysz"],
  ["x,y,z_error,tree_height,ground_elevation", "xyssz"],
  ["x;y;Nr;Höhe", "xyiz"],
  ["x,y,name,value,PointHeight", "xytsz"],
  ["N,X,Y,H", "ixyz"],
  ["P,N,E,Z,D", "iyxzt"],
  [",x,y,band_data", "ixyz"],
  ['"x" "y" "layer"', "ixyz"],
  ["id,a,b,c", "ixyz"],
  ["", "ixyz"],
  ["", "xyiz"],
  ["", "xyzs"],
  ["", "txyz"],
  ["Height above ground", "xyz"],
  ["Columns: x y z", "xyz"],
  ["x,y,madrid", "xyz"],
  ["x,y,north_slope_dem", "xyz"],
  ["x,y,dem_50cm", "xyz"],
  ["x,y,ft_worth_dem_m", "xyz"],
  ["x,y,NAVD88ft", "xyf"],
  ["x_m,y_m,elevation_ft", "xyf"],
  ["x,y,Elev (feet)", "xyf"],
  ["x,y,ElevFt", "xyf"],
  ["x,y,Altura (pies)", "xyf"],
  ["x,y,Z [US survey feet]", "xyu"],
  ["x,y,z_ftUS", "xyu"],
  ["x,y,height_cm", "xyc"],
  ["# x (m) y (m) z (ft)", "xyf"],
  ["Easting m\tNorthing m\tGround level ft", "xyf"],
  ["x,y,z\nm,m,ft", "xyf"],
  ["# Heights in feet\nx y z", "xyf"],
  ["# Heights in feet were converted\nx y z_m", "xyz"],
])("%j over the columns %s gives the heights in metres", async (header, cells) => {
  const field = await read(header, cells);
  expectSameSamples(field, LAND, 2e-4);
  expect(field.georeference).toEqual({ west: 320000, north: 4130000, stepX: 30, stepY: 30 });
});

test("where nothing decides, the refusal lists the columns, and heightColumn settles it", async () => {
  await expect(read("x,y,may,june", "xysz")).rejects.toThrow(/"may", "june".*"heightColumn"/);
  await expect(read("x,y,id", "xyi")).rejects.toThrow(/only "id".*"heightColumn"/);
  for (const heightColumn of ["June", 4]) expectSameSamples(await read("x,y,may,june", "xysz", { heightColumn }), LAND);
  await expect(read("x,y,z", "xyz", { heightColumn: "h" })).rejects.toThrow('It has "x", "y", "z"');
});

test("a table of tabs may have empty cells and spaces in its cells", async () => {
  const text = "name\ty\tx\tz\tid\nA b\t0\t0\t5\t1\n\t0\t1\t\t2\nc\t1\t0\t7\t3\nd e f\t1\t1\t8\t4\n";
  expect([...(await readHeightField(Buffer.from(text), { name: "a.tsv" })).heights]).toEqual([7, 8, 5, NaN]);
  const remarked = "# y x z (cm)\n0\t0\t500\n0\t1\t600\n1\t0\t700\n1\t1\t800\n";
  expect([...(await readHeightField(Buffer.from(remarked))).heights]).toEqual([7, 8, 5, 6]);
});

test("a first point without its x is reported like any other", async () => {
  for (const cell of ["", "NaN"])
    await expect(readHeightField(Buffer.from(`${cell},0,5\n1,0,6\n0,1,7\n1,1,8\n`))).rejects.toThrow("a gap in line 1");
});

test("the units of x and y give the cell size", async () => {
  expect((await read("x_ft,y_ft,z", "xyz")).cellSizeX).toBeCloseTo(9.144, 9);
  expect((await read("x (cm),y (cm),z", "xyz")).cellSizeZ).toBeCloseTo(0.3, 9);
});

test("a heightScale that converts the header's unit does so once", async () => {
  expectSameSamples(await read("x,y,z_ft", "xyf", { heightScale: 0.3048 }), LAND, 2e-4);
  expect((await read("x,y,z_ft", "xyf", { heightScale: 2 })).heights[0]).toBeCloseTo(2 * LAND.heights[0], 3);
});
