// OUT.baking, where parts wait until the set is whole. Runs with the same inputs and options share one folder in it.
import { isBakedManifest, MANIFEST_NAME, TILE_SET_VERSION } from "../../core/stream/tileSetFormat.js";
import { TerrainError } from "../../core/terrainError.js";
import { checkWritable, failure, sideFilesOf } from "../files.js";
import { crypto, fs, path } from "./disk.js";

/** Raised by any change to the bytes of a part or a tile, so that a bake is not resumed across it. */
const BAKER_REVISION = 2;
const RECIPE = /^[0-9a-f]{16}$/;

export const isArchive = (output: string): boolean => /\.pmtiles$/i.test(output);

function stampOf(file: string): unknown {
  try {
    const stats = fs.statSync(file);
    if (stats.isDirectory()) throw { code: "EISDIR" };
    return [path.resolve(file), stats.size, Math.floor(stats.mtimeMs)];
  } catch (error) {
    throw failure(file, "read", error);
  }
}

/** Its name is a hash of all that the tiles depend on. */
export function workFolderOf(output: string, files: string[], settings: unknown): string {
  const stamps = files.map((file) => [file, ...sideFilesOf(file)].map(stampOf));
  const recipe = crypto
    .createHash("sha256")
    .update(JSON.stringify([TILE_SET_VERSION, BAKER_REVISION, stamps, settings]))
    .digest("hex");
  return path.join(`${path.resolve(output)}.baking`, recipe.slice(0, 16));
}

/** One level at a time: where a file system answers ENOENT under a parent that exists, Node's recursive mkdir never returns. */
export function makeWork(folder: string): void {
  for (const each of [path.dirname(folder), folder]) {
    try {
      fs.mkdirSync(each);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
  }
}

export function otherRecipes(folder: string): string[] {
  const parent = path.dirname(folder);
  const names = fs.existsSync(parent) ? fs.readdirSync(parent) : [];
  return names
    .filter((name) => RECIPE.test(name) && name !== path.basename(folder))
    .map((name) => path.join(parent, name));
}

/** `stale` takes along what runs with other options have left. Nothing that the baker did not make is removed. */
export function removeWork(folder: string, stale: boolean): void {
  for (const each of [folder, ...(stale ? otherRecipes(folder) : [])])
    fs.rmSync(each, { recursive: true, force: true });
  if (fs.readdirSync(path.dirname(folder)).length === 0) fs.rmdirSync(path.dirname(folder));
}

function holdsBakedSet(folder: string): boolean {
  try {
    return isBakedManifest(JSON.parse(fs.readFileSync(path.join(folder, MANIFEST_NAME), "utf8")));
  } catch {
    return false;
  }
}

const PYRAMIDS = ["heights", "imagery"];
/** The manifest is moved first, so that a run killed in between leaves a folder that `--force` knows as a set. */
const SET_ENTRIES = [MANIFEST_NAME, ...PYRAMIDS];
const TILE_PATH = /^\d+([\\/]\d+([\\/]\d+\.(png|jpg))?)?$/;

/** The first thing in a set's pyramids that is no tile. */
function strangerIn(output: string): string | undefined {
  for (const name of PYRAMIDS) {
    const found = fs.statSync(path.join(output, name), { throwIfNoEntry: false });
    if (found && !found.isDirectory()) return name;
    const stranger =
      found &&
      fs
        .readdirSync(path.join(output, name), { recursive: true, encoding: "utf8" })
        .find((entry) => !TILE_PATH.test(entry));
    if (stranger) return path.join(name, stranger);
  }
}

/** Fails before the work is done. Even with `force`, the only tiles that get replaced are those of a baked set. */
export function checkOutput(output: string, force: boolean): void {
  const found = fs.statSync(output, { throwIfNoEntry: false });
  if (isArchive(output) || !found) return checkWritable(output, force);
  const refuse = (problem: string): TerrainError => new TerrainError("load-failed", `"${output}" ${problem}.`);
  if (!found.isDirectory()) throw refuse("is a file. Name a folder, or a file that ends in .pmtiles");
  const taken = SET_ENTRIES.find((name) => fs.existsSync(path.join(output, name)));
  const foreign = taken && (holdsBakedSet(output) ? strangerIn(output) : taken);
  if (foreign) throw refuse(`holds "${foreign}", which is not part of a baked set. Name another folder`);
  if (taken && !force) throw refuse("holds a baked set already. Add --force to replace it");
}

/** Moves a finished set into place. Other files in the folder stay. */
export function publishFolder(draft: string, output: string): void {
  if (!fs.existsSync(output)) return fs.renameSync(draft, output);
  for (const name of SET_ENTRIES) {
    const [from, to] = [path.join(draft, name), path.join(output, name)];
    fs.rmSync(to, { recursive: true, force: true });
    if (!fs.existsSync(from)) continue;
    try {
      fs.renameSync(from, to);
    } catch {
      // The folder is a link to another disk, or the root of one.
      fs.cpSync(from, to, { recursive: true });
    }
  }
}
