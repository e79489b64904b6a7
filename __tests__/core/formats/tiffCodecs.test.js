import fs from "node:fs";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { TerrainError } from "../../../src/core/terrainError.js";
import { roughGrid, testWithGdal, translate } from "../../support/gdal.js";
import { seeded } from "../../support/random.js";

const [WIDTH, LENGTH, ROWS_PER_STRIP] = [256, 257, 278];
const CODECS = ["ZSTD", "LERC", "LERC_ZSTD", "LERC_DEFLATE", "JPEG"];
const stripOf = (codec) =>
  fs.readFileSync(
    translate(roughGrid(), "a.tif", `-ot Byte -scale -outsize 128 128 -co BLOCKYSIZE=128 -co COMPRESS=${codec}`),
  );

/** Makes the directory state a square of `side` samples, whatever the strip holds. */
function stating(bytes, side) {
  const directory = bytes.readUInt32LE(4);
  for (let entry = 0, at = directory + 2; entry < bytes.readUInt16LE(directory); entry++, at += 12) {
    if ([WIDTH, LENGTH, ROWS_PER_STRIP].includes(bytes.readUInt16LE(at))) bytes.writeUInt32LE(side, at + 8);
  }
  return bytes;
}

for (const codec of CODECS) {
  testWithGdal(`a ${codec} strip that holds more than the directory states is refused`, async () => {
    const strip = stripOf(codec);
    expect((await readHeightField(stating(strip, 128))).columns).toBe(128);
    await expect(readHeightField(stating(strip, 8), { name: "a.tif" })).rejects.toThrow(
      /^"a.tif" .*(holds more than|damaged compressed)/,
    );
  });
}

testWithGdal(
  "a ZSTD strip too small for the size that the directory states is refused before it is unpacked",
  async () => {
    const flat = fs.readFileSync(
      translate(roughGrid({ holes: false }), "a.tif", "-ot Byte -scale 0 1 7 7 -co BLOCKYSIZE=45 -co COMPRESS=ZSTD"),
    );
    await expect(readHeightField(stating(flat, 16000))).rejects.toThrow(/cut short|too few bytes|cannot hold/);
  },
);

for (const codec of ["ZSTD", "LERC"]) {
  testWithGdal(`a mutated ${codec} strip gives a field or a TerrainError, and spoils no later file`, async () => {
    const [original, random] = [stripOf(codec), seeded(5)];
    const { heights } = await readHeightField(original);
    const start = original.indexOf(codec === "LERC" ? "Lerc2" : Buffer.of(0x28, 0xb5, 0x2f, 0xfd));
    let refused = 0;
    for (let run = 0; run < (SOAK ? 3000 : 100); run++) {
      const bytes = Buffer.from(original);
      bytes[start + Math.floor(64 * random())] = Math.floor(256 * random());
      await readHeightField(bytes).catch((error) => {
        expect(error).toBeInstanceOf(TerrainError);
        refused++;
      });
    }
    expect(refused).toBeGreaterThan(5);
    expect((await readHeightField(original)).heights).toEqual(heights);
  });
}
