// Agencies and terrain tools pack previews, masks, slopes and notes with the heights. Only the likeliest files are unpacked.
import { extensionOf } from "./fileNames.js";
import {
  filesNamed,
  mayNameAPlace,
  namesOnlyALayer,
  readLayerNames,
  stemOf,
  UNNAMED,
  withoutDerived,
} from "./layerNames.js";
import { otherKindByName } from "./otherFormats.js";
import { invalidFile } from "./raster.js";
import { formatByName, isSideFile } from "./recognise.js";

interface Entry {
  name: string;
  size: number;
}

/** From the likeliest kind of file. A grid that is not supported is refused by its name, rather than its preview being read. */
const [GRID, ARCHIVE, NAMED_OTHER_GRID, NAMED_PICTURE, OTHER_GRID, PNG, LOSSY, TEXT, KNOWN, ANY] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9,
];

function kindOf(name: string, headers: Set<string>): number {
  const [format, extension] = [formatByName(name), extensionOf(name)];
  if (/^(zip|gz)$/.test(extension)) return kindOf(name.replace(/\.\w+$/, ""), headers) === GRID ? GRID : ARCHIVE;
  if (format) return format === "jpg" || format === "webp" ? LOSSY : format === "png" ? PNG : GRID;
  if (/^(img|dem|dat|bin|)$/.test(extension) && [name, stemOf(name)].some((stem) => headers.has(stem.toLowerCase())))
    return GRID;
  const other = otherKindByName(name);
  if (other) return other === "grid" ? OTHER_GRID : KNOWN;
  return /^(txt|csv|dat|)$/.test(extension) && !/read_?me|licen[cs]e|meta/i.test(name) ? TEXT : ANY;
}

/** `asked` says that the user named these files, so that their names are not held against them. */
function likeliest<T extends Entry>(candidates: T[], headers: Set<string>, asked: boolean): T[] {
  const sure = asked
    ? candidates
    : withoutDerived(candidates, ({ name }) => kindOf(name, headers) <= TEXT && kindOf(name, headers) !== LOSSY);
  // A grid whose name may be a place's is judged by where it lies, once it is unpacked.
  const isGrid = ({ name }: T): boolean => kindOf(name, headers) === GRID;
  const places = readLayerNames(candidates.map(({ name }) => name)).map(mayNameAPlace);
  const hasGrid = sure.some(isGrid);
  const left = candidates.filter((entry, i) => sure.includes(entry) || (hasGrid && places[i] && isGrid(entry)));
  const names = readLayerNames(left.map(({ name }) => name));
  const formats = left.map(({ name }) => kindOf(name, headers));
  const hasNamedPicture = formats.some((kind, i) => kind === PNG && names[i].rank < UNNAMED);
  // Notes are small, and points are not.
  const isRival = (size: number) => (kind: number, i: number) =>
    names[i].rank <= UNNAMED && (kind === PNG || (kind === TEXT && left[i].size > size / 4));
  const kinds = formats.map((kind, i) => {
    // Masks and slopes may come in a better format than the heights.
    if (!asked && namesOnlyALayer(names[i]) && kind < PNG && formats.some(isRival(left[i].size))) return ANY;
    // The pictures beside a named one are its rivals, or other parts of the land.
    if (kind === PNG && hasNamedPicture) return NAMED_PICTURE;
    return kind === OTHER_GRID && names[i].rank < UNNAMED ? NAMED_OTHER_GRID : kind;
  });
  const best = kinds.reduce((a, b) => Math.min(a, b));
  // Points may come as text beside a format that is not supported.
  const withText = best < PNG && left.every(({ name }, i) => kinds[i] !== best || otherKindByName(name));
  const text = withText
    ? left.filter(
        ({ name }, i) =>
          kinds[i] === TEXT && left.some((other) => other.name !== name && stemOf(other.name) === stemOf(name)),
      )
    : [];
  return text.length > 0 ? text : left.filter((_, i) => kinds[i] === best);
}

export function chooseEntries<T extends Entry>(all: T[], heightFile: string | undefined): T[] {
  const files = all.filter(({ name, size }) => size > 0 && !/(^|\/)(\.[^./]|__MACOSX\/)/.test(name));
  const mains = files.filter(({ name }) => !isSideFile(name));
  const asked = heightFile === undefined ? [] : filesNamed(mains, heightFile);
  // The quality layers of ASTER, ALOS and Copernicus.
  const candidates =
    asked.length > 0 ? asked : mains.filter(({ name }) => !/_(num|msk|stk|wbm|edm|flm|hem)\.tif$/i.test(name));
  if (candidates.length === 0) throw invalidFile("is a zip archive with no elevation file in it");
  const stemsOf = (entries: Entry[]): Set<string> => new Set(entries.map(({ name }) => stemOf(name).toLowerCase()));
  const chosen = new Set(
    likeliest(candidates, stemsOf(files.filter(({ name }) => extensionOf(name) === "hdr")), asked.length > 0),
  );
  const [ours, theirs] = [stemsOf([...chosen]), stemsOf(mains)];
  // A file that is alone takes any side file for its own, so another layer's scale and no-data value must not come along.
  const isOthers = (name: string): boolean => {
    const stem = stemOf(stemOf(name)).toLowerCase();
    return /\.aux\.xml$/i.test(name) && theirs.has(stem) && !ours.has(stem);
  };
  return files.filter((entry) => chosen.has(entry) || (isSideFile(entry.name) && !isOthers(entry.name)));
}
