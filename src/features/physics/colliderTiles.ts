import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import { HeightField } from "../../core/field/heightField.js";
import type { XYZ } from "../../core/field/surface.js";
import type { PhysicsSettings } from "../../core/preset/physicsFields.js";
import type { TerrainModel } from "../../model/terrainModel.js";
import type { GroundRegion } from "../../model/terrainTransform.js";
import type { FeatureHost } from "../feature.js";
import { Collider } from "./collider.js";

const TILE_CELLS = 64;
const TILE_SAMPLES = TILE_CELLS + 1;
const MAX_REACH_CELLS = 512;
/** A tile is kept until what it was made for is this much further off, so that pacing along a border makes and frees nothing. */
const KEEP_CELLS = 16;

interface ColliderTile {
  x: number;
  y: number;
  /** What the collider was made from. */
  field: HeightField;
  centre: Vector3;
  collider?: Collider;
  wanted: boolean;
  /** Ends the wait for a stream's finest heights. */
  abort?: AbortController;
}

const keyOf = (x: number, y: number): number => x * 2 ** 25 + y;

/** The colliders of one land at one place: square tiles, made on demand. */
export class ColliderTiles {
  readonly bodies = new Set<PhysicsBody>();
  /** Where the terrain's node was when these were made. */
  readonly node: Vector3;
  /** Every tile is there, so nothing need be followed. */
  readonly whole: boolean;
  private readonly tiles = new Map<number, ColliderTile>();
  /** The world position of sample (0, 0). */
  private readonly first: Vector3;
  private readonly point: XYZ = { x: 0, y: 0, z: 0 };

  constructor(
    readonly model: TerrainModel,
    readonly settings: PhysicsSettings,
    private readonly host: FeatureHost,
    private readonly onRefined: (region: GroundRegion) => void,
  ) {
    const { columns, rows } = model.grid;
    this.node = model.transform.position.clone();
    this.first = model.transform.fromGrid(0, 0, 0, new Vector3());
    this.whole = model.grid.inMemory && columns * rows <= settings.wholeLandSize ** 2;
    for (let y = 0; this.whole && y * TILE_CELLS < rows - 1; y++)
      for (let x = 0; x * TILE_CELLS < columns - 1; x++) this.add(x, y);
  }

  /** The height of the colliders, which may lag behind the land's; NaN where there are none. */
  heightAt(x: number, z: number): number {
    const { cellSizeX, cellSizeZ } = this.model.grid;
    const { south } = this.model.transform;
    const tile = this.tiles.get(
      keyOf(
        Math.floor((x - this.first.x) / cellSizeX / TILE_CELLS),
        Math.floor((south * (z - this.first.z)) / cellSizeZ / TILE_CELLS),
      ),
    );
    return tile ? tile.field.heightAt(x - tile.centre.x, south * (tile.centre.z - z)) + tile.centre.y : NaN;
  }

  /** Makes the ground solid around a point, until the next `sweep` but one. */
  readonly cover = (x: number, z: number): void => {
    const { model } = this;
    const { columns, rows, cellSizeX, cellSizeZ } = model.grid;
    this.point.x = x;
    this.point.z = z;
    const { x: column, z: row } = model.transform.toGrid(this.point, this.point);
    // A body that has fallen out of the world may be anywhere.
    if (!(Math.abs(column) + Math.abs(row) < 2 ** 30)) return;
    const across = Math.min(MAX_REACH_CELLS, this.settings.reach / cellSizeX) + TILE_CELLS / 2;
    const down = Math.min(MAX_REACH_CELLS, this.settings.reach / cellSizeZ) + TILE_CELLS / 2;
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
  findStale({ minX, maxX, minZ, maxZ }: GroundRegion): (() => void) | undefined {
    const { cellSizeX, cellSizeZ } = this.model.grid;
    const [halfX, halfZ] = [(TILE_CELLS / 2 + 1) * cellSizeX, (TILE_CELLS / 2 + 1) * cellSizeZ];
    const stale: [ColliderTile, HeightField][] = [];
    for (const tile of this.tiles.values()) {
      const { x, z } = tile.centre;
      if (x + halfX < minX || x - halfX > maxX || z + halfZ < minZ || z - halfZ > maxZ) continue;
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
    const { model } = this;
    const field = this.read(x, y);
    const centre = model.transform.fromGrid((x + 0.5) * TILE_CELLS, 0, (y + 0.5) * TILE_CELLS, new Vector3());
    const tile: ColliderTile = { x, y, field, centre, wanted: true };
    this.tiles.set(keyOf(x, y), tile);
    this.build(tile, field);
    if (model.streaming) this.host.tasks.start(this.refineAsync(tile));
  }

  /** A body may be far from every camera, where a stream has only coarse tiles. */
  private async refineAsync(tile: ColliderTile): Promise<void> {
    const { cellSizeX, cellSizeZ } = tile.field;
    tile.abort = new AbortController();
    await this.model.whenDetailedAsync(
      tile.centre.x,
      tile.centre.z,
      (TILE_CELLS / 2) * Math.max(cellSizeX, cellSizeZ),
      tile.abort.signal,
    );
    if (!tile.abort.signal.aborted)
      this.onRefined({ minX: tile.centre.x, maxX: tile.centre.x, minZ: tile.centre.z, maxZ: tile.centre.z });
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
    return new HeightField({
      columns: TILE_SAMPLES,
      rows: TILE_SAMPLES,
      cellSizeX: grid.cellSizeX,
      cellSizeZ: grid.cellSizeZ,
      heights,
    });
  }

  private build(tile: ColliderTile, field: HeightField): void {
    const { heights, cellSizeX, cellSizeZ } = field;
    const { node } = this.host;
    this.free(tile);
    tile.field = field;
    tile.collider = Collider.create(
      { heights, cells: TILE_CELLS, cellSizeX, cellSizeZ, centre: tile.centre },
      this.settings,
      node.getScene(),
      `${node.name} collider`,
    );
    if (tile.collider) this.bodies.add(tile.collider.body);
  }

  private free({ collider }: ColliderTile): void {
    if (collider) this.bodies.delete(collider.body);
    collider?.dispose();
  }

  private remove(tile: ColliderTile): void {
    tile.abort?.abort();
    this.free(tile);
    this.tiles.delete(keyOf(tile.x, tile.y));
  }
}
