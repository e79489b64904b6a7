import type { TerrainTile } from "babylon-terrain";
import { element, find } from "../ui/dom.js";
import type { Stage } from "../view/stage.js";
import "./streaming.css";

const SIZE = 336;
const INTERVAL_MS = 250;
const OUTLINES: Record<TerrainTile["state"], string> = {
  resident: "#0008",
  cached: "#0003",
  loading: "#ffffff",
  queued: "#ffffff50",
  failed: "#ff5040",
  absent: "#0000",
};
const VIEWS = ["heights", "imagery"] as const;

/** Markup in an attribution is parsed in a document that loads and runs nothing, and only its text is kept. */
const textOf = (html: string): string => new DOMParser().parseFromString(html, "text/html").body.textContent ?? "";

/** For streamed land: its credit, and a map of the tiles that are in memory, brighter the finer they are. */
export function startTileMap({ terrain, rig }: Stage): void {
  const canvas = element("canvas", {
    width: SIZE,
    height: SIZE,
    title: "Tiles in memory, brighter the finer; white ones are loading, red ones have failed",
  });
  const select = element(
    "select",
    { ariaLabel: "Tiles to show", onchange: () => draw() },
    ...VIEWS.map((kind) => element("option", { value: kind }, kind)),
  );
  const [summary, credit] = [element("span"), element("small")];
  const panel = element(
    "figure",
    { id: "tiles", className: "card", hidden: true },
    canvas,
    element("figcaption", {}, element("div", {}, select, summary), credit),
  );
  find("#minimap").before(panel);

  function draw(): void {
    const { streaming } = terrain;
    panel.hidden = !streaming;
    if (!streaming) return;
    const { minX, maxX, minZ, maxZ } = streaming.bounds;
    const scale = SIZE / Math.max(maxX - minX, maxZ - minZ);
    const place = (x: number, z: number): [number, number] => [
      SIZE / 2 + (x - (minX + maxX) / 2) * scale,
      SIZE / 2 - (z - (minZ + maxZ) / 2) * scale,
    ];
    const tiles = streaming.listTiles().filter(({ kind }) => kind === select.value);
    const context = canvas.getContext("2d")!;
    context.clearRect(0, 0, SIZE, SIZE);
    for (const tile of tiles) {
      const [left, top] = place(tile.minX, tile.maxZ);
      const box = [left, top, (tile.maxX - tile.minX) * scale, (tile.maxZ - tile.minZ) * scale] as const;
      const fineness = (tile.zoom - tiles[0].zoom) / Math.max(1, tiles.at(-1)!.zoom - tiles[0].zoom);
      context.fillStyle = `hsl(${230 - 170 * fineness} ${tile.state === "resident" ? 60 : 15}% ${22 + 40 * fineness}%)`;
      context.strokeStyle = OUTLINES[tile.state];
      if (tile.state === "resident" || tile.state === "cached") context.fillRect(...box);
      context.strokeRect(...box);
    }
    context.fillStyle = "#e03020";
    const [x, y] = place(rig.view.x, rig.view.z);
    context.fillRect(x - 3, y - 3, 6, 6);
    summary.textContent = `${Math.round(streaming.cachedBytes / 1e6)} MB in all`;
    credit.textContent = textOf(streaming.attribution);
  }
  setInterval(draw, INTERVAL_MS);
}
