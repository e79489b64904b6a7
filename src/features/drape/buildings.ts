import type { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { Blocks, forEachWall, type Footprint } from "../../core/drape/blocks.js";
import type { DrapeSettings } from "../../core/drape/drapeFields.js";
import { FACADE_SIZE, paintFacade } from "../../core/drape/facade.js";
import { include, NOWHERE, overlaps, type Area } from "../../core/field/area.js";
import { LONGEST_SHADOW, type ShadeCanvas } from "../../core/shading/shadeCanvas.js";
import { runPaced } from "../../core/workers/pacer.js";
import type { ShadeCaster } from "../props/groundShade.js";
import { createPropMaterial } from "../props/propMaterial.js";
import type { PropContext } from "../props/propContext.js";

/** Metres. A footprint belongs to the cell that holds its middle. */
const CELL = 512;
/** A cell's mesh is freed at this many times the distance at which it is made. */
const KEPT = 1.15;
/** Metres around a wall in which it hides some of the sky. */
const WALL_RIM = 8;

interface BuildingCell {
  /** Where its mesh is. */
  east: number;
  north: number;
  bounds: Area;
  /** How far beyond its bounds it can shade the ground. */
  shadeReach: number;
  footprints: Footprint[];
  /** From the nearest eye, over the ground. */
  distance: number;
  mesh?: Mesh;
  /** The mesh is missing, or stands on ground that has changed. */
  stale: boolean;
}

const shadeReachOf = ({ height }: Footprint): number => LONGEST_SHADOW * height + WALL_RIM;

/** The buildings of one entry of `drape`: a mesh for each cell near a camera, made between frames. */
export class Buildings implements ShadeCaster {
  private readonly cells: BuildingCell[];
  private readonly material: PBRMaterial;
  private readonly abort = new AbortController();
  private building = false;

  constructor(
    private readonly name: string,
    footprints: readonly Footprint[],
    private readonly settings: Extract<DrapeSettings, { type: "buildings" }>,
    private readonly site: PropContext,
  ) {
    const cells = new Map<string, BuildingCell>();
    for (const footprint of footprints) {
      const [east, north] = [footprint.west + footprint.east, footprint.south + footprint.north].map(
        (sum) => Math.round(sum / 2 / CELL) * CELL,
      );
      const key = `${east} ${north}`;
      if (!cells.has(key))
        cells.set(key, {
          east,
          north,
          bounds: { ...NOWHERE },
          shadeReach: 0,
          footprints: [],
          distance: 0,
          stale: true,
        });
      const cell = cells.get(key)!;
      cell.footprints.push(footprint);
      cell.shadeReach = Math.max(cell.shadeReach, shadeReachOf(footprint));
      include(cell.bounds, footprint);
    }
    this.cells = [...cells.values()];
    this.material = createPropMaterial(name, site, 0);
    if (settings.windows) {
      const facade = RawTexture.CreateRGBATexture(paintFacade(), FACADE_SIZE, FACADE_SIZE, site.scene, true, false);
      this.material.albedoTexture = Object.assign(facade, {
        name,
        wrapU: RawTexture.WRAP_ADDRESSMODE,
        wrapV: RawTexture.WRAP_ADDRESSMODE,
        reservedDataStore: { hidden: true },
      });
    }
    if (settings.shadows) site.shade.casters.add(this);
  }

  groundChanged(area: Area): void {
    for (const cell of this.cells) cell.stale ||= overlaps(cell.bounds, area);
  }

  update(): void {
    const { cells, site, settings } = this;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at];
      const { west, east, south, north } = cell.bounds;
      cell.distance = Infinity;
      for (let eye = 0; eye < site.eyes.length; eye++) {
        const { x, z } = site.eyes[eye];
        cell.distance = Math.min(
          cell.distance,
          Math.sqrt(Math.max(0, west - x, x - east) ** 2 + Math.max(0, south - z, z - north) ** 2),
        );
      }
      if (cell.mesh && cell.distance > KEPT * settings.distance) {
        this.replace(cell, undefined);
        cell.stale = true;
      }
      if (!cell.mesh) continue;
      site.keep(cell.mesh, cell.east, cell.north, settings.shadows);
      site.matchDepth(cell.mesh);
    }
    if (this.building || !this.mostUrgent()) return;
    this.building = true;
    site.host.chores.start(runPaced(this.build(), this.abort.signal).finally(() => (this.building = false)));
  }

  cast(canvas: ShadeCanvas): void {
    const stretch = canvas.stretch();
    for (const { mesh, bounds, shadeReach, footprints } of this.cells) {
      if (!mesh || !overlaps(bounds, canvas, shadeReach)) continue;
      for (const footprint of footprints) {
        if (
          !overlaps(footprint, canvas, shadeReachOf(footprint)) ||
          Number.isNaN(this.site.surfaceAt(footprint.paths[0][0], footprint.paths[0][1]))
        )
          continue;
        const gap = stretch * (footprint.minHeight ?? 0);
        forEachWall(footprint, (ax, az, bx, bz) => canvas.wall(ax, az, bx, bz, stretch * footprint.height, gap));
        if (gap > 0) canvas.underside(footprint.paths, footprint, gap);
      }
    }
  }

  dispose(): void {
    this.abort.abort();
    this.site.shade.remove(this);
    for (const { mesh } of this.cells) mesh?.dispose();
    this.material.albedoTexture?.dispose();
    this.material.dispose();
  }

  private mostUrgent(): BuildingCell | undefined {
    let best: BuildingCell | undefined;
    for (let at = 0; at < this.cells.length; at++) {
      const cell = this.cells[at];
      if (cell.stale && cell.distance <= (best?.distance ?? (cell.mesh ? KEPT : 1) * this.settings.distance))
        best = cell;
    }
    return best;
  }

  private *build(): Generator<void> {
    const { site } = this;
    const { cellSizeX, cellSizeZ } = site.land.source.grid;
    const ground = {
      surfaceAt: (east: number, north: number) => site.surfaceAt(east, north),
      spacing: Math.min(cellSizeX, cellSizeZ),
      northSign: site.northSign,
    };
    for (let cell = this.mostUrgent(); cell; cell = this.mostUrgent()) {
      cell.stale = false;
      const blocks = new Blocks(cell.east, cell.north, ground);
      for (const footprint of cell.footprints) yield blocks.add(footprint);
      this.replace(cell, blocks.indices.length > 0 ? blocks : undefined);
    }
  }

  /** A cell keeps its mesh while it has blocks, so that an edit makes nothing flicker. */
  private replace(cell: BuildingCell, blocks: Blocks | undefined): void {
    const { site, material } = this;
    if (this.settings.shadows) site.shade.invalidate(cell.bounds, cell.shadeReach);
    if (!blocks) return void (cell.mesh = void cell.mesh?.dispose());
    const isNew = !cell.mesh;
    const mesh = (cell.mesh ??= Object.assign(new Mesh(`${this.name} ${cell.east} ${cell.north}`, site.scene), {
      material,
      receiveShadows: true,
      doNotSerialize: true,
      reservedDataStore: { hidden: true },
    }));
    const { positions, normals, uvs, colors, indices } = blocks;
    const floats = Object.entries({ positions, normals, uvs, colors }).map(([kind, values]) => [
      kind,
      new Float32Array(values),
    ]);
    Object.assign(new VertexData(), Object.fromEntries(floats), { indices: new Uint32Array(indices) }).applyToMesh(
      mesh,
    );
    site.keep(mesh, cell.east, cell.north, this.settings.shadows);
    mesh.computeWorldMatrix(true);
    if (isNew) site.host.chores.start(site.whenDrawableAsync(mesh));
  }
}
