import { TerrainError } from "../terrainError.js";
import type { Field, GroupField, ListField, NumberField, RangeField, ValueOf, VariantField } from "./fields.js";
import { nearestWord } from "./nearestWord.js";

/** Validates `value` against its declaration and returns a fresh copy with every default filled in. */
export function parseField<F extends Field>(field: F, value: unknown, path: string): ValueOf<F> {
  return parse(field, value, path) as ValueOf<F>;
}

/** The error for a bad setting. `problem` continues the sentence that starts with the field's path. */
export function invalidSetting(path: string, problem: string): TerrainError {
  return new TerrainError("invalid-setting", `${path || "The preset"} ${problem}.`);
}

export function pathTo(path: string, key: string): string {
  return path ? `${path}.${key}` : key;
}

/** True for what JSON calls an object, from any realm; false for lists and class instances. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** For other programs' JSON, in which numbers that have been through a table are often text. NaN for anything else. */
export function numberOf(value: unknown): number {
  return typeof value === "number" ? value : typeof value === "string" && value.trim() ? Number(value) : NaN;
}

/** Lists and objects within each other. Copying, comparing and saving a preset take a call on the stack for each. */
export const MAX_DEPTH = 256;
export const TOO_DEEP = `is nested too deeply: the limit is ${MAX_DEPTH} lists and objects within each other`;
/** A large object is not walked again for each change to its preset. */
const shallow = new WeakSet<object>();

/** An object that holds itself is too deep as well. */
function isTooDeep(value: object): boolean {
  const exceeds = (item: unknown, room: number): boolean => {
    const children = Array.isArray(item) ? item : isPlainObject(item) && Object.values(item);
    return children && (room === 0 || children.some((child) => typeof child === "object" && exceeds(child, room - 1)));
  };
  if (!shallow.has(value) && exceeds(value, MAX_DEPTH)) return true;
  shallow.add(value);
  return false;
}

export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (Array.isArray(value))
    return value.length <= 4 && value.every((item) => typeof item === "number")
      ? `[${value.join(", ")}]`
      : `a list of ${value.length}`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return isPlainObject(value) ? "an object" : `an instance of ${value.constructor?.name || "a class"}`;
}

function mismatch(path: string, expected: string, value: unknown): TerrainError {
  return invalidSetting(
    path,
    value === undefined ? `is missing: it must be ${expected}` : `must be ${expected}, but is ${show(value)}`,
  );
}

function expectation(field: Field): string {
  switch (field.kind) {
    case "number":
      return `a ${field.integer ? "whole " : ""}number from ${field.min} to ${field.max}`;
    case "range":
      return `a pair [from, to] of numbers from ${field.min} to ${field.max}${field.wraps ? "" : ", the lower first"}`;
    case "boolean":
      return "true or false";
    case "text":
      return "a text that is not empty";
    case "color":
      return 'a colour such as "#8a7f6b"';
    case "choice":
      return oneOf(field.options);
    case "list":
      return `a list of ${field.minLength ?? 0} to ${field.maxLength} entries`;
    case "group":
    case "variant":
      return field.switchable ? "an object or false" : "an object";
    case "either":
      return field.alternatives.map(expectation).join(", or ");
    case "instance":
      return field.expected;
  }
}

function oneOf(options: readonly string[]): string {
  return `one of ${options.map((option) => `"${option}"`).join(", ")}`;
}

function within(field: NumberField | RangeField, value: unknown): value is number {
  return typeof value === "number" && value >= field.min && value <= field.max;
}

/** Whether `value` has the JSON type that `field` takes, valid or not. */
export function takes(field: Field, value: unknown): boolean {
  switch (field.kind) {
    case "number":
      return typeof value === "number";
    case "boolean":
      return typeof value === "boolean";
    case "text":
      return typeof value === "string";
    case "color":
      return typeof value === "string" && value.startsWith("#");
    case "choice":
      return typeof value === "string" && field.options.includes(value);
    case "range":
    case "list":
      return Array.isArray(value);
    case "group":
    case "variant":
      return isPlainObject(value);
    case "either":
      return field.alternatives.some((alternative) => takes(alternative, value));
    case "instance":
      return field.accepts(value);
  }
}

function defaultOf(field: Field): unknown {
  if (field.switchable === "off") return false;
  switch (field.kind) {
    case "group":
    case "variant":
      return {};
    case "either":
      return defaultOf(field.alternatives[0]);
    case "instance":
      return undefined;
    default:
      return field.default;
  }
}

function parse(field: Field, given: unknown, path: string): unknown {
  const value = given ?? defaultOf(field);
  if (field.switchable && typeof value === "boolean") return value && parse(field, {}, path);
  switch (field.kind) {
    case "number":
      // Adding zero turns −0, which JSON cannot hold, into 0.
      if (within(field, value) && (!field.integer || Number.isInteger(value))) return value + 0;
      break;
    case "range":
      if (
        Array.isArray(value) &&
        value.length === 2 &&
        within(field, value[0]) &&
        within(field, value[1]) &&
        (field.wraps || value[0] <= value[1])
      )
        return [value[0] + 0, value[1] + 0];
      break;
    case "color":
      if (typeof value === "string" && /^#([0-9a-f]{3}){1,2}$/i.test(value))
        return (value.length === 4 ? value.replace(/\w/g, "$&$&") : value).toLowerCase();
      break;
    case "list":
      if (Array.isArray(value)) return parseList(field, value, path);
      break;
    case "group":
      if (isPlainObject(value)) return parseGroup(field, value, path);
      break;
    case "variant":
      if (isPlainObject(value)) return parseVariant(field, value, path);
      break;
    case "either": {
      const alternative = field.alternatives.find((candidate) => takes(candidate, value));
      if (alternative) return parse(alternative, value, path);
      break;
    }
    case "instance":
      if (!field.accepts(value)) break;
      if (field.json && isTooDeep(value as object)) throw invalidSetting(path, TOO_DEEP);
      return value;
    default:
      if (takes(field, value) && value !== "") return value;
  }
  throw mismatch(path, expectation(field), value);
}

function parseList(field: ListField, value: unknown[], path: string): unknown[] {
  if (value.length > field.maxLength || value.length < (field.minLength ?? 0))
    throw mismatch(path, expectation(field), value);
  return Array.from(value, (item, index) => parse(field.item, item, `${path}[${index}]`));
}

function parseGroup(
  field: GroupField,
  value: Record<string, unknown>,
  path: string,
  siblings: VariantField["types"] = {},
): Record<string, unknown> {
  for (const key of Object.keys(value)) {
    if (Object.hasOwn(field.fields, key) || value[key] === undefined) continue;
    const known = Object.keys(field.fields);
    const owner = Object.keys(siblings).find((type) => Object.hasOwn(siblings[type].fields, key));
    const guess = nearestWord(key, known);
    const hint = owner
      ? `It belongs to "type": "${owner}"`
      : guess
        ? `Perhaps "${guess}" is meant`
        : `The fields are ${known.join(", ")}`;
    throw invalidSetting(pathTo(path, key), `is not a known field. ${hint}`);
  }
  const result: Record<string, unknown> = {};
  for (const [key, child] of Object.entries(field.fields)) {
    if (child.optional && (value[key] === undefined || value[key] === null)) continue;
    result[key] = parse(child, value[key], pathTo(path, key));
  }
  field.check?.(result as never, path);
  return result;
}

function parseVariant(
  field: VariantField,
  { type: given, ...rest }: Record<string, unknown>,
  path: string,
): Record<string, unknown> {
  const type = given ?? field.default;
  if (typeof type !== "string" || !Object.hasOwn(field.types, type))
    throw mismatch(pathTo(path, "type"), oneOf(Object.keys(field.types)), type);
  return { type, ...parseGroup(field.types[type], rest, path, field.types) };
}
