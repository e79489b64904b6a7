// Chunked LOD, after Ulrich, "Rendering Massive Terrains using Chunked Level of Detail Control". A node splits at the distance
// at which its error would cover `pixelError` pixels, each quarter by its own error and distance. A child starts out in its
// parent's shape and takes its own as the camera comes nearer, fast enough that the blend stays within the tolerance too.
import type { QuadtreeSettings } from "./lodFields.js";
import { EstimatedErrors } from "./estimatedErrors.js";
import { lastIndex, PATCH_CELLS, type HasLevels, type LevelRect } from "./levels.js";
import type { LodCamera } from "./lodCamera.js";
import { newRect, readSolid, setSquare } from "./levelRects.js";
import { BLOCK_STRIDE, FLAT, NEAR_CELLS, type LodMethod } from "./lodMethod.js";
import { ERROR_RATIO, type MeasuredErrors, type NodeBounds, type NodeErrors } from "./measuredErrors.js";
import { Edge, PatchList, MorphMethod } from "./patchList.js";
import { Pattern, PATTERN_COUNT } from "./patterns.js";
import { aimTarget, emptyTargets, WINDOW_STEP } from "./windowTargets.js";

/** A node has its own shape by this share of the distance at which it appeared. */
const MORPH_START = 0.8;
/** Endless land has this many roots on each side of the camera, at most. */
const ROOTS = 4;
const MAX_ENDLESS_LEVEL = 12;
const HALF = PATCH_CELLS / 2 + 1;

export class Quadtree implements LodMethod {
  readonly patches = new PatchList(MorphMethod.skirted, BLOCK_STRIDE);
  readonly targets: LevelRect[];
  readonly reach: number;
  readonly blockVersion = 0;
  /** In pixels: `pixelError`, or more where the triangle budget demands it. */
  tolerance: number;
  private readonly topLevel: number;
  private readonly errors: NodeErrors;
  private readonly estimated?: EstimatedErrors;
  private stale = true;
  // For each level: how near a node splits whatever its error, and how far at most.
  private readonly nearest: Float64Array;
  private readonly furthest: Float64Array;
  // For each level, of the node that is being visited: its distance, the distance at which it splits, its error and its morph.
  private readonly distances: Float64Array;
  private readonly splits: Float64Array;
  private readonly misses: Float64Array;
  private readonly morphs: Float64Array;
  private readonly eye = {
    column: NaN,
    row: NaN,
    height: NaN,
    perError: NaN,
    maxDistance: NaN,
    cellSizeX: NaN,
    cellSizeZ: NaN,
    lastColumn: NaN,
    lastRow: NaN,
  };
  private readonly bounds: NodeBounds = { min: NaN, max: NaN, error: NaN, parentError: NaN };
  private readonly planes = new Float64Array(16);
  private readonly counts = new Int32Array(PATTERN_COUNT);
  private readonly rect = newRect();
  private readonly parent = new Float32Array(HALF * HALF);

  /** Without `measured` errors the land is taken to be resident in windows of `windowSize` samples around the camera. */
  constructor(
    private readonly land: HasLevels,
    private readonly settings: QuadtreeSettings,
    measured: MeasuredErrors | undefined,
    private readonly windowSize: number,
  ) {
    const { columns, rows, cellSizeX, cellSizeZ } = land.levels.grid;
    const endless = columns === Infinity;
    const cells = endless ? settings.viewDistance / cellSizeX / ROOTS : Math.max(columns, rows) - 1;
    this.topLevel = Math.min(
      endless ? MAX_ENDLESS_LEVEL : Infinity,
      Math.max(0, Math.ceil(Math.log2(cells / PATCH_CELLS))),
    );
    this.reach = ((ROOTS + 1) * PATCH_CELLS) << this.topLevel;
    this.errors = measured ?? (this.estimated = new EstimatedErrors(land, this.topLevel + 1));
    this.targets = emptyTargets(measured ? 0 : this.topLevel + 1);
    this.tolerance = settings.pixelError;
    Object.assign(this.eye, { cellSizeX, cellSizeZ, lastColumn: columns - 1, lastRow: rows - 1 });
    const perLevel = (value: (level: number) => number): Float64Array =>
      Float64Array.from({ length: this.topLevel + 2 }, (_, level) => value(level));
    const resident = (windowSize / 2 - WINDOW_STEP - 2 * PATCH_CELLS) * Math.min(cellSizeX, cellSizeZ);
    this.nearest = perLevel((level) => (NEAR_CELLS * (cellSizeX + cellSizeZ)) / 2 / ERROR_RATIO ** level);
    this.furthest = perLevel((level) => (level === 0 ? 0 : measured ? Infinity : resident * 2 ** (level - 1)));
    this.distances = perLevel(() => 0);
    this.splits = perLevel(() => Infinity);
    this.misses = perLevel(() => 0);
    this.morphs = perLevel(() => 0);
  }

  aim(camera: LodCamera): boolean {
    const { grid, maxHeight } = this.land.levels;
    let changed = false;
    for (let level = 0; level < this.targets.length; level++) {
      const needed =
        level === this.topLevel || Math.min(camera.maxDistance, camera.height - maxHeight) < this.furthest[level + 1];
      const size =
        grid.columns === Infinity
          ? Math.min(this.windowSize, 2 * (this.reach >> level) + 2 * WINDOW_STEP)
          : this.windowSize;
      changed = aimTarget(this.targets[level], grid, camera, needed ? size : 0) || changed;
    }
    return changed;
  }

  select(camera: LodCamera): void {
    this.selectAt(camera);
    const { triangleBudget, pixelError } = this.settings;
    if (triangleBudget === undefined) return;
    camera.sidePlanes(this.land.levels.grid, this.planes);
    let triangles = this.patches.cull(this.planes, 4, this.counts);
    // Detail returns slowly, and goes at once. Past some tolerance only the ground at the camera's feet is left.
    if (triangles < 0.9 * triangleBudget) this.tolerance = Math.max(pixelError, 0.99 * this.tolerance);
    while (triangles > triangleBudget && this.tolerance < camera.focal) {
      this.tolerance *= Math.max(1.01, Math.min(2, Math.sqrt(triangles / triangleBudget)));
      this.selectAt(camera);
      triangles = this.patches.cull(this.planes, 4, this.counts);
    }
  }

  refresh(rect: LevelRect): void {
    this.stale = true;
    this.estimated?.refresh(rect);
  }

  /** The middle of the parent's edge, or diagonal, that each vertex lies on. */
  readTargets({ level, column, row, columns }: LevelRect, heights: Float32Array): void {
    const { parent } = this;
    if (level === this.topLevel || columns <= PATCH_CELLS) return;
    readSolid(this.land.levels, setSquare(this.rect, level + 1, column >> 1, row >> 1, HALF), parent);
    for (let j = 0, at = 0; j <= PATCH_CELLS; j++) {
      for (let i = 0; i <= PATCH_CELLS; i++)
        heights[at++] = (parent[(j >> 1) * HALF + (i >> 1)] + parent[((j + 1) >> 1) * HALF + ((i + 1) >> 1)]) / 2;
    }
  }

  private selectAt(camera: LodCamera): void {
    const { eye, topLevel } = this;
    const perError = camera.focal / this.tolerance;
    if (
      !this.stale &&
      eye.column === camera.column &&
      eye.row === camera.row &&
      eye.height === camera.height &&
      eye.perError === perError &&
      eye.maxDistance === camera.maxDistance
    )
      return;
    this.stale = false;
    eye.column = camera.column;
    eye.row = camera.row;
    eye.height = camera.height;
    eye.perError = perError;
    eye.maxDistance = camera.maxDistance;
    this.patches.clear();
    if (eye.lastColumn !== Infinity) return void this.visit(topLevel, 0, 0);
    const x = Math.floor(camera.column / (PATCH_CELLS << topLevel)) | 0;
    const y = Math.floor(camera.row / (PATCH_CELLS << topLevel)) | 0;
    for (let j = -ROOTS; j <= ROOTS; j++)
      for (let i = -ROOTS; i <= ROOTS; i++) this.visit(topLevel, (x + i) * PATCH_CELLS, (y + j) * PATCH_CELLS);
  }

  /** Returns whether the node, or anything under it, is drawn finer than its parent would be. */
  private visit(level: number, column: number, row: number): boolean {
    const { eye, bounds, distances, splits, misses, morphs, patches } = this;
    if (!this.errors.boundsOf(level, column, row, bounds)) return false;
    const scale = 1 << level;
    const size = PATCH_CELLS * scale;
    const east = eye.column - (column * scale + size / 2);
    const south = eye.row - (row * scale + size / 2);
    const x = Math.max(0, Math.abs(east) - size / 2) * eye.cellSizeX;
    const z = Math.max(0, Math.abs(south) - size / 2) * eye.cellSizeZ;
    const y = Math.max(0, bounds.min - eye.height, eye.height - bounds.max);
    const distance = (distances[level] = Math.max(
      distances[level + 1],
      Math.min(eye.maxDistance, Math.sqrt(x * x + y * y + z * z)),
    ));
    const appears = Math.min(
      splits[level + 1],
      Math.max(eye.perError * bounds.parentError, bounds.parentError > FLAT ? this.nearest[level + 1] : 0),
    );
    if (distance >= appears) {
      this.add(Pattern.skirtedQuarter, level, column, row);
      return false;
    }
    const split = Math.min(
      Math.max(eye.perError * bounds.error, bounds.error > FLAT ? this.nearest[level] : 0),
      this.furthest[level],
      ERROR_RATIO * appears,
    );
    const start = Math.max(split, MORPH_START * appears);
    morphs[level] = level === this.topLevel ? 0 : Math.max(0, (distance - start) / (appears - start));
    if (distance < split) {
      splits[level] = split;
      misses[level] = bounds.error;
      const { count } = patches;
      // The nearest child first, which draws near ground before what it hides.
      const first = (east > 0 ? 1 : 0) | (south > 0 ? 2 : 0);
      let finer = false;
      for (let k = 0; k < 4; k++)
        finer =
          this.visit(
            level - 1,
            2 * column + ((first ^ k) & 1) * PATCH_CELLS,
            2 * row + ((first ^ k) >> 1) * PATCH_CELLS,
          ) || finer;
      if (finer) return true;
      // Four quarters are the node itself, with more skirts.
      patches.clear(count);
      this.errors.boundsOf(level, column, row, bounds);
    }
    this.add(Pattern.skirted, level, column, row);
    return true;
  }

  /** Adds the node that is being visited, with its own triangles or with its quarter of its parent's. */
  private add(pattern: number, level: number, column: number, row: number): void {
    const { eye, bounds, patches } = this;
    // A skirt spans this node's error and its neighbour's, which is within the tolerance where the two meet. Estimates get a margin.
    const extent = (PATCH_CELLS << level) * (eye.cellSizeX + eye.cellSizeZ) + bounds.max - bounds.min;
    const skirt =
      Math.max(bounds.error, this.misses[level + 1]) +
      (this.distances[level] + extent) / eye.perError +
      (this.estimated ? extent / 2 : 0);
    const up = pattern === Pattern.skirted ? 0 : 1;
    const cells = PATCH_CELLS >> up;
    bounds.min -= skirt;
    const at = patches.add(
      pattern,
      column >> up,
      row >> up,
      level + up,
      this.landEdges(level, column, row) | (cells << 4),
      cells,
      bounds,
    );
    patches.records[at + 6] = up ? 0 : this.morphs[level];
    patches.records[at + 7] = skirt;
  }

  /** The sides on which the land ends, where a skirt would show. */
  private landEdges(level: number, column: number, row: number): number {
    const { columns, rows } = this.land.levels.grid;
    if (columns === Infinity) return 0;
    return (
      (column === 0 ? Edge.west : 0) |
      (column + PATCH_CELLS >= lastIndex(columns, level) ? Edge.east : 0) |
      (row === 0 ? Edge.north : 0) |
      (row + PATCH_CELLS >= lastIndex(rows, level) ? Edge.south : 0)
    );
  }
}
