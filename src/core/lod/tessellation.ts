// Tessellation by a density map. Each edge of a patch gets a factor from the density beside it, its distance and a global
// setting; two patches share an edge and so agree on it, and a patch's inside takes the largest of its four. A factor is kept
// as a level, the log₂ of the step between vertices. The whole part picks a pattern, and the fraction slides every second
// vertex onto its neighbour, in place of the tessellation stage that the web lacks.
import type { HeightRange } from "../field/minMaxPyramid.js";
import type { TessellationSettings } from "./lodFields.js";
import { BEND_GROWTH, USUAL_GROWTH, type EdgeDensities } from "./edgeDensities.js";
import type { HasLevels, LevelRect } from "./levels.js";
import type { LodCamera } from "./lodCamera.js";
import { BLOCK_STRIDE, FLAT, NEAR_CELLS, type LodMethod } from "./lodMethod.js";
import { PatchList, MorphMethod } from "./patchList.js";
import { ViewDistance } from "./viewDistance.js";

/** At a `detail` of 1, a level is drawn up to this many times as far away as its samples bend. */
const REACH = 512;
/** Without the density map, ground is taken to bend by this share of a cell. */
const USUAL_BEND = 0.1;
/** Without the distance, every edge is taken to be this many cells away. */
const USUAL_CELLS = 64;

export class Tessellation implements LodMethod {
  readonly patches: PatchList;
  readonly targets: LevelRect[] = [];
  readonly reach = 0;
  readonly blockVersion = 0;
  /** For each corner of the patches, the levels of the edges that run south and east from it. */
  private readonly edges: Float32Array;
  private readonly eye: ViewDistance;
  private stale = true;
  private readonly range: HeightRange = { min: NaN, max: NaN };

  constructor(
    private readonly land: HasLevels,
    private readonly settings: TessellationSettings,
    private readonly densities: EdgeDensities,
  ) {
    this.patches = new PatchList(MorphMethod.collapsed, BLOCK_STRIDE, densities.across * densities.down);
    this.eye = new ViewDistance(land.levels.grid);
    this.edges = new Float32Array(2 * (densities.across + 1) * (densities.down + 1));
  }

  select(camera: LodCamera): void {
    const { eye, edges, patches, range } = this;
    if (!eye.follow(camera) && !this.stale) return;
    this.stale = false;
    this.levelEdges();
    const { across, down, ranges, patchLevel } = this.densities;
    patches.clear();
    for (let y = 0, patch = 0; y < down; y++) {
      for (let x = 0; x < across; x++, patch++) {
        range.min = ranges[2 * patch];
        range.max = ranges[2 * patch + 1];
        if (range.min > range.max) continue;
        const corner = 2 * (y * (across + 1) + x);
        const west = edges[corner];
        const east = edges[corner + 2];
        const north = edges[corner + 1];
        const south = edges[corner + 2 * (across + 1) + 1];
        const inside = Math.min(west, east, north, south);
        const level = inside | 0;
        const shift = patchLevel - level;
        const at = patches.add(shift, x << shift, y << shift, level, 0, 1 << shift, range);
        const { records } = patches;
        records[at + 6] = inside - level;
        records[at + 7] = 1 << shift;
        records[at + 8] = west - level;
        records[at + 9] = east - level;
        records[at + 10] = north - level;
        records[at + 11] = south - level;
      }
    }
  }

  refresh(): void {
    this.stale = true;
  }

  private levelEdges(): void {
    const { eye, edges } = this;
    const { across, down, bends, ranges, patchLevel } = this.densities;
    const { cellSizeX, cellSizeZ } = this.land.levels.grid;
    const { detail, factors } = this.settings;
    const byDensity = factors !== "distance";
    const byDistance = factors !== "density";
    const cell = (cellSizeX + cellSizeZ) / 2;
    const { column, height, row, perColumn, perHeight, perRow, framing } = eye;
    const perBend = REACH * detail * perHeight;
    // However the ground bends, a framed view drops cells of under half a pixel.
    const visible = byDistance ? 2 * cell * eye.pixelReach : Infinity;
    const size = 1 << patchLevel;
    for (let y = 0, at = 0; y <= down; y++) {
      for (let x = 0; x <= across; x++) {
        for (let eastward = 0; eastward < 2; eastward++, at++) {
          if (eastward ? x === across : y === down) continue;
          // The patches before and after the edge; on the land's rim both are the one patch that it has.
          const hasBefore = eastward ? y > 0 : x > 0;
          const hasAfter = eastward ? y < down : x < across;
          const after = y * across + x - (hasAfter ? 0 : eastward ? across : 1);
          const before = hasBefore && hasAfter ? after - (eastward ? across : 1) : after;
          const first = (hasBefore ? 4 * before + 2 * eastward + 1 : 4 * after + 2 * eastward) * patchLevel;
          const second = hasAfter ? (4 * after + 2 * eastward) * patchLevel : first;
          const east = (x + eastward) * size;
          const south = (y + 1 - eastward) * size;
          const low = Math.min(ranges[2 * before], ranges[2 * after]);
          const high = Math.max(ranges[2 * before + 1], ranges[2 * after + 1]);
          const dx = Math.max(0, x * size - column, column - east) * perColumn;
          const dz = Math.max(0, y * size - row, row - south) * perRow;
          const dy = Math.max(0, low - height, height - high) * perHeight;
          let distance = byDistance ? Math.sqrt(dx * dx + dy * dy + dz * dz) : USUAL_CELLS * cell;
          if (byDistance && framing > 0 && low <= high)
            distance = eye.framed(distance, x * size, low, y * size, east, high, south);
          let level = 0;
          let slide = 0;
          for (
            let usual = USUAL_BEND * cell, near = byDistance ? NEAR_CELLS * cell : 0;
            level < patchLevel;
            level++, usual *= USUAL_GROWTH
          ) {
            const bend = byDensity ? Math.max(bends[first + level], bends[second + level]) : usual;
            near *= BEND_GROWTH;
            const reach = Math.max(Math.min(perBend * bend, visible * (1 << level)), bend > FLAT ? near : 0);
            if (distance >= reach) continue;
            // Vertices slide only over the last stretch of a level; before it, all triangles that are paid for are of use.
            slide = Math.max(0, ((BEND_GROWTH * distance) / reach - 1) / (BEND_GROWTH - 1));
            break;
          }
          // In 4,096ths, which stay exact when a patch subtracts its own level, so both sides of an edge get the same bits.
          edges[at] = level + Math.floor(4096 * slide) / 4096;
        }
      }
    }
  }
}
