export function baseNameOf(path: string): string {
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}

/** In lower case, without the dot; empty if there is none. */
export function extensionOf(path: string): string {
  return /\.([^./\\]+)$/.exec(path)?.[1].toLowerCase() ?? "";
}

/** What to call the file at a URL. A `blob:` or `data:` URL carries its name as the fragment. */
export function nameOfUrl(url: string): string {
  const name = /^(blob|data):/i.test(url)
    ? (/#(.*)$/s.exec(url)?.[1] ?? url.slice(0, 60))
    : url.replace(/[?#].*$/s, "");
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}
