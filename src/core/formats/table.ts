// Where a table of points starts, below its titles, and what its columns are called and hold.
import type { JobContext } from "../workers/jobs.js";
import { opensRemark } from "./numbers.js";
import { invalidFile } from "./raster.js";
import type { ReadSettings } from "./readFields.js";
import { detectDialect, END, LINE_END, NUMBER, Scanner, WORD, type Dialect } from "./scanner.js";
import { namedAxes, type TableColumn } from "./tableColumns.js";
import { decodeText } from "./text.js";

export interface Table {
  bytes: Uint8Array;
  dialect: Dialect;
  /** The byte at which its first point starts. */
  start: number;
  /** The text above that. */
  title: string;
  columns: TableColumn[];
}

const MAX_TITLE_BYTES = 1 << 16;
const MAX_COLUMNS = 1000;
const UNIT = /^[([]?(m|met(er|re)s?|(us[ _-]?)?f(oo|ee)?t(us)?|[dcmk]m|deg(rees)?(_\w+)?|°|-)[)\]]?$/i;

/** In a line that is split at spaces, a comment sign is no name, and a unit belongs to the name before it. */
function namesOf(cells: TableColumn[], { delimiter }: Dialect, tabbed: string[]): TableColumn[] {
  // A remark above a table of tabs has spaces.
  const spaced = delimiter === "\t" && cells.length === 1 ? cells[0].name.split(/ +/) : undefined;
  if (delimiter && !spaced) return cells;
  const names: string[] = [];
  let open = false;
  for (const name of spaced ?? (tabbed.length >= 3 ? tabbed : cells.map((cell) => cell.name))) {
    if (/^(#+|\/\/|%|.*:)$/.test(name)) continue;
    if (names.length > 0 && (open || /^[([]/.test(name) || (UNIT.test(name) && !UNIT.test(names[0]))))
      names[names.length - 1] += ` ${name}`;
    else names.push(name);
    open = /[([][^)\]]*$/.test(names.at(-1)!);
  }
  return names.map((name, place) => ({ name, place }));
}

/** Skips titles. The names are those of the last line that names x and y, or else of the line above the first point. */
function findStart(bytes: Uint8Array, dialect: Dialect): { start: number; names: TableColumn[]; width: number } {
  const scanner = new Scanner(bytes, 0, dialect);
  let names: TableColumn[] = [];
  let axes: TableColumn[] | undefined;
  for (let token = LINE_END; token !== END && scanner.at < MAX_TITLE_BYTES;) {
    const start = scanner.at;
    const [cells, words, numbers]: [TableColumn[], string[], number[]] = [[], [], []];
    for (token = scanner.next(); token === NUMBER || token === WORD; token = scanner.next()) {
      cells.push({ place: scanner.column, name: scanner.text });
      if (token === WORD) words.push(scanner.text);
      else numbers.push(scanner.column);
    }
    if (cells.length === 0) continue;
    const width = cells.at(-1)!.place + 1;
    const isRemark = opensRemark(words[0]?.toUpperCase() ?? "");
    const fitsNames = axes
      ? axes.every(({ place }) => numbers.includes(place))
      : numbers.length >= 3 && (numbers[2] === 2 || words.length === 0 || (names.length === cells.length && !isRemark));
    // A first point with one bad cell is no title, and is reported like any other.
    const damaged =
      numbers.length >= 2 &&
      !isRemark &&
      (axes || (words.length === 1 ? /\d|#./.test(words[0]) : words.length === 0 && width === 3));
    if (fitsNames || damaged) {
      return { start, names: axes || names.at(-1)?.place === width - 1 ? names : [], width };
    }
    const tabbed = decodeText(bytes.subarray(start, scanner.at))
      .trim()
      .replaceAll('"', "")
      .split(/ *\t+ */);
    const found = namesOf(cells, dialect, tabbed);
    if (names.length > 0 && found.every(({ name }) => UNIT.test(name))) {
      for (const column of names) column.name += ` (${found.find(({ place }) => place === column.place)?.name ?? ""})`;
    } else if (namedAxes(found) || !axes) [names, axes] = [found, namedAxes(found)];
  }
  throw invalidFile("has no lines of x, y and z");
}

/** Whether tabs divide cells, which may then be empty or hold spaces, rather than pad numbers. */
function isTabbed(bytes: Uint8Array): boolean {
  const linesAt = (start: number): string[] =>
    decodeText(bytes.subarray(start, start + MAX_TITLE_BYTES)).split(/[\r\n]+/);
  const later = bytes.length > 2 * MAX_TITLE_BYTES ? [bytes.length >> 1, bytes.length - MAX_TITLE_BYTES] : [];
  const lines = [...linesAt(0).slice(0, -1), ...later.flatMap((start) => linesAt(start).slice(1, -1))];
  const cells = lines.filter((line) => /\S\t/.test(line)).map((line) => line.split("\t"));
  const isRow = (row: string[]): boolean => row.length === cells[0].length && !/\d +[-\d]/.test(row.slice(0, 3).join());
  return cells.length > lines.length / 2 && cells[0].length >= 3 && cells.every(isRow);
}

class ColumnSurvey {
  numbers = 0;
  words = 0;
  private min = Infinity;
  private max = -Infinity;
  private last = NaN;
  private sum = 0;
  private whole = true;
  private rises = 0;

  add(value: number): void {
    if (value !== value) return;
    this.numbers++;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    if (value > this.last) this.rises++;
    this.whole &&= Number.isInteger(value);
    this.sum += this.last = value;
  }

  /** Ids rise from line to line or, in a table that has been sorted, are each whole number of a range once. */
  get content(): TableColumn["content"] {
    const { numbers, min, max } = this;
    if (min === max) return "constant";
    const isRange = max - min + 1 === numbers && this.sum === (numbers * (min + max)) / 2;
    return this.whole && (this.rises === numbers - 1 || isRange) ? "counter" : undefined;
  }
}

export async function findTableAsync(bytes: Uint8Array, settings: ReadSettings, context: JobContext): Promise<Table> {
  const detected = detectDialect(bytes, settings.decimalMark, false);
  const dialect = !detected.delimiter && isTabbed(bytes) ? { ...detected, delimiter: "\t" } : detected;
  const { start, names, width } = findStart(bytes, dialect);
  const count = Math.min(MAX_COLUMNS, Math.max(3, width, (names.at(-1)?.place ?? 0) + 1));
  const table = { bytes, dialect, start, title: decodeText(bytes.subarray(0, start)) };
  const columns = Array.from({ length: count }, (_, place) => ({
    place,
    name: names.find((column) => column.place === place)?.name ?? "",
  }));
  // Three columns leave no choice, which spares a pass over the file.
  if (count === 3) return { ...table, columns };

  const surveys = columns.map(() => new ColumnSurvey());
  const scanner = new Scanner(bytes, start, dialect);
  for (let token = scanner.next(), lines = 0; token !== END; token = scanner.next()) {
    if (token === LINE_END) {
      if (++lines % (1 << 14) === 0) await context.progress(0);
    } else if (token === WORD && scanner.column === 0 && opensRemark(scanner.text)) scanner.skipLine();
    else if (scanner.column >= count) continue;
    else if (token === NUMBER) surveys[scanner.column].add(scanner.value);
    else surveys[scanner.column].words++;
  }
  // R writes no name over the numbers of the rows.
  if (width === names.length + 1 && names[0]?.place === 0 && surveys[0].content === "counter")
    for (const column of columns) column.name = names[column.place - 1]?.name ?? "row";
  // Words under the name of x or y are a fault to report, not a reason to look elsewhere.
  const axes = namedAxes(columns) ?? [];
  const numeric = columns.filter(
    (column) => axes.includes(column) || surveys[column.place].numbers > surveys[column.place].words,
  );
  return {
    ...table,
    columns: numeric.map((column) => {
      const { content } = surveys[column.place];
      return {
        ...column,
        content: content === "counter" && numeric.length === 3 && !column.name ? undefined : content,
      };
    }),
  };
}
