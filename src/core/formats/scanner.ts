// Reads numbers straight from the bytes of a text, so that a grid of millions makes no strings.
import { EITHER_WAY, meansNoData, parseLoneNumber, type DecimalMark } from "./numbers.js";
import { invalidFile, type ByteSource } from "./raster.js";
import { decodeText, encodingOf } from "./text.js";

/** `delimiter` is empty where white space separates the numbers. */
export interface Dialect {
  delimiter: string;
  decimalMark?: DecimalMark;
}

/** What `Scanner.next` met. A word that means no data is a NUMBER, whose value is NaN. */
export const END = 0;
export const LINE_END = 1;
export const NUMBER = 2;
export const WORD = 3;

const [OTHER, BLANK, BREAK, DELIMITER] = [0, 1, 2, 3];
const POWERS_OF_TEN = Float64Array.from({ length: 309 }, (_, i) => Number(`1e${i}`));
const SAMPLE_BYTES = 1 << 14;
const utf8 = new TextDecoder();

/** The text as UTF-8 without a byte-order mark. */
export function asUtf8(bytes: Uint8Array): Uint8Array {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-8") return bytes[0] === 0xef && bytes[1] === 0xbb ? bytes.subarray(3) : bytes;
  // In pieces, as a string cannot be as long as a file can.
  const decoder = new TextDecoder(encoding);
  const narrow = new Uint8Array(Math.ceil(1.5 * bytes.length) + 3);
  let length = 0;
  for (let at = 0; at < bytes.length; at += 1 << 20) {
    length += new TextEncoder().encodeInto(
      decoder.decode(bytes.subarray(at, at + (1 << 20)), { stream: true }),
      narrow.subarray(length),
    ).written;
  }
  return narrow.subarray(0, length);
}

/** Lines of numbers from several places, as a grid may open with nothing but no-data. */
function sampleLines(bytes: ByteSource): string[] {
  const starts =
    bytes.length <= 4 * SAMPLE_BYTES ? [0] : [0, 1, 2, 3].map((part) => Math.floor((bytes.length * part) / 4));
  return starts
    .map((start) => decodeText(bytes.subarray(start, starts.length === 1 ? bytes.length : start + SAMPLE_BYTES)))
    .map((text) => (starts.length === 1 ? text : text.replace(/^[^\s;]{0,40}|[^\s;]{1,40}$/g, "")))
    .flatMap((text) => text.split(/[\r\n]+/))
    .filter((line) => /\d/.test(line) && !/^\s*"?[a-z#]{4}/i.test(line));
}

function commasSeparate(line: string): boolean {
  const words = line
    .replace(/"[^"]*"/g, "0")
    .trim()
    .split(/\s+/);
  return words.some(
    (word) => word.includes(",") && (words.length === 1 || /^,|,$/.test(word) || Number.isNaN(parseLoneNumber(word))),
  );
}

/** `onlyHeights` says that no number can be in the tens of thousands, which settles "543,340". */
export function detectDialect(bytes: ByteSource, given: DecimalMark | undefined, onlyHeights: boolean): Dialect {
  const lines = sampleLines(bytes);
  const mostly = (test: (line: string) => boolean, among = lines): boolean =>
    among.filter(test).length > among.length / 2;
  const withCommas = lines.filter(
    (line) => line.replace(/"[^"]*"/g, "").replace(/[,\s]/g, (mark) => (mark === "," ? mark : "")) !== "",
  );
  const delimiter =
    [";", "|"].find((mark) => mostly((line) => new RegExp(`[\\w"] *\\${mark}\\s*[-+\\w".\u2212]`).test(line))) ??
    (withCommas.length > lines.length / 4 &&
    mostly(commasSeparate, withCommas) &&
    (given !== "comma" || lines.some((line) => line.includes('"')))
      ? ","
      : "");
  if (given) return { delimiter, decimalMark: given };

  const words = lines
    .flatMap((line) => line.match(delimiter === "," ? /(?<=")[-+\d.,]+(?=")|[-+\d.]+/g : /[-+\d.,]+/g) ?? [])
    .filter((word) => /\d/.test(word));
  const clear = words.filter((word) => !EITHER_WAY.test(word));
  const points = clear.filter((word) => /^[^.]*\.\d+$|^[^.]*,\d{3},\d{3}$/.test(word)).length;
  const commas = clear.filter((word) => /^[^,]*,\d+$|^[^,]*\.\d{3}\.\d{3}$/.test(word)).length;
  if (points + commas > 0) return { delimiter, decimalMark: commas > points ? "comma" : "point" };
  const unclear = words.filter((word) => EITHER_WAY.test(word) && word.includes(","));
  if (unclear.length === 0) return { delimiter };
  if (unclear.some((word) => /\d\d,/.test(word)) && (onlyHeights || clear.length === 0))
    return { delimiter, decimalMark: "comma" };
  throw invalidFile(
    `has numbers such as ${unclear[0]}, whose comma may mark decimals or thousands. Set the option "decimalMark" to comma or point`,
  );
}

export function lineEndsIn(bytes: Uint8Array, end = bytes.length): number {
  let count = 0;
  for (let i = 0; i < end; i++) if (bytes[i] === 10 || (bytes[i] === 13 && bytes[i + 1] !== 10)) count++;
  return count;
}

export class Scanner {
  value = NaN;
  /** Of the last number or word in its line, from 0. */
  column = -1;
  private start = 0;
  private delimiters = 0;
  private readonly kinds = new Uint8Array(256).fill(BLANK, 0, 33);
  private readonly mark: number;

  constructor(
    private readonly bytes: Uint8Array,
    public at: number,
    private readonly dialect: Dialect,
  ) {
    this.kinds[10] = this.kinds[13] = BREAK;
    // Padding from a spreadsheet, unless it is the delimiter.
    this.kinds[59] = BLANK;
    if (dialect.delimiter) this.kinds[dialect.delimiter.charCodeAt(0)] = DELIMITER;
    this.mark = dialect.decimalMark === "comma" && dialect.delimiter !== "," ? 44 : 46;
  }

  /** The last number or word, as written. */
  get text(): string {
    return utf8
      .decode(this.bytes.subarray(this.start, Math.min(this.at, this.start + 500)))
      .replaceAll('"', "")
      .trim();
  }

  /** Of the last number or word, from 1. Slow: for messages. */
  get line(): number {
    return 1 + lineEndsIn(this.bytes, this.start);
  }

  skipLine(): void {
    while (this.at < this.bytes.length && this.kinds[this.bytes[this.at]] !== BREAK) this.at++;
  }

  next(): number {
    const { bytes, kinds } = this;
    const end = bytes.length;
    let at = this.at;
    for (; at < end && kinds[bytes[at]] !== OTHER; at++) {
      const kind = kinds[bytes[at]];
      if (kind === DELIMITER) this.delimiters++;
      if (kind !== BREAK) continue;
      this.at = at + 1;
      this.column = -1;
      this.delimiters = 0;
      return LINE_END;
    }
    this.at = at;
    if (at === end) return END;
    this.start = at;
    const delimited = this.dialect.delimiter !== "";
    this.column = delimited ? this.delimiters : this.column + 1;

    const negative = bytes[at] === 45;
    if (negative) at++;
    const first = at;
    let digits = 0;
    let exponent = 0;
    let digit: number;
    for (; at < end && (digit = bytes[at] - 48) >= 0 && digit <= 9; at++) digits = digits * 10 + digit;
    if (at === first) return this.nextUnusual();
    if (at < end && bytes[at] === this.mark) {
      // Fifteen digits are exact in a double, and more than a coordinate or a height means.
      for (at++; at < end && digits < 9e14 && (digit = bytes[at] - 48) >= 0 && digit <= 9; at++, exponent--)
        digits = digits * 10 + digit;
      while (at < end && (digit = bytes[at] - 48) >= 0 && digit <= 9) at++;
    }
    if (at + 2 < end && (bytes[at] | 32) === 101 && (bytes[at + 1] === 43 || bytes[at + 1] === 45)) {
      const sign = 44 - bytes[at + 1];
      let power = 0;
      for (at += 2; at < end && (digit = bytes[at] - 48) >= 0 && digit <= 9; at++) power = power * 10 + digit;
      exponent += sign * power;
    }
    const follows = at < end ? kinds[bytes[at]] : BREAK;
    if (follows === OTHER || (follows === BLANK && delimited) || exponent < -308 || exponent > 308)
      return this.nextUnusual();
    const value = exponent < 0 ? digits / POWERS_OF_TEN[-exponent] : digits * POWERS_OF_TEN[exponent];
    this.value = negative ? -value : value;
    this.at = at;
    return NUMBER;
  }

  private nextUnusual(): number {
    const { bytes, kinds } = this;
    for (let quoted = false; this.at < bytes.length; this.at++) {
      const kind = kinds[bytes[this.at]];
      if (bytes[this.at] === 34) quoted = !quoted;
      else if (kind === BREAK || (!quoted && kind === (this.dialect.delimiter ? DELIMITER : BLANK))) break;
    }
    const { text } = this;
    this.value = parseLoneNumber(text, this.dialect.decimalMark);
    return this.value === this.value || meansNoData(text) ? NUMBER : WORD;
  }
}
