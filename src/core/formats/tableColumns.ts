// Which columns of a table of points hold x, y and the height, and in what units.
import { SURVEY_FOOT } from "../geo/feet.js";
import { heightUnitOfName } from "./heightUnits.js";
import { invalidFile } from "./raster.js";
import type { ReadSettings } from "./readFields.js";
import { wordsOf } from "./words.js";

/** A column of numbers. */
export interface TableColumn {
  /** In its line, from 0. */
  place: number;
  /** With its unit; empty where the table names none. */
  name: string;
  /** Known where there is a choice to make: it numbers the lines, or it has one value throughout. */
  content?: "counter" | "constant";
}

/** For x and for y, the surest names first. */
const AXIS_NAMES = [
  [
    /^(x|(utm|coord|pos|point)x|x(utm|coord\w*|pos)|east(ings?)?|lon(g|gitude|gitud)?|lng|rechts(wert)?|ost(wert)?)$/,
    /^(e|rw)$/,
  ],
  [
    /^(y|(utm|coord|pos|point)y|y(utm|coord\w*|pos)|north(ings?)?|lat(itude|itud)?|hoch(wert)?|nord(wert)?)$/,
    /^(n|hw)$/,
  ],
];
/** The surest first. The last are what a GIS calls the values of any grid. */
const HEIGHT_NAMES = [
  /^(z|z(coord\w*|val(ue)?|pos)|(coord|pos|point)z|h|heights?|hgt|ele|elev\w*|alt|alti\w*|altura|\w*h(oe?|\ufffd)he|hoogte|[ck]ot[ae]|quota|dem|dtm|dgm|mnt|標高|高程|высота)$/,
  /^(dsm|dom|ground|terrain|topo\w*|level|rl|masl|a?msl|depth|bathy\w*)$/,
  /^(val|values?|grid|gridcode|rastervalu|raster|band|sample|layer|dn|data)$/,
];
const ID_NAME =
  /^((f|o|g|u|uu|object|obj|point|pt|pnt|cell|node|feature|row|grid|pixel|vertex)?id|idx|index|no|nr|num|number|nummer|pt|pnt|point|punkt|key|cat|row|col|column|line|unnamed)$/;
const OTHER_NAME =
  /^(slope|aspect|(hill)?shade|intensity|class\w*|err(or)?|sigma|std\w*|sd|rmse?|acc(uracy)?|uncert\w*|quality|flag|count|time\w*|date|year|red|green|blue|trees?|canopy|veg\w*|buildings?|antenna|geoid|diff\w*)$/;

const says = ({ name }: TableColumn, pattern: RegExp): boolean => wordsOf(name).some((word) => pattern.test(word));

function isId(column: TableColumn): boolean {
  const words = wordsOf(column.name);
  // "Point height" is a height, and "height id" is not.
  const isHeight = says(column, HEIGHT_NAMES[0]) && words.at(-1) !== "id";
  return !isHeight && (column.content === "counter" || words.some((word) => ID_NAME.test(word)));
}

/** The columns that are named as x and y, if both are. */
export function namedAxes(columns: TableColumn[]): TableColumn[] | undefined {
  const [x, y] = AXIS_NAMES.map((patterns) =>
    patterns
      .map((pattern) => columns.find(({ name }) => wordsOf(name).some((word, i) => i < 3 && pattern.test(word))))
      .find(Boolean),
  );
  return x && y && x !== y ? [x, y] : undefined;
}

const labelOf = ({ name, place }: TableColumn): string => (name ? `"${name.slice(0, 40)}"` : `${place + 1}`);
const listOf = (columns: TableColumn[]): string => columns.slice(0, 12).map(labelOf).join(", ");

function askedColumn(columns: TableColumn[], asked: string | number): TableColumn {
  const plain = (name: string): string => name.normalize("NFKC").trim().toLowerCase();
  const found =
    typeof asked === "number"
      ? columns.find(({ place }) => place === asked - 1)
      : (columns.find(({ name }) => plain(name) === plain(asked)) ??
        columns.find(({ name }) => plain(name.replace(/[([].*/, "")) === plain(asked)));
  if (found) return found;
  throw invalidFile(
    `has no column of numbers that the option "heightColumn", ${JSON.stringify(asked)}, names. It has ${listOf(columns)}`,
  );
}

/** `others` are the columns apart from x and y, those that follow the two first. */
function likeliestHeights(others: TableColumn[]): TableColumn {
  const isOther = (column: TableColumn): boolean =>
    says(column, OTHER_NAME) && (others.length > 1 || !says(column, HEIGHT_NAMES[0]));
  const possible = others.filter((column) => !isId(column) && !isOther(column));
  const varied = possible.filter(({ content }) => content !== "constant");
  const named = (among: TableColumn[], patterns: RegExp[]): TableColumn[] =>
    patterns.map((pattern) => among.filter((column) => says(column, pattern))).find((found) => found.length > 0) ?? [];
  // A GIS fills z with zeros where its points have none, and keeps the heights in a column of their own.
  const likely = named(varied, HEIGHT_NAMES);
  const sure = named(likely.length > 0 ? varied : possible, HEIGHT_NAMES.slice(0, 1));
  if (sure.length > 0) return sure[0];
  // Without names, x, y and z come first by custom, and intensity or colour after them.
  const left = likely.length > 0 ? likely : varied.length > 0 && possible[0].name ? varied : possible;
  if (left.length === 1 || (left.length > 1 && !left[0].name)) return left[0];
  if (others.length === 0) throw invalidFile("has no heights: its column for z is empty or missing");
  const cause =
    left.length > 1
      ? `several columns that may hold the heights: ${listOf(left)}`
      : `no column that looks like heights, only ${listOf(others)}`;
  throw invalidFile(`has ${cause}. Set the option "heightColumn" to a column's name or number`);
}

/** The columns of x, y and the height. */
export function chooseColumns(columns: TableColumn[], { columnOrder, heightColumn }: ReadSettings): TableColumn[] {
  const asked = heightColumn === undefined ? undefined : askedColumn(columns, heightColumn);
  const rest = columns.filter((column) => column !== asked);
  let axes = columnOrder ? undefined : namedAxes(rest);
  if (!axes && !asked && columns.length === 3 && !namedAxes(columns)) {
    // Three words above three columns may be a title.
    return columnOrder === "yxz" ? [columns[1], columns[0], columns[2]] : columns;
  }
  if (!axes) {
    const free = rest.filter((column) => !isId(column) && !says(column, HEIGHT_NAMES[0]));
    axes = (free.length >= 2 ? free : rest).slice(0, 2);
    if (axes.length < 2) throw invalidFile("has no lines of x, y and z");
    if (columnOrder === "yxz") axes.reverse();
  }
  const last = Math.max(axes[0].place, axes[1].place);
  const others = rest.filter((column) => !axes.includes(column));
  return [...axes, asked ?? likeliestHeights(others.sort((a, b) => +(a.place < last) - +(b.place < last)))];
}

/** Metres for each of the last unit in a column's name; undefined where it has none. */
export function unitOfColumn(name: string): number | undefined {
  // The length in "dem_50cm" is a cell size, but "NAVD88ft" is a datum and a unit.
  const words = wordsOf(name.replace(/(?<!vd[ _]?\d?)\d ?(ft|feet|foot|[dcmk]?m)(?![a-z])/gi, " "))
    .join(" ")
    .replace(/\b([xyzh]|elev(?:ation)?|alt(?:itude)?|height)(ft|feet|cm|mm)\b/, "$1 $2");
  if (/\b(us ?(survey )?f(oo|ee)?t|f(oo|ee)?t ?us|survey f(oo|ee)?t)\b/.test(words)) return SURVEY_FOOT;
  const unit = words.match(/\b(f(oo|ee)?t|pieds?|pies|fuss|[dcmk]?m|(deci|centi|milli|kilo)?met(er|re)s?)\b/g)?.at(-1);
  return unit ? (unit[0] === "k" ? 1000 : (heightUnitOfName(unit.replace(/^([dcm])\w+met.*/, "$1m")) ?? 1)) : undefined;
}

/** The unit in a remark such as "Heights in feet" or "z units: cm". */
export function heightUnitOfTitle(title: string): number | undefined {
  const said =
    /\b(?:z|heights?|elevations?|altitudes?|vertical)[ _]?(?:units?\b *(?:is|are|in)?|(?:is |are )?in\b)[\s:=]*([a-z. ]{2,20})/i.exec(
      title,
    );
  return said ? unitOfColumn(said[1]) : undefined;
}
