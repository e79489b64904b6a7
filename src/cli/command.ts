// What a command is, and how its flags are read and listed.
import type { Field } from "../core/schema/fields.js";
import { nearestWord } from "../core/schema/nearestWord.js";
import { parseField } from "../core/schema/parse.js";
import type { WorkOptions } from "../core/workers/workerPool.js";

/** A mistake in the command line, as opposed to one in a file. */
export class UsageError extends Error {}

export interface Flag {
  /** What the help calls its value. A switch has none. */
  value?: string;
  short?: string;
  /** Takes all the words up to the next flag, and may be repeated. */
  many?: boolean;
  help: string;
  /** Validates the value, and makes it a number where it is one. */
  field?: Field;
}

export type FlagValues = Record<string, string | string[] | number | boolean | undefined>;

export interface Console {
  print(line: string): void;
  /** Options that show the progress of a step on a terminal. */
  step(label: string): WorkOptions;
}

export interface Command {
  usage: string;
  summary: string;
  /** By their names in camel case, under headings. */
  flags: Record<string, Record<string, Flag>>;
  run(operands: string[], values: FlagValues, console: Console): Promise<void>;
}

export const flagName = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** One flag for each preset field. */
export function flagsOf(fields: Record<string, Field>): Record<string, Flag> {
  const valueOf = (field: Field): string | undefined =>
    field.kind === "boolean" ? undefined : field.kind === "number" ? "N" : "TEXT";
  return Object.fromEntries(
    Object.entries(fields).map(([key, field]) => {
      const options = field.kind === "choice" ? ` One of ${field.options.join(", ")}.` : "";
      return [key, { value: valueOf(field), help: field.help + options, field }];
    }),
  );
}

function valueOf(name: string, { field }: Flag, text: string): FlagValues[string] {
  if (!field) return text;
  try {
    return parseField(
      field,
      field.kind !== "text" && text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text,
      name,
    ) as FlagValues[string];
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** Node's `parseArgs` refuses values that start with a minus, which longitudes and heights do. */
export function parseArguments(words: string[], command: Command): { operands: string[]; values: FlagValues } {
  const flags = Object.values(command.flags).flatMap((section) => Object.entries(section));
  const operands: string[] = [];
  const values: FlagValues = {};
  for (let i = 0; i < words.length; i++) {
    if (words[i] === "--") return { operands: [...operands, ...words.slice(i + 1)], values };
    if (!/^-./.test(words[i])) {
      operands.push(words[i]);
      continue;
    }
    const [name, attached] = words[i].split(/=(.*)/s);
    const found = flags.find(([key, { short }]) => name === flagName(key) || name === `--${key}` || name === short);
    if (!found) {
      const guess = nearestWord(
        name,
        flags.map(([key]) => flagName(key)),
      );
      throw new UsageError(
        `${name} is not an option of this command.${guess && name.length > 2 ? ` Perhaps ${guess} is meant.` : ""}`,
      );
    }
    const [key, flag] = found;
    if (!flag.value && attached !== undefined) throw new UsageError(`${name} takes no value.`);
    const text = flag.value && (attached ?? words[++i]);
    if (flag.value && (!text || (attached === undefined && text.startsWith("--"))))
      throw new UsageError(`${name} needs a value: ${name} ${flag.value}.`);
    if (text && flag.many) {
      const list = [...((values[key] ?? []) as string[]), text];
      while (i + 1 < words.length && !/^-./.test(words[i + 1])) list.push(words[++i]);
      values[key] = list;
    } else values[key] = text ? valueOf(name, flag, text) : true;
  }
  return { operands, values };
}

export function numbersOf(
  text: FlagValues[string],
  counts: number[],
  problem: string,
  whole: boolean,
): number[] | undefined {
  if (text === undefined) return undefined;
  const numbers = String(text)
    .split(/[,x×]/)
    .map((part) => (part.trim() === "" ? NaN : Number(part)));
  if (
    counts.includes(numbers.length) &&
    numbers.every((value) => (whole ? Number.isInteger(value) && value >= 0 : Number.isFinite(value)))
  )
    return numbers;
  throw new UsageError(`${problem}, but is "${text}".`);
}

export function helpOf({ usage, summary, flags }: Command): string {
  const lineOf = ([key, { short, value, help }]: [string, Flag]): string =>
    `  ${`${short ? `${short}, ` : ""}${flagName(key)} ${value ?? ""}`.padEnd(24)} ${help}`;
  const sections = Object.entries(flags).map(([heading, section]) =>
    [`${heading}:`, ...Object.entries(section).map(lineOf)].join("\n"),
  );
  return [`Usage: babylon-terrain ${usage}`, summary, ...sections].join("\n\n");
}

export function pick<T>(values: FlagValues, keys: object): T {
  return Object.fromEntries(Object.entries(values).filter(([key]) => Object.hasOwn(keys, key))) as T;
}
