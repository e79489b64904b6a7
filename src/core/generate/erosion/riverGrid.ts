import { noiseReader, plainNoise, pushesOf, type Domain } from "../domain.js";
import { clamp } from "../../clamp.js";
import { exp2, log2, smoothStep, tanDegrees } from "../exactMath.js";
import type { FilterOf } from "../filterFields.js";
import type { Kernel } from "../kernel/kernel.js";
import { deriveSeed } from "../noise/hash.js";
import { readWindow } from "../noise/noiseReader.js";
import { MAX_OCTAVES } from "../noiseFields.js";
import {
  centredWindow,
  displace,
  resample,
  spanOf,
  type FilterRaster,
  type HeightRaster,
  type RasterSize,
  type Span,
} from "../raster.js";
import { eachRun, part, type Work } from "../work.js";
import { Drainage, Trait } from "./drainage.js";

/** Under full uplift, how much steeper the highest ground is than the lowest: of the given land, and of the eroded one. */
const STEEPER_WHERE_GIVEN_HIGH = 0.6;
const STEEPER_WHERE_RISEN = 0.8;

/** The wavelength of the noise that bends rivers, in cells. */
const BEND_LENGTH = 9;

/**
 * How far an outlet at the edge moves, with heights from 0 to 1. Under a little uplift the high edge rises with the land,
 * or it would be bevelled. Under much uplift the low edge sinks, which opens valleys and keeps the peaks inland.
 */
function edgeLift(height: number, uplift: number): number {
  return 2 * uplift * (1 - uplift) * Math.min(1, 2 * height) - uplift * uplift * height * Math.max(0, 1 - height);
}

/** The river erosion of a land, on one grid. */
export class RiverGrid {
  readonly drainage: Drainage;
  readonly domain: Domain;
  readonly cellSize: number;
  /** How far the land may rise. */
  readonly rise: number;
  /** Fades in what uplift does regardless of the rivers, so that a weak erosion is a small change. */
  readonly onset: number;
  /** The land as it was given. */
  ground: Float32Array = new Float32Array(0);
  /** The slope of bare hillsides. */
  private steepness = new Float32Array(0);

  /** `span` is that of the land's heights. */
  constructor(
    private readonly land: FilterRaster,
    readonly filter: FilterOf<"fluvial">,
    private readonly span: Span,
    readonly size: RasterSize,
    kernel?: Kernel,
  ) {
    const cellSizeX = (land.cellSizeX * (land.columns - 1)) / (size.columns - 1);
    const cellSizeZ = (land.cellSizeZ * (land.rows - 1)) / (size.rows - 1);
    this.domain = { cellSizeX, cellSizeZ, kernel };
    this.drainage = new Drainage(size.columns, size.rows, cellSizeX, cellSizeZ, deriveSeed(filter.seed, 1));
    this.cellSize = Math.sqrt(cellSizeX * cellSizeZ);
    this.onset = smoothStep(0, 0.5, filter.strength);
    this.rise = (filter.uplift / (1.001 - filter.uplift)) * (span[1] - span[0]);
  }

  /** How many octaves of this feature size the grid can show, with at least two cells to the finest. */
  octavesFor(featureSize: number): number {
    return clamp(Math.round(log2(featureSize / this.cellSize)), 1, MAX_OCTAVES);
  }

  *prepare(): Work {
    const { filter, size, land } = this;
    const [low, high] = this.span;
    const ground = (this.ground =
      size.columns === land.columns && size.rows === land.rows ? land.heights : yield* resample(land, size));
    const steepness = (this.steepness = new Float32Array(ground.length));
    const featureSize = 8 * filter.valleySize;
    const hardness = plainNoise(filter.seed, featureSize, this.octavesFor(featureSize / 2), 0.1);
    yield* readWindow(noiseReader(hardness, this.domain), centredWindow(size), steepness);
    const slope = tanDegrees(filter.slope);
    yield* eachRun(ground.length, (start, end) => {
      for (let index = start; index < end; index++) {
        const rising =
          1 + STEEPER_WHERE_GIVEN_HIGH * filter.uplift * (clamp((ground[index] - low) / (high - low), 0, 1) - 0.5);
        steepness[index] = slope * rising * exp2(2.5 * filter.roughness * steepness[index]);
      }
    });
  }

  /** Heights of any grid on this one, pushed about by up to half of `bend` cells, so that rivers lose their straight runs. */
  bend(source: HeightRaster, bend: number, seedIndex: number): Work<Float32Array> {
    const noise = plainNoise(deriveSeed(this.filter.seed, 2 + seedIndex), BEND_LENGTH);
    return displace(source, this.size, pushesOf(noise, { ...this.domain, cellSizeX: 1, cellSizeZ: 1 }), bend, bend);
  }

  /** Water leaves over the edge, or into the sea. */
  private *openOutlets(surface: Float32Array, uplift: number): Work {
    const { columns } = this.size;
    const { seaLevel = -Infinity } = this.filter;
    const base = Math.max(this.span[0], seaLevel);
    const relief = this.span[1] - base;
    const places: number[] = [];
    const heights: number[] = [];
    yield* this.drainage.eachRow((at, index) => {
      const edge = index === 0 || index === surface.length - columns;
      for (let column = 0; column < columns; column++) {
        const height = surface[index + column];
        if (height > seaLevel && !edge && column > 0 && column < columns - 1) continue;
        places.push(at + column);
        const lift = height > base && uplift > 0 && relief > 0 ? edgeLift((height - base) / relief, uplift) : 0;
        heights.push(lift === 0 ? height : height + relief * lift * this.onset);
      }
    });
    this.drainage.setOutlets(places, heights);
  }

  /** Finds the rivers of `surface`, and fills its hollows. */
  *route(surface: Float32Array, fine = false): Work {
    const { drainage } = this;
    const { traits, columns } = drainage;
    yield* this.openOutlets(surface, 0);
    yield* drainage.eachRow((at, index) => {
      for (let column = 0; column < columns; column++) {
        const first = (at + column) * Trait.Count;
        traits[first + Trait.Ground] = traits[first + Trait.Ceiling] = surface[index + column];
        traits[first + Trait.Slope] = traits[first + Trait.Response] = 0;
      }
    });
    yield* drainage.sweep(yield* spanOf(surface), fine);
  }

  /** Each step erodes the given land afresh, along the rivers that the step before left, so more steps only refine the rivers. */
  *erode(steps: number): Work {
    const { drainage } = this;
    const [low, high] = this.span;
    yield* this.openOutlets(this.ground, this.filter.uplift);
    for (let step = 0; step < steps; step++) {
      const relief = Math.max(drainage.highest - low, (high - low) / 16);
      yield* part(
        drainage.eachRow((at, index) => this.describeRow(at, index, relief)),
        step / steps,
      );
      yield* part(drainage.sweep([low, low + 1.5 * relief]), step / steps, (step + 1) / steps);
    }
  }

  private describeRow(at: number, index: number, relief: number): void {
    const { ground, steepness, cellSize, rise } = this;
    const { traits, catchments, heights, columns } = this.drainage;
    const { strength, uplift, valleySize, seaLevel = -Infinity } = this.filter;
    const [low] = this.span;
    const steeperAloft = STEEPER_WHERE_RISEN * uplift;
    for (let column = 0; column < columns; column++) {
      // Erosion goes with the slope and the square root of the catchment. Where little water gathers, landslides take over.
      const size = (Math.sqrt(catchments[at + column] - 1) * cellSize) / valleySize;
      const power = 1 + (1.5 * size * size) / (size + 0.5);
      const reach = strength * strength * valleySize * power;
      const first = (at + column) * Trait.Count;
      traits[first + Trait.Ground] = ground[index + column];
      traits[first + Trait.Ceiling] = ground[index + column] + rise;
      traits[first + Trait.Slope] =
        (steepness[index + column] * (1 + steeperAloft * (Math.max(0, heights[at + column] - low) / relief - 0.5))) /
        power;
      traits[first + Trait.Response] =
        ground[index + column] > seaLevel ? reach / (reach + (1 - strength) * cellSize) : 0;
    }
  }
}
