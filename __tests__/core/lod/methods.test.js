import fc from "fast-check";
import { HeightField } from "../../../src/core/field/heightField.ts";
import { ATLAS_SIZE, BlockAtlas } from "../../../src/core/lod/blockAtlas.ts";
import { CoarseMesh } from "../../../src/core/lod/coarseMesh.ts";
import { EdgeDensities } from "../../../src/core/lod/edgeDensities.ts";
import { FieldLevels } from "../../../src/core/lod/fieldLevels.ts";
import { LodCamera } from "../../../src/core/lod/lodCamera.ts";
import { MeasuredErrors } from "../../../src/core/lod/measuredErrors.ts";
import { Pattern } from "../../../src/core/lod/patterns.ts";
import { Quadtree } from "../../../src/core/lod/quadtree.ts";
import { ringSizeFor, roughnessOf } from "../../../src/core/lod/ringSize.ts";
import { Tessellation } from "../../../src/core/lod/tessellation.ts";
import { TwoLevel } from "../../../src/core/lod/twoLevel.ts";
import { ViewDistance } from "../../../src/core/lod/viewDistance.ts";
import { parsePreset } from "../../../src/core/index.ts";
import { anyField, roughField } from "../../support/fields.js";
import { check, seeded } from "../../support/random.js";

const landOf = (field) => ({ levels: new FieldLevels(field) });
const shaped = (side, height) =>
  landOf(
    new HeightField({
      columns: side,
      rows: side,
      cellSizeX: 1,
      heights: Float32Array.from({ length: side * side }, (_, at) => height(at % side, Math.floor(at / side))),
    }),
  );
const built = (study) => (Array.from(study.buildInSteps()), study);
const settings = (lod) => parsePreset({ lod }).lod;
const hills = shaped(513, (x, y) => 20 * Math.sin(x / 31) * Math.cos(y / 23) + Math.sin(x * y));

/** A camera that looks north, `pitch` radians up. */
function cameraAt(column, row, height, pitch = 0) {
  const camera = Object.assign(new LodCamera(), { column, row, height, altitude: height });
  const [up, ahead] = [Math.sin(pitch), Math.cos(pitch)];
  camera.axes.set([0, up, -ahead, 0.75, 0, 0, 0, 0.42 * ahead, 0.42 * up]);
  camera.measure(1080);
  return camera;
}

function listOf({ patches: { records, boxes, patterns, count, stride } }) {
  return Array.from({ length: count }, (_, k) => ({
    pattern: patterns[k],
    record: [...records.subarray(stride * k, stride * k + stride)],
    west: boxes[6 * k],
    north: boxes[6 * k + 2],
    east: boxes[6 * k + 3],
    south: boxes[6 * k + 5],
  }));
}
const trianglesOf = ({ patches }, planes = new Float64Array(0)) =>
  patches.cull(planes, planes.length / 4, new Int32Array(16));

/** The largest distance from a sample in a rectangle to the triangles of a level, the slow way. */
function missOf(field, level, west, north, east, south) {
  const [lastColumn, lastRow, size] = [field.columns - 1, field.rows - 1, 2 ** level];
  let worst = 0;
  for (let row = north; row <= Math.min(south, lastRow); row++) {
    for (let column = west; column <= Math.min(east, lastColumn); column++) {
      const [left, top] = [Math.min(column, lastColumn - 1), Math.min(row, lastRow - 1)].map(
        (index) => index - (index % size),
      );
      const [right, bottom] = [Math.min(left + size, lastColumn), Math.min(top + size, lastRow)];
      const [u, v] = [(column - left) / (right - left), (row - top) / (bottom - top)];
      const drawn =
        (1 - Math.max(u, v)) * field.sample(left, top) +
        Math.min(u, v) * field.sample(right, bottom) +
        Math.abs(u - v) * (u > v ? field.sample(right, top) : field.sample(left, bottom));
      worst = Math.max(worst, Math.abs(drawn - field.sample(column, row)));
    }
  }
  return worst;
}

describe("quadtree", () => {
  test("a node's error is its true one, or just above its children's", () => {
    check(
      fc.property(anyField(150, [0]), (shape) => {
        const field = roughField(shape);
        const errors = built(new MeasuredErrors(landOf(field)));
        const expected = (level, column, row) => {
          const bounds = {};
          if (!errors.boundsOf(level, column, row, bounds)) return 0;
          const children =
            level === 0
              ? 0
              : Math.max(
                  ...[0, 1, 2, 3].map((k) => expected(level - 1, 2 * column + 16 * (k & 1), 2 * row + 16 * (k >> 1))),
                );
          expect(bounds.error).toBeCloseTo(
            Math.max(
              children / 0.9,
              missOf(field, level, column << level, row << level, (column + 16) << level, (row + 16) << level),
            ),
            4,
          );
          return bounds.error;
        };
        expected(errors.topLevel, 0, 0);
      }),
      25,
    );
  });

  test("patches cover the land once, and none is further off than the tolerance allows at its distance", () => {
    check(
      fc.property(anyField(260, [0]), fc.constantFrom(20, 64), (shape, pixelError) => {
        const field = roughField(shape);
        const [land, random] = [landOf(field), seeded(shape.seed)];
        const tree = new Quadtree(
          land,
          settings({ type: "quadtree", pixelError }),
          built(new MeasuredErrors(land)),
          1024,
        );
        const camera = cameraAt(1200 * random() - 600, 300 * random(), 50 + 300 * random());
        tree.select(camera);
        let area = 0;
        const quarters = listOf(tree).flatMap(({ record, west, north, east }) =>
          [0, 1, 2, 3].map((k) => [
            record,
            west + ((east - west) / 2) * (k & 1),
            north + ((east - west) / 2) * (k >> 1),
            (east - west) / 2,
          ]),
        );
        for (const [[, , level, , , , morph], west, north, size] of quarters) {
          const [east, south] = [west + size, north + size];
          area +=
            Math.max(0, Math.min(east, field.columns - 1) - west) *
            Math.max(0, Math.min(south, field.rows - 1) - north);
          const miss =
            (1 - morph) * missOf(field, level, west, north, east, south) +
            morph * missOf(field, level + 1, west, north, east, south);
          const distance = Math.hypot(
            Math.max(0, west - camera.column, camera.column - east) * field.cellSizeX,
            Math.max(0, north - camera.row, camera.row - south) * field.cellSizeZ,
            camera.height - field.minHeight,
          );
          expect((miss * camera.focal) / distance).toBeLessThanOrEqual(pixelError);
        }
        expect(area).toBe((field.columns - 1) * (field.rows - 1));
      }),
      25,
    );
  });

  test("a plane is one patch, however near", () => {
    const land = shaped(257, (x, y) => x / 2 - y / 4);
    const tree = new Quadtree(land, settings({ type: "quadtree" }), built(new MeasuredErrors(land)), 1024);
    tree.select(cameraAt(100, 100, 27));
    expect(tree.patches.count).toBe(1);
  });

  test("a budget raises the tolerance at once, and detail returns when the view needs less", () => {
    const tree = new Quadtree(
      hills,
      settings({ type: "quadtree", pixelError: 1, triangleBudget: 40_000 }),
      built(new MeasuredErrors(hills)),
      1024,
    );
    const [camera, view] = [cameraAt(256, 500, 60, -0.2), new ViewDistance(hills.levels.grid)];
    tree.select(camera);
    view.follow(camera);
    const { planes } = view;
    expect(trianglesOf(tree, planes)).toBeLessThanOrEqual(40_000);
    expect(trianglesOf(tree, planes)).toBeGreaterThan(25_000);
    for (let frame = 0; frame < 600; frame++) tree.select(cameraAt(256, 500, 60, 1.2));
    expect(tree.tolerance).toBe(1);
  });
});

test.each([
  ["errors", (land) => new MeasuredErrors(land), ({ quarters }) => quarters],
  ["densities", (land) => new EdgeDensities(land, 5), ({ bends, ranges }) => [bends, ranges]],
])("%s refreshed after an edit equal those measured anew", (_, create, contentOf) => {
  check(
    fc.property(anyField(200, [0]), (shape) => {
      const [field, random] = [roughField(shape), seeded(shape.seed)];
      const study = built(create(landOf(field)));
      const [column, row] = [field.columns, field.rows].map((count) => Math.floor(count * random()));
      const rect = {
        column,
        row,
        columns: Math.min(field.columns - column, 1 + Math.floor(20 * random())),
        rows: Math.min(field.rows - row, 1 + Math.floor(20 * random())),
      };
      for (let j = 0; j < rect.rows; j++)
        for (let i = 0; i < rect.columns; i++) field.heights[(row + j) * field.columns + column + i] += 300 * random();
      study.refresh(rect);
      expect(contentOf(study)).toEqual(contentOf(built(create(landOf(field)))));
    }),
    40,
  );
});

describe("tessellation", () => {
  const select = (land, lod, camera) => {
    const method = new Tessellation(
      land,
      settings({ type: "tessellation", ...lod }),
      built(new EdgeDensities(land, 5)),
    );
    method.select(camera);
    return method;
  };

  test("neighbours agree on their edge to the bit, and a patch's inside is as fine as its finest edge", () => {
    const patches = listOf(select(hills, { detail: 0.1 }, cameraAt(40.3, 70.7, 45))).map(({ record }) => ({
      inside: record[2] + record[6],
      edges: record.slice(8).map((edge) => edge + record[2]),
    }));
    patches.forEach(({ inside, edges }, at) => {
      expect(inside).toBe(Math.min(...edges));
      if (at % 16 > 0) expect(edges[0]).toBe(patches[at - 1].edges[1]);
      if (at >= 16) expect(edges[2]).toBe(patches[at - 16].edges[3]);
    });
    expect(new Set(patches.map(({ inside }) => Math.floor(inside))).size).toBeGreaterThan(2);
  });

  test("by density alone, a Gaussian hill is finest at its top and the plain has two triangles a patch", () => {
    const hill = shaped(513, (x, y) => 120 * Math.exp(-((x - 256) ** 2 + (y - 256) ** 2) / (2 * 50 ** 2)));
    const levelsFrom = (camera) =>
      listOf(select(hill, { factors: "density" }, camera))
        .slice(8 * 16 + 8, 9 * 16)
        .map(({ record }) => record[2]);
    const levels = levelsFrom(cameraAt(0, 0, 10));
    expect(levels).toEqual([...levels].sort());
    expect([levels[0] <= 1, levels.at(-1)]).toEqual([true, 5]);
    expect(levelsFrom(cameraAt(5000, 300, 900))).toEqual(levels);
  });

  test("the rim of a hole in a plain needs no triangles", () => {
    const land = shaped(257, (x) => (x > 100 ? NaN : 3));
    expect(trianglesOf(select(land, {}, cameraAt(50, 50, 10)))).toBe(2 * 4 * 8);
  });
});

describe("two-level", () => {
  const mesh = built(new CoarseMesh(hills, 2048));
  const create = () => new TwoLevel(hills, settings({ type: "two-level", size: [64, 512], band: 8 }), mesh);

  test("the coarse mesh uses its budget and covers the land once", () => {
    const { corners } = mesh;
    let area = 0;
    for (let at = 0; at < corners.length; at += 9)
      area +=
        Math.abs(
          (corners[at + 3] - corners[at]) * (corners[at + 8] - corners[at + 2]) -
            (corners[at + 5] - corners[at + 2]) * (corners[at + 6] - corners[at]),
        ) / 2;
    expect(area).toBe(512 * 512);
    expect(corners.length / 9).toBeLessThanOrEqual(2048);
    expect(corners.length / 9).toBeGreaterThan(1900);
  });

  test.each([
    [80, -0.8],
    [150, -1.2],
    [220, -1.5],
  ])("from %i m up, the fine grid holds 50 to 80 percent of the land on screen", (height, pitch) => {
    const land = shaped(513, () => 0);
    const method = new TwoLevel(
      land,
      settings({ type: "two-level", size: [64, 512], band: 8 }),
      built(new CoarseMesh(land, 2048)),
    );
    const camera = cameraAt(256, 330, height, pitch);
    method.select(camera);
    const [column, row, half] = method.focus;
    const hits = Array.from({ length: 10_000 }, (_, at) => {
      const ray = [0, 1, 2].map(
        (axis) =>
          camera.axes[axis] +
          ((at % 100) / 49.5 - 1) * camera.axes[3 + axis] +
          (Math.floor(at / 100) / 49.5 - 1) * camera.axes[6 + axis],
      );
      return [256 - (height * ray[0]) / ray[1], 330 - (height * ray[2]) / ray[1]];
    }).filter((hit) => hit.every((value) => value >= 0 && value <= 512));
    const share =
      hits.filter(([x, y]) => Math.abs(x - column) <= half && Math.abs(y - row) <= half).length / hits.length;
    // The method counts only 99 rays.
    expect(share).toBeGreaterThan(0.45);
    expect(share).toBeLessThan(0.85);
  });

  test("looking at the sky, the fine grid stays at the camera's feet", () => {
    const method = create();
    method.select(cameraAt(200, 300, 40, 1.4));
    const [column, row, half] = method.focus;
    expect(Math.max(Math.abs(column - 200), Math.abs(row - 300))).toBeLessThan(half - 8);
  });
});

test("the atlas gives blocks places of their own, and writes only new ones", () => {
  const tree = new Quadtree(
    hills,
    settings({ type: "quadtree", pixelError: 30 }),
    built(new MeasuredErrors(hills)),
    1024,
  );
  const [content, random] = [new Map(), seeded(2)];
  let writes = [];
  const keyOf = (level, column, row, side) => `${level} ${column} ${row} ${side}`;
  const atlas = new BlockAtlas(({ level, column, row, columns }, x, y) => {
    writes.push(keyOf(level, column, row, columns));
    for (let at = 0; at < columns * columns; at++)
      content.set((y + Math.floor(at / columns)) * ATLAS_SIZE + x + (at % columns), writes.at(-1));
  });
  for (let frame = 0, before = []; frame < 20; frame++, writes = []) {
    tree.select(cameraAt(25 * frame, 512 * random(), 40));
    atlas.place(tree.patches);
    atlas.flush(0, true);
    const blocks = listOf(tree).map(({ pattern, record: [column, row, level, , x, y] }) => ({
      at: y * ATLAS_SIZE + x,
      last: pattern === Pattern.seamed ? 16 : 8,
      level,
      column,
      row,
    }));
    const keys = blocks.map(({ level, column, row, last }) => keyOf(level, column, row, last + 1));
    expect(blocks.map(({ at, last }) => [content.get(at), content.get(at + last * ATLAS_SIZE + last)])).toEqual(
      keys.map((key) => [key, key]),
    );
    expect(writes).toEqual(keys.filter((key) => !before.includes(key)));
    before = keys;
  }
});

test("rougher land, a larger screen and a smaller error each ask for wider rings", () => {
  // Every sample lies 0.5 m off its neighbours' edge, which is 2 m long.
  const roughness = roughnessOf(shaped(257, (x) => (x & 1) / 2).levels);
  expect(roughness).toBe(0.25);
  const base = ringSizeFor(roughness, 2000, 2);
  for (const wider of [
    ringSizeFor(2 * roughness, 2000, 2),
    ringSizeFor(roughness, 4000, 2),
    ringSizeFor(roughness, 2000, 1),
  ])
    expect(wider).toBe(2 * base);
  expect([ringSizeFor(0, 2000, 2), ringSizeFor(9, 2000, 2)]).toEqual([128, 768]);
});

test.each(["tessellation", "two-level"])("%s refuses land that is not in memory, by name", (type) => {
  for (const source of [{ endless: true }, { type: "tiles", url: "tiles/" }])
    expect(() => parsePreset({ source, lod: { type } })).toThrow(/lod\.type.*quadtree/);
});
