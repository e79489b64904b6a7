import type { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { Blocks, forEachWall, type Footprint } from "../../core/drape/blocks.js";
import type { DrapeSettings } from "../../core/drape/drapeFields.js";
import { paintFacade } from "../../core/drape/facade.js";
import { include, NOWHERE, overlaps, type Area } from "../../core/field/area.js";
import { LONGEST_SHADOW, type ShadeCanvas } from "../../core/shading/shadeCanvas.js";
import { runPaced } from "../../core/workers/pacer.js";
import { hideFromTools } from "../../gpu/hideFromTools.js";
import { createPixelTexture, REPEAT } from "../../gpu/pixelTexture.js";
import type { ShadeCaster } from "../props/groundShade.js";
import type { PropContext } from "../props/propContext.js";
import { createPropMaterial } from "../props/propMaterial.js";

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
    private readonly props: PropContext,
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
    this.material = createPropMaterial(name, props, 0);
    if (settings.windows)
      this.material.albedoTexture = hideFromTools(createPixelTexture(paintFacade(), props.scene, { ...REPEAT, name }));
    if (settings.shadows) props.shade.casters.add(this);
  }

  groundChanged(area: Area): void {
    for (const cell of this.cells) cell.stale ||= overlaps(cell.bounds, area);
  }

  update(): void {
    const { cells, props, settings } = this;
    for (let at = 0; at < cells.length; at++) {
      const cell = cells[at];
      const { west, east, south, north } = cell.bounds;
      cell.distance = Infinity;
      for (let eye = 0; eye < props.eyes.length; eye++) {
        const { x, z } = props.eyes[eye];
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
      props.keep(cell.mesh, cell.east, cell.north, settings.shadows);
      props.matchDepth(cell.mesh);
    }
    if (this.building || !this.mostUrgent()) return;
    this.building = true;
    props.host.tasks.start(runPaced(this.build(), this.abort.signal).finally(() => (this.building = false)));
  }

  cast(canvas: ShadeCanvas): void {
    const stretch = canvas.stretch();
    for (const { mesh, bounds, shadeReach, footprints } of this.cells) {
      if (!mesh || !overlaps(bounds, canvas, shadeReach)) continue;
      for (const footprint of footprints) {
        if (
          !overlaps(footprint, canvas, shadeReachOf(footprint)) ||
          Number.isNaN(this.props.model.heightAt(footprint.paths[0][0], footprint.paths[0][1]))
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
    this.props.shade.remove(this);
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
    const { props } = this;
    const { cellSizeX, cellSizeZ } = props.model.grid;
    const ground = {
      surfaceAt: (east: number, north: number) => props.model.heightAt(east, north),
      spacing: Math.min(cellSizeX, cellSizeZ),
      northSign: props.northSign,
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
    const { props, material } = this;
    if (this.settings.shadows) props.shade.invalidate(cell.bounds, cell.shadeReach);
    if (!blocks) return void (cell.mesh = void cell.mesh?.dispose());
    const isNew = !cell.mesh;
    const mesh = (cell.mesh ??= Object.assign(
      hideFromTools(new Mesh(`${this.name} ${cell.east} ${cell.north}`, props.scene)),
      { material, receiveShadows: true },
    ));
    const { positions, normals, uvs, colors, indices } = blocks;
    const floats = Object.entries({ positions, normals, uvs, colors }).map(([kind, values]) => [
      kind,
      new Float32Array(values),
    ]);
    Object.assign(new VertexData(), Object.fromEntries(floats), { indices: new Uint32Array(indices) }).applyToMesh(
      mesh,
    );
    props.keep(mesh, cell.east, cell.north, this.settings.shadows);
    mesh.computeWorldMatrix(true);
    if (isNew) props.compile(mesh);
  }
}
