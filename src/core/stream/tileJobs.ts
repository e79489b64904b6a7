// What workers do to a tile's file: decode it, cut off its border, and turn it into heights or colours.
import type { ColourEncoding } from "../formats/colourEncoding.js";
import { couldBeLand, encodingOfReds, heightOfColour, surveyColours } from "../formats/colourHeights.js";
import { withoutPalette } from "../formats/picture.js";
import { decodePngPicture } from "../formats/png.js";
import { invalidFile, type Picture } from "../formats/raster.js";
import type { JobContext } from "../workers/jobs.js";
import { isTileSize, TILE_SIZE_RULE } from "./tileSource.js";

/** A PNG file, or a picture that another worker has decoded. */
export type TileFile = { bytes: Uint8Array } | { picture: Picture };

/** Square, and a power of two wide. Some services add a border of one or two pixels. */
function rgbaOf(given: Picture): Uint8Array {
  const { columns, rows, channels, samples, fullScale, transparent: key = [-1] } = withoutPalette(given);
  const size = 2 ** Math.floor(Math.log2(columns));
  const border = (columns - size) / 2;
  if (columns !== rows || !isTileSize(size) || ![0, 1, 2].includes(border)) {
    throw invalidFile(`has ${columns} × ${rows} pixels, but ${TILE_SIZE_RULE}`);
  }
  const pixels = new Uint8Array(4 * size * size);
  const [green, blue] = channels < 3 ? [0, 0] : [1, 2];
  const scale = 255 / fullScale;
  for (let row = 0, out = 0; row < size; row++) {
    for (
      let column = 0, at = ((row + border) * columns + border) * channels;
      column < size;
      column++, at += channels, out += 4
    ) {
      const keyed = samples[at] === key[0] && samples[at + green] === key[green] && samples[at + blue] === key[blue];
      pixels[out] = samples[at] * scale;
      pixels[out + 1] = samples[at + green] * scale;
      pixels[out + 2] = samples[at + blue] * scale;
      pixels[out + 3] = channels % 2 === 0 ? samples[at + channels - 1] * scale : keyed ? 0 : 255;
    }
  }
  return pixels;
}

function detectEncoding(pixels: Uint8Array, proven: boolean): ColourEncoding {
  const survey = surveyColours({ samples: pixels, channels: 4 }, Infinity);
  const encoding = encodingOfReds(survey);
  if (encoding && (proven || couldBeLand(survey, encoding, true))) return { encoding };
  throw invalidFile(
    'is a colour picture, not Terrain-RGB or Terrarium. If it does hold heights, set the source\'s "encoding" to terrain-rgb, terrarium, gsi or custom',
  );
}

const pictureOf = async (file: TileFile, context: JobContext): Promise<Picture> =>
  "picture" in file ? file.picture : decodePngPicture(file, context);

export const jobs = {
  /** `proven` says that another tile of the set held heights, so that this one is not doubted for being plain. */
  async heights(
    { file, encoding, proven = false }: { file: TileFile; encoding?: ColourEncoding; proven?: boolean },
    context: JobContext,
  ): Promise<Float32Array> {
    const picture = await pictureOf(file, context);
    if (!picture.palette && (picture.channels < 3 || picture.fullScale !== 255))
      throw invalidFile("is not 8-bit RGB, which tiles of heights must be");
    const pixels = rgbaOf(picture);
    const heightOf = heightOfColour(encoding ?? detectEncoding(pixels, proven));
    const heights = new Float32Array(pixels.length / 4);
    for (let i = 0, at = 0; i < heights.length; i++, at += 4)
      heights[i] = pixels[at + 3] === 0 ? NaN : heightOf((pixels[at] << 16) | (pixels[at + 1] << 8) | pixels[at + 2]);
    return heights;
  },

  /** RGBA in each word, with the alpha multiplied in, so that filtering does not darken the rim of a picture. */
  async colours({ file }: { file: TileFile }, context: JobContext): Promise<Uint32Array> {
    const pixels = rgbaOf(await pictureOf(file, context));
    for (let at = 0; at < pixels.length; at += 4) {
      if (pixels[at + 3] < 255)
        for (let channel = 0; channel < 3; channel++)
          pixels[at + channel] = (pixels[at + channel] * pixels[at + 3] + 127) / 255;
    }
    return new Uint32Array(pixels.buffer);
  },
};
