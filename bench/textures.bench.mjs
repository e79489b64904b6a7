import { PNG } from "pngjs";
import { figure, interleave, loadSource, ms, table, times } from "./measure.mjs";

const SIZE = 512;

export default async function benchTextures() {
  const { generateTextureAsync } = await loadSource("src/core/textures/generateTexture.ts");
  const { BUILT_IN_TEXTURES } = await loadSource("src/core/textures/builtInTextures.ts");
  const rows = [];
  for (const name of Object.keys(BUILT_IN_TEXTURES)) {
    const paint = () => generateTextureAsync(name, SIZE, { workers: 1 });
    const files = Object.values(await paint()).map((pixels) =>
      PNG.sync.write({ width: SIZE, height: SIZE, data: Buffer.from(pixels) }),
    );
    const { ours, peer } = await interleave(
      { ours: paint, peer: () => files.map((file) => PNG.sync.read(file)) },
      { rounds: 3 },
    );
    rows.push([name, ms(ours), times(ours / peer), `${figure((files[0].length + files[1].length) / 1000)} kB`]);
  }
  return table([`${SIZE}², on one worker`, "time", "against decoding it from PNG (pngjs)", "download saved"], rows);
}
