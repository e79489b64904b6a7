// From opened inputs to the plan: the grid, the layers, their tones, and the tiles to make.
import { georeferenceToWrite } from "../../core/formats/raster.js";
import { looksLikeDegrees } from "../../core/formats/readFiles.js";
import { needsTable } from "../../core/geo/definitions.js";
import { bodyLabel, degreesFor, otherBodyOf } from "../../core/geo/ellipsoid.js";
import { centreOf, latticeOf, resized } from "../../core/geo/lattice.js";
import { findProjectionAsync, groundScaleAsync } from "../../core/geo/projection.js";
import { MAX_ZOOM, type TileRange } from "../../core/stream/tileSetFormat.js";
import { TerrainError } from "../../core/terrainError.js";
import { UsageError } from "../command.js";
import { deepestOf, joined, rangeOfBox } from "./coverage.js";
import { boxOf, commonBox, MERCATOR_FRAME, placementAsync, unionOf } from "./frame.js";
import { layersOfAsync, stacked, type PlacedSource } from "./layers.js";
import { AreaPainter } from "./painter.js";
import {
  pixelsAcross,
  TILE_SIZE,
  type FrameBounds,
  type Frame,
  type SourceMosaic,
  type BakePlan,
  type Pyramid,
  type Source,
  type TileSettings,
} from "./plan.js";
import { SourceReader } from "./sourceReader.js";
import { setTonesAsync, type ToneSettings } from "./tones.js";

export interface PlanSettings extends ToneSettings {
  tiles: TileSettings;
  grid?: "mercator" | "source";
  maxZoom?: number;
  imageryMaxZoom?: number;
  feather?: number;
}

export interface Sources {
  heights: Source[];
  imagery: Source[];
  pan: Source[];
}

/** Scenes of one size differ in haze and season, which a wider band hides than heights need. */
const LEAST_IMAGERY_FEATHER = 32;

const refuse = (name: string, problem: string): TerrainError =>
  new TerrainError("invalid-file", `"${name}" ${problem}.`);

/** The lattice of the finest source, widened to hold them all. */
async function ownFrameAsync(sources: PlacedSource[], finest: PlacedSource, placed: boolean): Promise<Frame> {
  const { columns: ownColumns, rows: ownRows, georeference: own } = finest;
  const { crs, stepX, stepY } = own;
  // In this frame, a unit is a cell.
  const cells = {
    crs,
    west: own.west - stepX / 2,
    north: own.north + stepY / 2,
    width: stepX,
    height: stepY,
    grid: finest,
  };
  const boxes: FrameBounds[] = [[0, 0, ownColumns, ownRows]];
  for (const source of sources) {
    const box = boxOf(await placementAsync(cells, latticeOf(source), source.name), 0, 0, source.columns, source.rows);
    if (box) boxes.push(box);
  }
  const [left, top, right, bottom] = unionOf(boxes).map(Math.round);
  const [columns, rows] = [right - left, bottom - top];
  const zoom = Math.max(0, Math.ceil(Math.log2(Math.max(columns, rows) / TILE_SIZE)));
  if (zoom > 22)
    throw refuse(finest.name, `and the other inputs lie ${Math.max(columns, rows)} cells apart, too far for one grid`);
  const georeference = { ...own, west: own.west + left * stepX, north: own.north - top * stepY };
  const [there, here] = await Promise.all(
    [latticeOf(finest), { ...georeference, columns, rows }].map((lattice) =>
      groundScaleAsync(crs, ...centreOf(lattice)),
    ),
  );
  const [cellSizeX, cellSizeZ] = [finest.cellSizeX * (here[0] / there[0]), finest.cellSizeZ * (here[1] / there[1])];
  return {
    crs,
    west: georeference.west - stepX / 2,
    north: georeference.north + stepY / 2,
    width: stepX * pixelsAcross(zoom),
    height: stepY * pixelsAcross(zoom),
    grid: { columns, rows, cellSizeX, cellSizeZ, georeference: placed ? georeference : undefined },
  };
}

/** Unless both know where they lie, a picture is stretched over the land from corner to corner. */
function placePicture(source: Source, land: PlacedSource, alone: boolean): PlacedSource {
  const own = source.georeference;
  // Where one of the two names no system, their coordinates are taken to be in the same one.
  if (own) {
    const { crs } = land.georeference;
    const guess = looksLikeDegrees(own, source) ? degreesFor(crs) : crs;
    return { ...source, georeference: { ...own, crs: crs && (own.crs ?? guess) } };
  }
  if (!alone)
    throw refuse(
      source.name,
      "does not say where it lies, which imagery must when the heights come from several files. It needs a world file beside it",
    );
  const { crs, west, north, stepX, stepY } = resized(latticeOf(land), source.columns, source.rows);
  return { ...source, georeference: { crs, west, north, stepX, stepY } };
}

function pyramidOf(layers: SourceMosaic[], ranges: TileRange[], maxZoom = MAX_ZOOM): Pyramid {
  return { layers, coverage: joined(ranges), maxzoom: Math.min(maxZoom, deepestOf(ranges)) };
}

const rangesOf = (layers: SourceMosaic[], within: FrameBounds): TileRange[] =>
  layers.flatMap(({ boxes, zoom }) =>
    boxes.flatMap((box) => commonBox(box, within)).map((box) => rangeOfBox(box, zoom)),
  );

async function imageryAsync(
  painter: AreaPainter,
  { land, heights }: BakePlan,
  colour: PlacedSource[],
  pan: PlacedSource[],
  settings: PlanSettings,
): Promise<Pyramid> {
  const sharp = (await layersOfAsync(painter.frame, pan)).map((layer) => ({ ...layer, pan: true }));
  const layers = stacked(
    [...(await layersOfAsync(painter.frame, colour)), ...sharp],
    LEAST_IMAGERY_FEATHER,
    settings.feather,
  );
  for (const [i, layer] of layers.entries()) {
    if (rangesOf([layer], land).length === 0) throw refuse(layer.name, "lies elsewhere: it covers none of the land");
    if (
      layer.pan &&
      rangesOf(
        layers.slice(0, i).filter((other) => !other.pan),
        unionOf(layer.boxes),
      ).length === 0
    ) {
      throw refuse(layer.name, "has nothing to sharpen: no imagery beneath it is as coarse as it is");
    }
  }
  await setTonesAsync(painter, layers, settings);
  // Lighting is as fine as the heights are.
  const lit = layers.length > 0 ? layers.map((layer) => unionOf(layer.boxes)) : [land];
  const relief = settings.tiles.relief ? lit.flatMap((box) => rangesOf(heights.layers, box)) : [];
  return pyramidOf(layers, [...rangesOf(layers, land), ...relief], settings.imageryMaxZoom);
}

export async function makePlanAsync(folder: string, sources: Sources, settings: PlanSettings): Promise<BakePlan> {
  const nowhere = sources.heights.find((source) => !source.georeference);
  const alone = sources.heights.length === 1;
  if (nowhere && (!alone || settings.grid === "mercator")) {
    throw refuse(
      nowhere.name,
      "does not say where on Earth it lies. It needs a world file beside it, or a format such as GeoTIFF",
    );
  }
  const elevation = sources.heights.map((source) => ({ ...source, georeference: georeferenceToWrite(source) }));
  // Equal grids in degrees differ a little in metres from one latitude to the next.
  const finest = elevation.reduce((best, next) =>
    next.cellSizeX * next.cellSizeZ < 0.96 * best.cellSizeX * best.cellSizeZ ? next : best,
  );
  const { crs } = finest.georeference;
  const elsewhere = otherBodyOf(crs);
  if (elsewhere && settings.grid === "mercator")
    throw refuse(finest.name, `lies on ${bodyLabel(crs)}, and Web Mercator tiles are of the Earth. Use --grid source`);
  // A national grid keeps its samples unless web map tiles are asked for.
  const onWebMap = !elsewhere && (!needsTable(crs) || settings.maxZoom !== undefined);
  const mercator = settings.grid ? settings.grid === "mercator" : onWebMap && !!(await findProjectionAsync(crs));
  if (!mercator && settings.maxZoom !== undefined)
    throw new UsageError("--max-zoom is for the Web Mercator grid. This land keeps its own samples.");
  const frame = mercator ? MERCATOR_FRAME : await ownFrameAsync(elevation, finest, !nowhere);

  const layers = stacked(await layersOfAsync(frame, elevation), 0);
  const lost = layers.find((layer) => layer.boxes.length === 0);
  if (lost) throw refuse(lost.name, "lies outside the grid. Web Mercator ends at 85° of latitude: add --grid source");
  const land = unionOf(layers.flatMap((layer) => layer.boxes));
  if (frame.grid) {
    // Cells that are square on the ground can be far from it in degrees, and the finest zoom is the grid's own.
    const zoom = Math.round(Math.log2(frame.width / finest.georeference.stepX / TILE_SIZE));
    for (const layer of layers) layer.zoom = Math.min(layer.zoom, zoom);
  }
  const plan: BakePlan = {
    ...settings.tiles,
    frame,
    land,
    heights: pyramidOf(layers, rangesOf(layers, land), settings.maxZoom),
  };
  if (sources.imagery.length === 0 && !settings.tiles.relief) return plan;
  const [colour, pan] = [sources.imagery, sources.pan].map((list) =>
    list.map((source) => placePicture(source, finest, alone)),
  );
  return {
    ...plan,
    imagery: await imageryAsync(new AreaPainter(frame, new SourceReader(folder)), plan, colour, pan, settings),
  };
}
