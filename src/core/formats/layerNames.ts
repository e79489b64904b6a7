// What the names of files that come together say of which hold heights, and which were made from them.
import { baseNameOf } from "./fileNames.js";
import { wordsOf } from "./words.js";

const anyOf = (words: string): RegExp => new RegExp(`^(${words.trim().split(/\s+/).join("|")})(s|maps?)?$`);

const GROUND = anyOf("dtm dgm mnt mdt bare bareearth");
const SURFACE = anyOf("dsm dom mns mds");
const HEIGHTS = anyOf("heights? heightfield elev elevation altitude dem dhm hgt hf hoe?hen?(modell)? displacement");
/** Never heights. */
const DERIVED = anyOf(`
  \\w*slope slp \\w*aspect asp \\w*shade shaded shading shadedrelief hs shd \\w*mask msk normal nrm splat weight curvature
  curv roughness ruggedness tri tpi twi svf ao occlusion albedo diffuse colou?r texture satmap ortho\\w* preview thumb
  thumbnail browse intensity density count num err error uncertainty stddev quality qa chm ndsm ndom landcover
  hangneigung neigung exposition schummerung pente ombrage
`);
/** What terrain tools call their masks, but also the steps that give heights, and what people call places. */
const MAYBE_DERIVED = anyOf(`
  flow wear deposit deposition sediment debris talus erosion snow water wetness river lake sea shore soil rock grass sand
  tree forest vegetation cavity convexity light shadow angle relief contour class canopy depth
`);

export interface LayerName {
  /** From the surest heights, 0, to what is never heights. */
  rank: number;
  /** Its words, apart from those that all the names share. */
  words: string[];
}

export const [BARE_GROUND, NAMED_HEIGHTS, TREE_TOPS, UNNAMED, MAYBE_MASK, NOT_HEIGHTS] = [0, 1, 2, 3, 4, 5];

function rankOf(words: string[]): number {
  const patterns: [RegExp, number][] = [
    [DERIVED, NOT_HEIGHTS],
    [GROUND, BARE_GROUND],
    [SURFACE, TREE_TOPS],
    [HEIGHTS, NAMED_HEIGHTS],
    [MAYBE_DERIVED, MAYBE_MASK],
  ];
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  // The height of water or of trees is not that of the land.
  if (has(HEIGHTS) && has(/^(water|canopy|tree|vegetation)$/) && !has(DERIVED)) return MAYBE_MASK;
  return patterns.find(([pattern]) => has(pattern))?.[1] ?? UNNAMED;
}

/** What all the lists share, such as the "North Slope" of a survey's name, says nothing about one of them. */
function withoutShared(lists: string[][]): string[][] {
  const left = lists.map((list) => [...list]);
  for (const word of lists[0] ?? [])
    if (left.every((list) => list.includes(word))) for (const list of left) list.splice(list.indexOf(word), 1);
  return left;
}

export const stemOf = (path: string): string => path.replace(/(\.aux\.xml|\.[^./\\]*(\.(gz|zip))?)$/i, "");

/** A file's folder speaks for it where its own name is silent. */
export function readLayerNames(paths: string[]): LayerName[] {
  const own = withoutShared(
    paths.map((path) => wordsOf(stemOf(baseNameOf(path))).filter((word) => !/^[xy]$/.test(word))),
  );
  const folderOf = (path: string): string =>
    path
      .split(/[/\\]/)
      .at(-2)
      ?.replace(/.*\.zip$/i, "") ?? "";
  const folders = withoutShared(paths.map((path) => wordsOf(folderOf(path))));
  return own.map((words, i) => ({
    rank: rankOf(words) === UNNAMED ? rankOf(folders[i]) : rankOf(words),
    words: [...words, ...folders[i]],
  }));
}

/** True of "Flow" and "plot_hillshade", and not of "north_slope" or "snow_valley", which may be places. */
export function namesOnlyALayer({ rank, words }: LayerName): boolean {
  const isLayer = (word: string): boolean => DERIVED.test(word) || MAYBE_DERIVED.test(word) || /^(maps?|m)$/.test(word);
  return rank >= MAYBE_MASK && (words.every(isLayer) || words.some((word) => /hillshade|aspect|mask/.test(word)));
}

/** True of "Shades_Creek" and "north_slope", and not of "slope_2". */
export const mayNameAPlace = (name: LayerName): boolean =>
  !namesOnlyALayer({ ...name, words: name.words.filter((word) => !/^\d+$/.test(word)) });

/**
 * Leaves out the files whose names alone show that they are not heights. "north_slope" may be a place, so that takes
 * another file that is named as heights, or whose name is the same without the word.
 */
export function withoutDerived<T extends { name: string }>(
  files: T[],
  mayHoldHeights: (file: T) => boolean = () => true,
): T[] {
  const names = readLayerNames(files.map(({ name }) => name));
  const sources = names.filter(({ rank }, i) => rank < NOT_HEIGHTS && mayHoldHeights(files[i]));
  const isDerived = ({ rank, words }: LayerName): boolean =>
    rank === NOT_HEIGHTS &&
    sources.some((source) => source.rank < UNNAMED || source.words.every((word) => words.includes(word)));
  return files.filter((_, i) => !isDerived(names[i]));
}

/** The files that the option `heightFile` means: those of that very name, or else those whose name or path holds it. */
export function filesNamed<T extends { name: string }>(files: T[], asked: string): T[] {
  const plain = (text: string): string => text.normalize("NFC").toLowerCase().replaceAll("\\", "/");
  const pieces = plain(asked).split("*");
  const holds = (text: string): boolean => {
    let at = 0;
    return pieces.every((piece) => (at = text.indexOf(piece, at)) >= 0 && (at += piece.length) >= 0);
  };
  const tests = [
    (path: string) => [path, stemOf(path)].some((text) => `/${text}`.endsWith(`/${plain(asked)}`)),
    (path: string) => holds(baseNameOf(path)),
    (path: string) => holds(path.replace(/^.*\.zip\//, "")),
    holds,
  ];
  return tests.map((test) => files.filter(({ name }) => test(plain(name)))).find((found) => found.length > 0) ?? [];
}

/** For a message: a few of the names, each without the folders that they share. */
export function listNames(files: { name: string }[]): string {
  const first = files[0].name;
  let cut = first.length - baseNameOf(first).length;
  while (cut > 0 && !(/[/\\]/.test(first[cut - 1]) && files.every(({ name }) => name.startsWith(first.slice(0, cut)))))
    cut--;
  const shown = files.slice(0, 8).map(({ name }) => `"${name.slice(cut)}"`);
  return shown.join(", ") + (files.length > shown.length ? ` and ${files.length - shown.length} more` : "");
}
