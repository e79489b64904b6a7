// From finished parts to a folder of tiles or one PMTiles file.
import { zxyToTileId } from "pmtiles";
import { clamp } from "../../core/clamp.js";
import {
  MANIFEST_NAME,
  TILE_SET_KEY,
  TILE_SET_VERSION,
  type ImageryPyramid,
  type TileRange,
} from "../../core/stream/tileSetFormat.js";
import { cutAt, divide, joined } from "./coverage.js";
import { fs, path, writeAtomicAsync } from "./disk.js";
import { degreesAt } from "./frame.js";
import { partFile, readSummary, readTiles, type StoredTile, type Summary } from "./parts.js";
import { TILE_SIZE, type BakePlan, type Pyramid, type PyramidName, type TileIndex } from "./plan.js";
import { FIRST_BYTES, writeArchive, type Archive } from "./pmtilesWriter.js";

const ROOT: TileIndex = { z: 0, x: 0, y: 0 };

const storedCoverage = ({ coverage, maxzoom }: Pyramid): TileRange[] =>
  joined(coverage.map((range) => cutAt(range, maxzoom)));

/** Off the Web Mercator grid, these are where a map viewer would show the tiles. */
function viewOf({ land, heights }: BakePlan): Pick<Archive, "bounds" | "center"> {
  const [left, top, right, bottom] = land;
  const rounded = (degrees: number[]): number[] => degrees.map((value) => Number(value.toFixed(9)));
  const zoom = clamp(Math.floor(-Math.log2(Math.max(right - left, bottom - top))), 0, heights.maxzoom) + 0;
  // Land on both sides of the antimeridian has none in the middle of its bounds.
  const [west, north, east, south] = right - left === 1 ? heights.layers[0].boxes[0] : land;
  const center = [...rounded(degreesAt((west + east) / 2, (north + south) / 2)), zoom];
  return { bounds: rounded([...degreesAt(left, bottom), ...degreesAt(right, top)]), center };
}

export class Assembler {
  readonly roots: Partial<Record<PyramidName, Summary>> = {};
  private written = 0;

  constructor(
    private readonly folder: string,
    private readonly plan: BakePlan,
    private readonly onProgress?: (fraction: number) => void,
  ) {
    for (const name of ["heights", "imagery"] as const)
      if (plan[name]) this.roots[name] = readSummary(partFile(folder, name, ROOT));
  }

  writeFolder(target: string): void {
    const templates = {
      heights: "heights/{z}/{x}/{y}.png",
      imagery: `imagery/{z}/{x}/{y}.${this.plan.imageryFormat === "png" ? "png" : "jpg"}`,
    };
    for (const name of Object.keys(this.roots) as PyramidName[]) {
      for (const tile of this.tilesOf(name)) {
        const file = path.join(
          target,
          templates[name].replace(/\{(.)\}/g, (_, axis: keyof TileIndex) => String(tile[axis])),
        );
        fs.mkdirSync(path.dirname(file), { recursive: true });
        fs.writeFileSync(file, tile.bytes);
      }
    }
    fs.writeFileSync(
      path.join(target, MANIFEST_NAME),
      `${JSON.stringify(this.manifest({ tiles: [templates.imagery] }, [templates.heights]))}\n`,
    );
  }

  writeArchiveAsync(target: string): Promise<void> {
    const archiveOf = (name: PyramidName, format: Archive["format"], metadata: object): Archive => ({
      ...viewOf(this.plan),
      tiles: this.tilesOf(name),
      tileCount: this.roots[name]!.tileCount,
      maxzoom: this.plan[name]!.maxzoom,
      format,
      metadata,
    });
    const { imagery, imageryFormat, attribution } = this.plan;
    return writeAtomicAsync(target, (handle) => {
      const length = imagery
        ? writeArchive(handle, FIRST_BYTES, 0, archiveOf("imagery", imageryFormat, { attribution }))
        : 0;
      writeArchive(
        handle,
        0,
        length,
        archiveOf("heights", "png", this.manifest({ archive: { offset: FIRST_BYTES, length } })),
      );
    });
  }

  private manifest(imageryPlace: Pick<ImageryPyramid, "tiles" | "archive">, tiles?: string[]): object {
    const {
      frame: { grid },
      heights,
      imagery,
      attribution,
      tileEncoding,
      imageryFormat,
    } = this.plan;
    const { facts, holes } = this.roots.heights!;
    return {
      tilejson: "3.0.0",
      tiles,
      attribution,
      minzoom: 0,
      maxzoom: heights.maxzoom,
      ...(!grid && viewOf(this.plan)),
      encoding: tileEncoding,
      tileSize: TILE_SIZE,
      [TILE_SET_KEY]: {
        version: TILE_SET_VERSION,
        minHeight: facts!.min,
        maxHeight: facts!.max,
        holes,
        coverage: storedCoverage(heights),
        grid,
        imagery: imagery && {
          ...imageryPlace,
          format: imageryFormat,
          tileSize: TILE_SIZE,
          maxzoom: imagery.maxzoom,
          coverage: storedCoverage(imagery),
        },
      },
    };
  }

  /** By zoom, and along Hilbert's curve, on which the tiles of one part lie together. */
  private *tilesOf(name: PyramidName): Generator<StoredTile> {
    const { coverage, maxzoom } = this.plan[name]!;
    const { windows, above } = divide(coverage);
    const total = Object.values(this.roots).reduce((sum, root) => sum + root.tileCount, 0);
    for (let zoom = 0; zoom <= maxzoom; zoom++) {
      const inOrder = <T extends TileIndex>(tiles: T[]): T[] =>
        tiles
          .map((tile) => ({ tile, id: zxyToTileId(zoom, tile.x << (zoom - tile.z), tile.y << (zoom - tile.z)) }))
          .sort((a, b) => a.id - b.id)
          .map(({ tile }) => tile);
      for (const part of inOrder([...above.filter(({ z }) => z === zoom), ...windows.filter(({ z }) => z <= zoom)])) {
        const tiles = readTiles(partFile(this.folder, name, part), zoom);
        yield* inOrder(tiles);
        this.onProgress?.((this.written += tiles.length) / total);
      }
    }
  }
}
