import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { EVERYWHERE, include, NOWHERE, type Area } from "../../core/field/area.js";
import type { XYZ } from "../../core/field/surface.js";
import type { LevelRect } from "../../core/lod/levels.js";
import { PIECE_ROWS } from "../../core/lod/toroidalWindow.js";
import type { GridPoint, GridSize } from "../../core/lod/windowTargets.js";
import { MovementTracker } from "../../core/scatter/cells.js";
import { ShadeCanvas } from "../../core/shading/shadeCanvas.js";
import { ToroidalTexture, wrap } from "../../gpu/toroidalTexture.js";
import type { OverlayTexture } from "../../render/material/overlayTexture.js";

export interface ShadeCaster {
  cast(canvas: ShadeCanvas, eye: XYZ): void;
}

const SIZE = 512;
const LEVELS = 6;
const NO_EDGES: GridSize = { columns: Infinity, rows: Infinity };
const FINEST_TEXEL = 0.25;
/** Windows move by this many texels at a time. */
const STEP = 32;
/** Half a window, less what it may lag behind the eye, and a texel for filtering. */
const REACH = SIZE / 2 - STEP / 2 - 1;
/** The change in the sun's unit direction after which the shade is painted again. */
const SUN_TOLERANCE = 0.01;
/** What is drawn changes as the eye moves, so a level is painted again after a share of its width, but no sooner than this many metres. */
const LEAST_DRIFT = 80;

/** The shadows of trees and buildings on the ground, without a shadow map: windows around the eye, each twice as wide as the last. */
export class GroundShade extends ToroidalTexture {
  readonly casters = new Set<ShadeCaster>();
  private readonly canvas = new ShadeCanvas(SIZE * PIECE_ROWS);
  private readonly levels = Array.from({ length: LEVELS }, (_, level) => ({
    texel: FINEST_TEXEL * 2 ** level,
    stale: { ...NOWHERE },
    mark: new MovementTracker(),
  }));
  private readonly eye: XYZ = { x: 0, y: 0, z: 0 };
  private readonly eyes = [this.eye];
  private readonly sun = new MovementTracker();
  private readonly suns: XYZ[] = [{ x: 0, y: 0, z: 0 }];
  private readonly centre: GridPoint = { column: 0, row: 0 };

  /** `anchor` is the renderer's, as a local position. */
  constructor(
    private readonly overlay: OverlayTexture,
    private readonly anchor: XYZ,
  ) {
    super(overlay.array, SIZE, LEVELS - 1, STEP);
  }

  get isStale(): boolean {
    for (let at = 0; at < LEVELS; at++)
      if (this.levels[at].stale.west <= this.levels[at].stale.east) return this.casters.size > 0;
    return false;
  }

  /** Paints the strips that enter the windows. Both vectors have z north. */
  follow(eye: XYZ, towardSun: XYZ): void {
    const { overlay, centre, canvas } = this;
    if (this.casters.size === 0) return;
    if (!overlay.source) {
      overlay.source = this;
      overlay.array.resize(SIZE, SIZE, LEVELS);
      this.forget();
    }
    Object.assign(this.eye, eye);
    this.suns[0] = towardSun;
    if (this.sun.follow(this.suns, SUN_TOLERANCE)) {
      const level = Math.hypot(towardSun.x, towardSun.z);
      Object.assign(canvas.sun, {
        east: level > 0 ? -towardSun.x / level : 0,
        north: level > 0 ? -towardSun.z / level : 1,
        sine: towardSun.y,
      });
      this.invalidate(EVERYWHERE);
    }
    centre.column = eye.x / FINEST_TEXEL;
    centre.row = -eye.z / FINEST_TEXEL;
    this.aim(NO_EDGES, centre);
    this.move();
    for (let at = 0; at < LEVELS; at++) {
      const { texel, stale, mark } = this.levels[at];
      if (mark.follow(this.eyes, Math.max(LEAST_DRIFT, (SIZE * texel) / 16))) Object.assign(stale, EVERYWHERE);
    }
  }

  remove(caster: ShadeCaster): void {
    if (!this.casters.delete(caster)) return;
    if (this.casters.size > 0) this.invalidate(EVERYWHERE);
    else this.overlay.clear();
  }

  invalidate(area: Area, rim = 0): void {
    for (const { stale } of this.levels) include(stale, area, rim);
  }

  /** Paints what is stale, a strip for each step. */
  *repaint(): Generator<void> {
    for (const window of this.windows) {
      const { texel, stale } = this.levels[window.level];
      const column = Math.max(window.column, Math.floor(stale.west / texel));
      const columns = Math.min(window.column + SIZE, Math.ceil(stale.east / texel)) - column;
      const [first, end] = [
        Math.max(window.row, Math.floor(-stale.north / texel)),
        Math.min(window.row + SIZE, Math.ceil(-stale.south / texel)),
      ];
      Object.assign(stale, NOWHERE);
      for (let row = first; row < end && columns > 0 && this.overlay.source; row += STEP)
        yield window.refresh({ column, row, columns, rows: Math.min(STEP, end - row) }, 0);
    }
  }

  bind(effect: Effect): void {
    const { anchor, eye } = this;
    const period = SIZE * this.levels[LEVELS - 1].texel;
    effect.setFloat4(
      "terrainShadeAnchor",
      wrap(anchor.x, period),
      wrap(-anchor.z, period),
      eye.x - anchor.x,
      anchor.z - eye.z,
    );
    effect.setFloat4(
      "terrainShadeScale",
      1 / (SIZE * FINEST_TEXEL),
      1 / FINEST_TEXEL,
      1 / (REACH * FINEST_TEXEL),
      LEVELS,
    );
  }

  protected fill(piece: LevelRect): void {
    const { level, column, row, columns, rows } = piece;
    const { canvas } = this;
    const { texel } = this.levels[level];
    canvas.begin(column * texel, -row * texel, columns, rows, texel);
    for (const caster of this.casters) caster.cast(canvas, this.eye);
    this.write(piece, canvas.texels);
  }
}
