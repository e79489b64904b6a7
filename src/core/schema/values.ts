// Operations on preset values: plain data, with class instances as opaque leaves.
import { isPlainObject, pathTo } from "./parse.js";

/** `base` with `change` laid over it. Objects merge; lists, and objects of another `type`, replace. */
export function merge(base: unknown, change: unknown): unknown {
  if (change === undefined) return base;
  if (!isPlainObject(base) || !isPlainObject(change)) return change;
  if (change.type !== undefined && change.type !== base.type) return change;
  const changed = Object.entries(change).map(([key, value]) => [
    key,
    merge(Object.hasOwn(base, key) ? base[key] : undefined, value),
  ]);
  return Object.fromEntries([...Object.entries(base), ...changed]);
}

export function equal(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => equal(item, b[index]));
  if (!isPlainObject(a) || !isPlainObject(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => equal(a[key], b[key]));
}

export function copy<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copy) as T;
  return isPlainObject(value)
    ? (Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item)])) as T)
    : value;
}

export function deepFreeze<T>(value: T): T {
  if (Array.isArray(value) || isPlainObject(value)) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

/** The paths of the functions in a preset, which no JSON holds. */
export function functionPaths(value: unknown, path = ""): string[] {
  if (typeof value === "function") return [path];
  if (Array.isArray(value)) return value.flatMap((item, index) => functionPaths(item, `${path}[${index}]`));
  return isPlainObject(value)
    ? Object.entries(value).flatMap(([key, item]) => functionPaths(item, pathTo(path, key)))
    : [];
}
