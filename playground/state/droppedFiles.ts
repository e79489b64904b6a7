// In a preset, a dropped file is a `blob:` URL with the file's name as its fragment. Such URLs end with the page,
// so the files are kept in IndexedDB and get new ones after a reload.
import { createStore, delMany, get, keys, set } from "idb-keyval";

/** Another tab may still need a file that this one does not, so unused ones are kept for a while. */
const KEEP_UNUSED_MS = 7 * 24 * 3600 * 1000;

const store = createStore("babylon-terrain-playground", "files");
/** Each file's key in the store, by its URL, oldest first. */
const keyByUrl = new Map<string, string>();

/** A copy of plain data, with each text in it passed through `replace`. */
function mapTexts<T>(value: T, replace: (text: string) => string): T {
  return JSON.parse(JSON.stringify(value), (_, item: unknown) => (typeof item === "string" ? replace(item) : item));
}

export const newKey = (): string => `${Date.now()} ${Math.random()}`;

const fragmentOf = (url: string): string => url.slice(url.indexOf("#") + 1);

function register(file: File, key: string): string {
  const url = `${URL.createObjectURL(file)}#${encodeURIComponent(file.name)}`;
  keyByUrl.set(url, key);
  return url;
}

/** Returns the file's URL. Where the browser will not store it, it serves until the page is left. */
export async function keepFile(file: File, onUnsaved: () => void): Promise<string> {
  const key = newKey();
  await set(key, file, store).catch(onUnsaved);
  return register(file, key);
}

/** The keys of the files that `value` refers to, by URL. */
export function filesIn(value: unknown): Record<string, string> {
  const json = JSON.stringify(value);
  return Object.fromEntries([...keyByUrl].filter(([url]) => json.includes(url)));
}

/** `value` from before a reload, with URLs that work. `files` is what `filesIn` gave for it. */
export async function reviveFiles<T>(value: T, files: Record<string, string>): Promise<T> {
  const fresh = new Map<string, string>();
  for (const [url, key] of Object.entries(files)) {
    const file = await get<File>(key, store).catch(() => undefined);
    if (file) fresh.set(url, register(file, key));
  }
  return mapTexts(value, (text) => fresh.get(text) ?? text);
}

export const keepBytes = (key: string, bytes: Uint8Array): Promise<void> => set(key, bytes, store);
export const keptBytes = (key: string): Promise<Uint8Array | undefined> => get(key, store);

export async function forgetOldFiles(spared: unknown): Promise<void> {
  const used = new Set([...keyByUrl.values(), spared]);
  const stored = await keys<string>(store);
  await delMany(
    stored.filter((key) => !used.has(key) && Date.now() - parseInt(key) > KEEP_UNUSED_MS),
    store,
  );
}

/** For use outside this page: each dropped file goes by its name alone, as if it lay beside the page. */
export function withFileNames<T>(preset: T): T {
  return mapTexts(preset, (text) => (keyByUrl.has(text) ? fragmentOf(text) : text));
}

/** The reverse: a name stands for the last file that was dropped under it. */
export function withFileUrls<T>(preset: T): T {
  const urlByName = new Map(
    [...keyByUrl.keys()].flatMap((url) => [
      [fragmentOf(url), url],
      [displayName(url), url],
    ]),
  );
  // Without an extension it could be a word of the preset's own, such as "rock".
  return mapTexts(preset, (text) => (text.includes(".") ? (urlByName.get(text) ?? text) : text));
}

/** What to show of a text that may be a dropped file's URL. */
export function displayName(text: string): string {
  return keyByUrl.has(text) ? decodeURIComponent(fragmentOf(text)) : text;
}
