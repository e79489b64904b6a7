import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import { HeightField } from "../../core/field/heightField.js";
import type { XYZ } from "../../core/field/surface.js";
import type { PhysicsSettings } from "../../core/preset/physicsFields.js";
import type { HavokRegion } from "../../gpu/babylonInternals/havok.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { GroundRegion } from "../../model/terrainTransform.js";
import type { FeatureHost } from "../feature.js";
import { Collider } from "./collider.js";
import { ColliderFrame } from "./colliderFrame.js";

const TILE_CELLS = 64;
const TILE_SAMPLES = TILE_CELLS + 1;
const MAX_REACH_CELLS = 512;
/** A tile is kept until what it was made for is this much further off, so that pacing along a border makes and frees nothing. */
const KEEP_CELLS = 16;

interface ColliderTile {
  x: number;
  y: number;
  /** What the collider was made from, with cells of one unit. */
  field: HeightField;
  collider?: Collider;
  wanted: boolean;
  /** Ends the wait for a stream's finest heights. */
  abort?: AbortController;
}

const middleOf = (tile: number): number => (tile + 0.5) * TILE_CELLS;
const keyOf = (x: number, y: number): number => x * 2 ** 25 + y;

/** The colliders of one land: square tiles, made on demand. */
export class ColliderTiles {
  readonly bodies = new Set<PhysicsBody>();
  /** Every tile is there, so nothing need be followed. */
  readonly whole: boolean;
  /** Where the bodies are, which may lag behind the land. */
  frame: ColliderFrame;
  /** The one that the shapes were made for. */
  private shapedFor: ColliderFrame;
  private readonly tiles = new Map<number, ColliderTile>();
  /** Under a floating origin, those that want bodies. */
  private regions: (HavokRegion | undefined)[];
  private readonly point = new Vector3();

  /** `regionReach` is how far from its origin a region holds bodies; absent without a floating origin. */
  constructor(
    readonly model: TerrainModel,
    readonly settings: PhysicsSettings,
    private readonly host: FeatureHost,
    private readonly onRefined: (region: GroundRegion) => void,
    private readonly regionReach?: number,
  ) {
    const { columns, rows } = model.grid;
    this.frame = this.shapedFor = new ColliderFrame(model);
    this.regions = regionReach ? [] : [undefined];
    this.whole = model.grid.inMemory && columns * rows <= settings.wholeLandSize ** 2;
    for (let y = 0; this.whole && y * TILE_CELLS < rows - 1; y++)
      for (let x = 0; x * TILE_CELLS < columns - 1; x++) this.add(x, y);
  }

  /** How far a point is above the colliders, along `frame.up`; NaN where there are none. */
  clearanceOf(position: XYZ): number {
    const { x: column, y: height, z: row } = this.frame.toGrid(position, this.point);
    const tile = this.tiles.get(keyOf(Math.floor(column / TILE_CELLS), Math.floor(row / TILE_CELLS)));
    if (!tile) return NaN;
    const ground = tile.field.heightAt(column - middleOf(tile.x), middleOf(tile.y) - row);
    return (height - ground) * this.frame.heightScale;
  }

  /** Takes the colliders to where the land now is. A move or a turn keeps their shapes. */
  followTransform(): void {
    this.frame = new ColliderFrame(this.model);
    const fits = this.frame.hasShapeOf(this.shapedFor);
    if (!fits) this.shapedFor = this.frame;
    for (const tile of this.tiles.values()) {
      if (!fits) this.build(tile, tile.field);
      else {
        tile.collider?.moveBodies(this.frame.fromGrid(middleOf(tile.x), middleOf(tile.y)), this.frame.rotation);
        this.addBodies(tile);
      }
    }
  }

  /** The first gets every tile, and the others those within their reach. */
  setRegions(regions: ReadonlySet<HavokRegion>): void {
    if (regions.size === this.regions.length && this.regions.every((region) => regions.has(region!))) return;
    this.regions = [...regions];
    for (const tile of this.tiles.values()) {
      this.removeBodies(tile, this.regions);
      this.addBodies(tile);
    }
  }

  /** Makes the ground solid around a point, until the next `sweep` but one. */
  readonly cover = (position: XYZ): void => {
    const { model, frame } = this;
    const { columns, rows } = model.grid;
    const { x: column, z: row } = frame.toGrid(position, this.point);
    // A body that has fallen out of the world may be anywhere.
    if (!(Math.abs(column) + Math.abs(row) < 2 ** 30)) return;
    const across = Math.min(MAX_REACH_CELLS, this.settings.reach * frame.columnsPerUnit) + TILE_CELLS / 2;
    const down = Math.min(MAX_REACH_CELLS, this.settings.reach * frame.rowsPerUnit) + TILE_CELLS / 2;
    for (
      let j = Math.ceil((row - down - KEEP_CELLS) / TILE_CELLS - 0.5);
      (j + 0.5) * TILE_CELLS <= row + down + KEEP_CELLS;
      j++
    ) {
      for (
        let i = Math.ceil((column - across - KEEP_CELLS) / TILE_CELLS - 0.5);
        (i + 0.5) * TILE_CELLS <= column + across + KEEP_CELLS;
        i++
      ) {
        if (!model.endless && (i < 0 || j < 0 || i * TILE_CELLS >= columns - 1 || j * TILE_CELLS >= rows - 1)) continue;
        const tile = this.tiles.get(keyOf(i, j));
        if (tile) tile.wanted = true;
        else if (Math.abs((i + 0.5) * TILE_CELLS - column) <= across && Math.abs((j + 0.5) * TILE_CELLS - row) <= down)
          this.add(i, j);
      }
    }
  };

  /** Frees the tiles that nothing has covered since the last call. */
  sweep(): void {
    this.tiles.forEach(this.sweepTile);
  }

  /** The tiles in a region whose heights are no longer the land's, as a function that remakes them; nothing if there are none. */
  findStale(region: GroundRegion): (() => void) | undefined {
    const { transform } = this.model;
    const { west, east, south, north } = transform.areaOf(region);
    const half = TILE_CELLS / 2 + 1;
    const stale: [ColliderTile, HeightField][] = [];
    for (const tile of this.tiles.values()) {
      const [column, row] = [middleOf(tile.x), middleOf(tile.y)];
      if (transform.eastAt(column + half) < west || transform.eastAt(column - half) > east) continue;
      if (transform.northAt(row - half) < south || transform.northAt(row + half) > north) continue;
      const field = this.read(tile.x, tile.y);
      if (field.heights.some((height, at) => !Object.is(height, tile.field.heights[at]))) stale.push([tile, field]);
    }
    return stale.length > 0 ? () => stale.forEach(([tile, field]) => this.build(tile, field)) : undefined;
  }

  dispose(): void {
    for (const tile of this.tiles.values()) this.remove(tile);
  }

  private readonly sweepTile = (tile: ColliderTile): void => {
    if (!tile.wanted) this.remove(tile);
    tile.wanted = false;
  };

  private add(x: number, y: number): void {
    const tile: ColliderTile = { x, y, field: this.read(x, y), wanted: true };
    this.tiles.set(keyOf(x, y), tile);
    this.build(tile, tile.field);
    if (this.model.streaming) this.host.tasks.start(this.refineAsync(tile));
  }

  /** A body may be far from every camera, where a stream has only coarse tiles. */
  private async refineAsync(tile: ColliderTile): Promise<void> {
    const { grid, source, transform } = this.model;
    const [column, row] = [middleOf(tile.x), middleOf(tile.y)];
    const { signal } = (tile.abort = new AbortController());
    const radius = (TILE_CELLS / 2) * Math.max(grid.cellSizeX, grid.cellSizeZ);
    await source.stream!.whenDetailedAsync(column, row, radius, signal);
    if (!signal.aborted) this.onRefined(transform.regionOf(column, row, column, row));
  }

  private read(x: number, y: number): HeightField {
    const { grid } = this.model;
    const heights = new Float32Array(TILE_SAMPLES ** 2).fill(NaN);
    const columns = Math.min(TILE_SAMPLES, grid.columns - x * TILE_CELLS);
    const rows = Math.min(TILE_SAMPLES, grid.rows - y * TILE_CELLS);
    // In blocks, as endless and streamed land compute a few samples around each one that is asked for.
    for (let top = 0; top < rows; top += 4) {
      for (let i = 0; i < columns; i++) {
        for (let j = top; j < Math.min(rows, top + 4); j++)
          heights[j * TILE_SAMPLES + i] = grid.sample(x * TILE_CELLS + i, y * TILE_CELLS + j);
      }
    }
    return new HeightField({ columns: TILE_SAMPLES, rows: TILE_SAMPLES, cellSizeX: 1, heights });
  }

  private build(tile: ColliderTile, field: HeightField): void {
    this.free(tile);
    tile.field = field;
    tile.collider = Collider.create(
      field.heights,
      TILE_CELLS,
      this.shapedFor,
      this.settings,
      this.host.node.getScene(),
    );
    this.addBodies(tile);
  }

  private addBodies({ x, y, collider }: ColliderTile): void {
    const { frame } = this;
    const [column, row] = [middleOf(x), middleOf(y)];
    const isNear = ({ floatingOrigin }: HavokRegion): boolean => {
      const origin = frame.toGrid(floatingOrigin, new Vector3());
      const reach = this.regionReach! + this.settings.reach;
      return (
        Math.abs(origin.x - column) <= reach * frame.columnsPerUnit + TILE_CELLS &&
        Math.abs(origin.z - row) <= reach * frame.rowsPerUnit + TILE_CELLS
      );
    };
    this.regions.forEach((region, at) => {
      if (!collider || collider.bodies.has(region) || (at > 0 && !isNear(region!))) return;
      const name = `${this.host.node.name} collider`;
      this.bodies.add(collider.addBody(name, frame.fromGrid(column, row), frame.rotation, region));
    });
  }

  private removeBodies({ collider }: ColliderTile, but: readonly (HavokRegion | undefined)[]): void {
    collider?.bodies.forEach((body, region) => {
      if (but.includes(region)) return;
      this.bodies.delete(body);
      collider.removeBody(region);
    });
  }

  private free(tile: ColliderTile): void {
    this.removeBodies(tile, []);
    tile.collider?.dispose();
  }

  private remove(tile: ColliderTile): void {
    tile.abort?.abort();
    this.free(tile);
    this.tiles.delete(keyOf(tile.x, tile.y));
  }
}
