// Chunked LOD, after Ulrich, "Rendering Massive Terrains using Chunked Level of Detail Control". A node splits at the distance
// at which its error would cover `pixelError` pixels, each quarter by its own error and distance. A child starts out in its
// parent's shape and takes its own as the camera comes nearer, fast enough that the blend stays within the tolerance too.
import type { QuadtreeSettings } from "./lodFields.js";
import { EstimatedErrors } from "./estimatedErrors.js";
import { PATCH_CELLS, type HasLevels, type LevelRect } from "./levels.js";
import type { LodCamera } from "./lodCamera.js";
import { newRect, readSolid, setSquare } from "./levelRects.js";
import { FLAT, NEAR_CELLS, type LodMethod } from "./lodMethod.js";
import { ERROR_RATIO, type MeasuredErrors, type NodeBounds, type NodeErrors } from "./measuredErrors.js";
import { PatchList, MorphMethod } from "./patchList.js";
import { Pattern, PATTERN_COUNT } from "./patterns.js";
import { GAP_AT, MORPH_AT, NO_GROUND, SEAMED_STRIDE, Seams } from "./seams.js";
import { ViewDistance } from "./viewDistance.js";
import { aimTarget, emptyTargets, WINDOW_STEP } from "./windowTargets.js";

/** A node has its own shape by this share of the distance at which it appeared. */
const MORPH_START = 0.8;
/** Endless land has this many roots on each side of the camera, at most. */
const ROOTS = 4;
const MAX_ENDLESS_LEVEL = 12;
const HALF = PATCH_CELLS / 2 + 1;

export class Quadtree implements LodMethod {
  readonly patches = new PatchList(MorphMethod.seamed, SEAMED_STRIDE);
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
  /** For each level the four parts of that node, and after them a row of roots. */
  private readonly parts: Int32Array;
  /** What the last `visit` has made of its node, as `Seams` numbers it. */
  private visited = NO_GROUND;
  private readonly seams = new Seams(this.patches);
  private readonly eye: ViewDistance;
  /** The middle of the resident windows, and the distance at which a metre of error covers the tolerance. */
  private readonly view = { column: NaN, row: NaN, perError: NaN };
  private readonly bounds: NodeBounds = { min: NaN, max: NaN, error: NaN, parentError: NaN };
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
    this.eye = new ViewDistance(land.levels.grid);
    this.parts = new Int32Array(4 * (this.topLevel + 1) + 2 * ROOTS + 1);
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
    const { eye } = this;
    if (eye.follow(camera)) this.stale = true;
    const nearest = eye.inView((eye.height - maxHeight) * eye.perHeight);
    let changed = false;
    for (let level = 0; level < this.targets.length; level++) {
      const needed = level === this.topLevel || nearest < this.furthest[level + 1];
      const size =
        grid.columns === Infinity
          ? Math.min(this.windowSize, 2 * (this.reach >> level) + 2 * WINDOW_STEP)
          : this.windowSize;
      changed = aimTarget(this.targets[level], grid, camera, needed ? size : 0) || changed;
    }
    return changed;
  }

  select(camera: LodCamera): void {
    if (this.eye.follow(camera)) this.stale = true;
    this.selectAt(camera);
    const { triangleBudget, pixelError } = this.settings;
    if (triangleBudget === undefined) return;
    let triangles = this.patches.cull(this.eye.planes, 4, this.counts);
    // Detail returns slowly, and goes at once. Past some tolerance only the ground at the camera's feet is left.
    if (triangles < 0.9 * triangleBudget) this.tolerance = Math.max(pixelError, 0.99 * this.tolerance);
    while (triangles > triangleBudget && this.tolerance < camera.focal) {
      this.tolerance *= Math.max(1.01, Math.min(2, Math.sqrt(triangles / triangleBudget)));
      this.selectAt(camera);
      triangles = this.patches.cull(this.eye.planes, 4, this.counts);
    }
  }

  placed(): void {
    this.seams.write();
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
    const { view, topLevel, seams, parts } = this;
    const perError = (camera.focal * this.eye.perHeight) / this.tolerance;
    if (!this.stale && view.column === camera.column && view.row === camera.row && view.perError === perError) return;
    this.stale = false;
    view.column = camera.column;
    view.row = camera.row;
    view.perError = perError;
    this.patches.clear();
    seams.clear();
    if (this.land.levels.grid.columns !== Infinity) return void this.visit(topLevel, 0, 0);
    const x = Math.floor(camera.column / (PATCH_CELLS << topLevel)) | 0;
    const y = Math.floor(camera.row / (PATCH_CELLS << topLevel)) | 0;
    for (let j = -ROOTS; j <= ROOTS; j++) {
      for (let i = -ROOTS, at = 4 * (topLevel + 1); i <= ROOTS; i++, at++) {
        this.visit(topLevel, (x + i) * PATCH_CELLS, (y + j) * PATCH_CELLS);
        if (i > -ROOTS) seams.join(parts[at - 1], this.visited, false);
        if (j > -ROOTS) seams.join(parts[at], this.visited, true);
        parts[at] = this.visited;
      }
    }
  }

  /** Returns whether the node, or anything under it, is drawn finer than its parent would be. */
  private visit(level: number, column: number, row: number): boolean {
    const { eye, view, bounds, distances, splits, misses, morphs, patches, parts } = this;
    this.visited = NO_GROUND;
    if (!this.errors.boundsOf(level, column, row, bounds)) return false;
    const scale = 1 << level;
    const size = PATCH_CELLS * scale;
    const west = column * scale;
    const north = row * scale;
    const east = eye.column - (west + size / 2);
    const south = eye.row - (north + size / 2);
    const x = Math.max(0, Math.abs(east) - size / 2) * eye.perColumn;
    const z = Math.max(0, Math.abs(south) - size / 2) * eye.perRow;
    const y = Math.max(0, bounds.min - eye.height, eye.height - bounds.max) * eye.perHeight;
    let distance = Math.sqrt(x * x + y * y + z * z);
    if (eye.framing > 0)
      distance = eye.framed(distance, west, bounds.min, north, west + size, bounds.max, north + size);
    distance = distances[level] = Math.max(distances[level + 1], distance);
    const appears = Math.min(
      splits[level + 1],
      Math.max(view.perError * bounds.parentError, bounds.parentError > FLAT ? this.nearest[level + 1] : 0),
    );
    if (distance >= appears) {
      this.add(Pattern.seamedQuarter, level, column, row);
      return false;
    }
    let furthest = this.furthest[level];
    if (this.estimated) {
      // A level is resident around the windows' middle, however near the ground further out counts as being.
      const { cellSizeX, cellSizeZ } = this.land.levels.grid;
      const aside = Math.max(
        (Math.abs(view.column - west - size / 2) - size / 2) * cellSizeX,
        (Math.abs(view.row - north - size / 2) - size / 2) * cellSizeZ,
      );
      if (aside > distance) furthest *= distance / aside;
    }
    const split = Math.min(
      Math.max(view.perError * bounds.error, bounds.error > FLAT ? this.nearest[level] : 0),
      furthest,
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
      for (let k = 0; k < 4; k++) {
        const part = first ^ k;
        if (this.visit(level - 1, 2 * column + (part & 1) * PATCH_CELLS, 2 * row + (part >> 1) * PATCH_CELLS))
          finer = true;
        parts[4 * level + part] = this.visited;
      }
      if (finer) {
        this.visited = this.seams.split(parts, 4 * level);
        return true;
      }
      // Four quarters are the node itself, with more seams.
      patches.clear(count);
      this.errors.boundsOf(level, column, row, bounds);
    }
    this.add(Pattern.seamed, level, column, row);
    return true;
  }

  /** Adds the node that is being visited, with its own triangles or with its quarter of its parent's. */
  private add(pattern: number, level: number, column: number, row: number): void {
    const { eye, bounds, patches } = this;
    const up = pattern === Pattern.seamed ? 0 : 1;
    this.visited = patches.count;
    const at = patches.add(pattern, column >> up, row >> up, level + up, 0, PATCH_CELLS >> up, bounds);
    patches.records[at + MORPH_AT] = up ? 0 : this.morphs[level];
    // A gap spans this node's error and its neighbour's, which is within the tolerance where the two meet. Estimates get a margin.
    const extent = (PATCH_CELLS << level) * (eye.perColumn + eye.perRow) + (bounds.max - bounds.min) * eye.perHeight;
    patches.records[at + GAP_AT] =
      Math.max(bounds.error, this.misses[level + 1]) +
      (this.distances[level] + 2 * extent) / this.view.perError +
      (this.estimated ? extent / 2 : 0);
  }
}
