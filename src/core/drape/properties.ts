// A feature's properties as people and exporters write them.
import { isPlainObject } from "../schema/parse.js";

export interface PropertyReader {
  expected: string;
  /** NaN for a text that it cannot read. */
  read(text: string): number;
}

const FOOT = 0.3048;
/** Metres in each unit, by its spellings. */
const UNITS: [RegExp, number][] = [
  [/^(|m|м|mt|mtr|m[eè]t(re|er|ro)s?)$/, 1],
  [/^(ft|feet|foot|['′’])$/, FOOT],
  [/^(in|inch|inches|["″”]|['′’]{2})$/, FOOT / 12],
  [/^(yds?|yards?)$/, 3 * FOOT],
  [/^cm$/, 0.01],
  [/^mm$/, 0.001],
  [/^km$/, 1000],
  [/^mi$/, 5280 * FOOT],
];
const NUMBER = String.raw`([\d.,]+(?:e[-+]?\d+)?)`;
const UNIT = String.raw`([^\d\s.,-]*)\.?`;
/** A number with its unit, perhaps an estimate, and perhaps a second: the inches after feet. */
const MEASURE = new RegExp(
  `^(?:[~≈+]|ca?\\.?|approx\\.?|about)? ?${NUMBER} ?${UNIT}(?:(?<=\\D)[ -]?(?<![.,])${NUMBER} ?${UNIT})?$`,
);
/** Characters of a length, and of all a feature's tags. */
const [LONGEST_TEXT, LONGEST_TAGS] = [64, 100_000];

const upTo = (value: number, most: number): number => (value >= 0 && value <= most ? value : NaN);
/** A comma before three digits could part thousands, and is refused. */
const decimal = (text: string): number =>
  /^\d*(\.\d*|,(\d{1,2}|\d{4,}))?(e[-+]?\d+)?$/i.test(text) && text !== "" ? Number(text.replace(",", ".")) : NaN;
const metresIn = (unit: string): number => UNITS.find(([spelling]) => spelling.test(unit))?.[1] ?? NaN;

function metresOf(text: string): number {
  if (text.length > LONGEST_TEXT) return NaN;
  const [, amount = "", unit, inches, mark] = MEASURE.exec(text.toLowerCase().replace(/\s+/g, " ")) ?? [];
  if (inches === undefined) return decimal(amount) * metresIn(unit);
  const isFeetAndInches = metresIn(unit) === FOOT && (!mark || metresIn(mark) === FOOT / 12);
  return isFeetAndInches ? FOOT * (decimal(amount) + decimal(inches) / 12) : NaN;
}

export const COLOR: PropertyReader = {
  expected: "a colour such as #a0522d",
  read: (text) =>
    /^#?([\da-f]{3}){1,2}$/i.test(text)
      ? parseInt(text.replace("#", "").replace(/^(.)(.)(.)$/, "$1$1$2$2$3$3"), 16)
      : NaN,
};
export const SHARE: PropertyReader = { expected: "a number from 0 to 1", read: (text) => upTo(decimal(text), 1) };
export const COUNT: PropertyReader = { expected: "a number of storeys", read: (text) => upTo(decimal(text), 1000) };
export const LENGTH: PropertyReader = {
  expected: "a length of up to 10000 m, such as 12.5, 12.5 m or 41 ft",
  read: (text) => upTo(metresOf(text), 10_000),
};

/** For where a block starts: what lies below the ground is not drawn. */
export const fromGround = ({ expected, read }: PropertyReader): PropertyReader => ({
  expected,
  read: (text) => (text.startsWith("-") ? 0 * read(text.slice(1)) : read(text)),
});

/** Shapefiles have their names in capitals, and databases have no colons in them. */
const plainKey = (key: string): string => key.trim().toLowerCase().replaceAll(":", "_");

/** OpenStreetMap's tags where an exporter has left them in one property: an object, or GDAL's `"key"=>"value"` pairs. */
function tagsIn(value: unknown): [string, unknown][] {
  if (typeof value !== "string") return isPlainObject(value) ? Object.entries(value) : [];
  return Array.from(
    value.slice(0, LONGEST_TAGS).matchAll(/"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)",? ?/gy),
    ([, key, text]) => [key, text.replace(/\\(.)/g, "$1")],
  );
}

/** Returns a look-up that gives undefined for what is missing, null or blank. */
export function propertiesOf(properties: Record<string, unknown>): (key: string) => unknown {
  const isGiven = (value: unknown): boolean =>
    value !== undefined && value !== null && !(typeof value === "string" && value.trim() === "");
  const byKey = new Map<string, unknown>();
  const add = ([key, value]: [string, unknown]): unknown =>
    isGiven(value) && !byKey.has(plainKey(key)) && byKey.set(plainKey(key), value);
  Object.entries(properties).forEach(add);
  for (const key of ["tags", "other_tags", "all_tags"]) tagsIn(byKey.get(key)).forEach(add);
  return (key) =>
    Object.hasOwn(properties, key) && isGiven(properties[key]) ? properties[key] : byKey.get(plainKey(key));
}
