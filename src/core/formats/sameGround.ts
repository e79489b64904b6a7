// Files that cover the same ground are layers, not the parts of a mosaic. One of them holds the heights.
import type { HeightField } from "../field/heightField.js";
import { centreOf, coverAsync, latticeOf, type LatticeWindow } from "../geo/lattice.js";
import type { NamedField } from "../geo/mosaic.js";
import { createConverterAsync } from "../geo/projection.js";
import { TerrainError } from "../terrainError.js";
import { isDerivedFrom, isMask, levelsOf, type Counterpart, compareHeights } from "./layerContent.js";
import { listNames, MAYBE_MASK, NOT_HEIGHTS, readLayerNames, stemOf, TREE_TOPS, UNNAMED } from "./layerNames.js";

interface Layer extends NamedField {
  /** What its name says: see `LayerName`. */
  rank: number;
  /** On the lattice of the first file that has one. */
  box?: LatticeWindow;
}

/** The part of each of two files that must lie in the other for them to cover the same ground. */
const SAME = 0.8;

const areaOf = ({ left, top, right, bottom }: LatticeWindow): number =>
  Math.max(0, right - left + 1) * Math.max(0, bottom - top + 1);

/** The parts of `a` and of `b` that lie in the other. */
function overlapOf(a: LatticeWindow, b: LatticeWindow): number[] {
  const both = areaOf({
    left: Math.max(a.left, b.left),
    top: Math.max(a.top, b.top),
    right: Math.min(a.right, b.right),
    bottom: Math.min(a.bottom, b.bottom),
  });
  return [both / areaOf(a) || 0, both / areaOf(b) || 0];
}

/** Files that lie nowhere are laid corner to corner. */
async function counterpartAsync(a: HeightField, b: HeightField): Promise<Counterpart> {
  const [from, to] = [latticeOf(a), latticeOf(b)];
  if (!from || !to)
    return (column, row) => [(column * (b.columns - 1)) / (a.columns - 1), (row * (b.rows - 1)) / (a.rows - 1)];
  const convert = await createConverterAsync(from.crs, to.crs, centreOf(to)[0], "The land");
  return (column, row) => {
    const [x, y] = convert(from.west + column * from.stepX, from.north - row * from.stepY);
    return [(x - to.west) / to.stepX, (to.north - y) / to.stepY];
  };
}

/** The one of two files that is not the land's heights; "both" where only the user can say; undefined where they may be joined. */
async function rivalOfAsync(a: Layer, b: Layer): Promise<Layer | "both" | undefined> {
  const overlap = a.box && b.box ? overlapOf(a.box, b.box) : [1, 1];
  if (Math.max(...overlap) < 0.5) return undefined;
  const same = Math.min(...overlap) >= SAME;
  const [better, worse] = a.rank <= b.rank ? [a, b] : [b, a];
  const named = better.rank < worse.rank;
  if (same && named && (worse.rank === NOT_HEIGHTS || worse.rank === TREE_TOPS)) return worse;

  const [aToB, bToA] = [await counterpartAsync(a.field, b.field), await counterpartAsync(b.field, a.field)];
  const likeness =
    overlap[0] >= overlap[1] ? compareHeights(a.field, b.field, aToB) : compareHeights(b.field, a.field, bToA);
  const cells = (a.field.cellSizeX * a.field.cellSizeZ) / (b.field.cellSizeX * b.field.cellSizeZ);
  // The same heights again, an inset, or a second survey that is finer or fills voids.
  const adds = !same || likeness.fills || Math.abs(Math.log(cells)) > 0.1;
  if (a.box && b.box && (likeness.equal || (likeness.close && adds))) return undefined;
  if (named && worse.rank >= MAYBE_MASK && (same || worse.rank === NOT_HEIGHTS)) return worse;

  const [aMade, bMade] = [isDerivedFrom(a.field, b.field, bToA), isDerivedFrom(b.field, a.field, aToB)];
  if (aMade !== bMade) return aMade ? a : b;
  if (!same) return undefined;
  if (named && better.rank < UNNAMED && worse.rank >= UNNAMED) return worse;
  if (isMask(a.field) !== isMask(b.field)) return isMask(a.field) ? a : b;
  // One export in two formats.
  if (!a.box && !b.box && (likeness.equal || stemOf(a.name) === stemOf(b.name)))
    return levelsOf(a.field) < levelsOf(b.field) ? a : b;
  return "both";
}

/** Leaves out the files that are other layers of another's ground, and refuses those between which nothing decides. */
export async function heightLayersAsync<T extends NamedField>(parts: T[]): Promise<T[]> {
  if (parts.length < 2) return parts;
  const names = readLayerNames(parts.map(({ name }) => name));
  const frame = parts.map(({ field }) => latticeOf(field)).find(Boolean);
  const layers: Layer[] = [];
  for (const [i, { name, field }] of parts.entries()) {
    const lattice = latticeOf(field);
    // Systems that cannot be joined are for the mosaic to report, or for `origin` to settle.
    const box = lattice && (await coverAsync(lattice, frame!, 0.5, `"${name}"`).catch(() => undefined));
    if (box || !lattice) layers.push({ name, field, box, rank: names[i].rank });
  }
  const beaten = new Set<HeightField>();
  const undecided: Layer[][] = [];
  for (const [i, a] of layers.entries()) {
    for (const b of layers.slice(i + 1)) {
      const apart = a.box && b.box && overlapOf(a.box, b.box)[0] === 0;
      if (apart || (beaten.has(a.field) && beaten.has(b.field)) || undecided.length > 256) continue;
      const rival = await rivalOfAsync(a, b);
      if (rival === "both") undecided.push([a, b]);
      else if (rival) beaten.add(rival.field);
    }
  }
  // A tile of slopes is not heights where its own tile of heights is missing either.
  const kindOf = (name: string): string => name.replace(/\d+/g, "");
  const kinds = new Set(
    layers.filter(({ field, rank }) => beaten.has(field) && rank >= MAYBE_MASK).map(({ name }) => kindOf(name)),
  );
  const kept = parts.filter(({ name, field }) => !beaten.has(field) && !kinds.has(kindOf(name)));
  const open = undecided.filter((pair) => pair.every(({ field }) => kept.some((part) => part.field === field)));
  if (open.length === 0 && kept.length > 0) return kept;
  const rivals = open.length > 0 ? [...new Set(open.flat())] : layers;
  const unplaced = rivals.find(({ box }) => !box);
  const cause = unplaced
    ? `"${unplaced.name}" does not say where on Earth it lies, so ${listNames(rivals)} cannot be joined. To join them, give each a world file, or name them as tiles: land_x0_y0, land_x1_y0. To read one`
    : `"${rivals[0].name}" is one of several files that cover the same ground with different values: ${listNames(rivals)}. To choose the heights`;
  throw new TerrainError("invalid-file", `${cause}, set the option "heightFile" to its name.`);
}
