import { readBands, type TiffImage } from "../formats/tiffImage.js";
import type { JobContext } from "../workers/jobs.js";

/** One tile of a GeoTIFF, with all that it takes to decode it. */
export interface CogTile extends Pick<TiffImage, "bytes" | "bands" | "bits" | "type" | "noDataValue"> {
  width: number;
  height: number;
  /** How much of the tile lies within the image. */
  columns: number;
  rows: number;
  littleEndian: boolean;
  tags: Record<string, number[]>;
  scale: number;
  offset: number;
}

export const jobs = {
  /** Reads the tile as an image of one block. Past the image's edge, the edge repeats. */
  async heights(tile: CogTile, context: JobContext): Promise<Float32Array> {
    const { bytes, width, height, columns, rows, littleEndian, scale, offset } = tile;
    const tags: CogTile["tags"] = {
      ...tile.tags,
      TileWidth: [width],
      TileLength: [height],
      TileOffsets: [0],
      TileByteCounts: [bytes.length],
    };
    const image = {
      isTiled: true,
      planarConfiguration: 1,
      littleEndian,
      fileDirectory: { getValue: () => undefined },
    } as unknown as TiffImage["image"];
    const tiff: TiffImage = {
      ...tile,
      columns: width,
      rows: height,
      image,
      numbers: (tag) => tags[tag] ?? [],
      text: () => "",
    };
    const [samples] = await readBands(tiff, [0], (length) => new Float32Array(length), context);
    const marker = Math.fround(tile.noDataValue ?? NaN);
    return samples.map((_, at) => {
      const sample = samples[Math.min(rows - 1, Math.floor(at / width)) * width + Math.min(columns - 1, at % width)];
      return sample === marker || Math.abs(sample) > 1e30 ? NaN : sample * scale + offset;
    });
  },
};
