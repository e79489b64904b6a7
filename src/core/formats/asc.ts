// ESRI ASCII grids: a few "key value" lines, then the samples from the north-west, in lines of any length.
import { checkGridSize, checkWindowedSize } from "../geo/limits.js";
import type { JobContext } from "../workers/jobs.js";
import { georeferenceOfHeader, GridHeader } from "./gridHeader.js";
import { opensRemark } from "./numbers.js";
import { cutShort, invalidFile, lettersAt, type ByteSource, type DecodeInput, type Raster } from "./raster.js";
import type { ReadSettings } from "./readFields.js";
import { asUtf8, detectDialect, END, lineEndsIn, NUMBER, Scanner, WORD, type Dialect } from "./scanner.js";
import { decodeText } from "./text.js";

const HEADER_LINE =
  /^[ \t"']{0,80}(ncols|nrows|[xy]llc(orner|enter|entre)|cellsize|dx|dy|[xy]dim|nodata(_value)?|byteorder)\b.*/gim;
const BATCH = 1 << 16;
const PIECE_BYTES = 1 << 20;

/** A text, scanned a piece at a time. A piece ends with a line, or with a number if the line is longer than it. */
class Pieces {
  scanner!: Scanner;
  private readonly cuts = [0];

  constructor(
    private readonly bytes: ByteSource,
    start: number,
    private readonly dialect: Dialect,
  ) {
    this.advance();
    this.scanner.at = start;
  }

  /** Slow: for messages. */
  get line(): number {
    const { bytes, cuts } = this;
    return cuts
      .slice(0, -2)
      .reduce((line, from, i) => line + lineEndsIn(bytes.subarray(from, cuts[i + 1])), this.scanner.line);
  }

  /** False at the end of the text. */
  advance(): boolean {
    const { bytes, cuts, dialect } = this;
    const from = cuts.at(-1)!;
    if (from === bytes.length) return false;
    let piece = bytes.subarray(from, from + PIECE_BYTES);
    if (from + piece.length < bytes.length) {
      const lastOf = (mark: string): number => piece.lastIndexOf(mark.charCodeAt(0), -2) + 1;
      const end =
        lastOf("\n") ||
        lastOf("\r") ||
        (dialect.delimiter ? lastOf(dialect.delimiter) : Math.max(lastOf(" "), lastOf("\t"), lastOf(";")));
      piece = piece.subarray(0, end || piece.length);
    }
    cuts.push(from + piece.length);
    this.scanner = new Scanner(piece, 0, dialect);
    return true;
  }
}

/** Returns how many it read: all, unless the text ends first. `first` says that they open the grid, where any line of words may stand. */
function readSamples(text: Pieces, heights: Float32Array, first: boolean): number {
  for (let i = 0, { scanner } = text; i < heights.length;) {
    const token = scanner.next();
    if (token === NUMBER) heights[i++] = scanner.value;
    else if (token === END && text.advance()) scanner = text.scanner;
    else if (token === END) return i;
    else if (token === WORD) {
      const remark =
        scanner.column === 0 && (opensRemark(scanner.text) || (first && i === 0 && /^[a-z]/i.test(scanner.text)));
      if (!remark)
        throw invalidFile(`has "${scanner.text.slice(0, 30)}" in line ${text.line}, where a height should be`);
      scanner.skipLine();
    }
  }
  return heights.length;
}

/** A note may follow the grid, but more numbers mean that the header is wrong or that they were split in the wrong places. */
function refuseSurplus(text: Pieces, promise: string): void {
  for (let token = text.scanner.next(); token !== END || text.advance(); token = text.scanner.next()) {
    if (token === WORD) text.scanner.skipLine();
    if (token !== NUMBER || Number.isNaN(text.scanner.value)) continue;
    throw invalidFile(
      `has more than the ${promise}, from line ${text.line} on. If its commas mark decimals, set the option "decimalMark" to comma`,
    );
  }
}

export interface AscFile {
  form: Omit<Raster, "heights">;
  /** Hands over the samples in batches, each with the index of its first. `take` must not keep them. */
  readAsync(take: (batch: Float32Array, first: number) => void, context: JobContext): Promise<void>;
}

const from = (bytes: ByteSource, start: number): ByteSource => ({
  length: bytes.length - start,
  subarray: (a, b) => bytes.subarray(start + a, start + b),
});

/** `given` is UTF-8. `anySize` is for a caller that never holds the whole. */
export function openAsc(given: ByteSource, { decimalMark }: ReadSettings, anySize = false): AscFile {
  const bytes = from(given, lettersAt(given.subarray(0, 3), 0, 3) === "\xef\xbb\xbf" ? 3 : 0);
  const lastLine = [...lettersAt(bytes.subarray(0, 8192), 0, 8192).matchAll(HEADER_LINE)].at(-1);
  const start = lastLine ? lastLine.index + lastLine[0].length : 0;
  const header = new GridHeader(decodeText(bytes.subarray(0, start)), decimalMark);
  const [columns, rows] = [header.count("ncols"), header.count("nrows")];
  (anySize ? checkWindowedSize : checkGridSize)(columns, rows);
  const count = columns * rows;
  const promise = `${columns} × ${rows} samples that its header promises`;
  if (bytes.length - start < 2 * count) throw cutShort(`${bytes.length} bytes cannot hold the ${promise}`);
  return {
    form: { columns, rows, georeference: georeferenceOfHeader(header, rows), noDataValue: header.noDataValue() },
    async readAsync(take, context) {
      const text = new Pieces(bytes, start, detectDialect(from(bytes, start), decimalMark, true));
      const buffer = new Float32Array(Math.min(BATCH, count));
      for (let first = 0; first < count; first += BATCH) {
        const batch = buffer.subarray(0, count - first);
        const read = readSamples(text, batch, first === 0);
        if (read < batch.length) throw cutShort(`it has ${first + read} of the ${promise}`);
        take(batch, first);
        await context.progress((first + read) / count);
      }
      refuseSurplus(text, promise);
    },
  };
}

export async function decodeAsc({ bytes, settings }: DecodeInput, context: JobContext): Promise<Raster> {
  const { form, readAsync } = openAsc(asUtf8(bytes), settings);
  const heights = new Float32Array(form.columns * form.rows);
  await readAsync((batch, first) => heights.set(batch, first), context);
  return { ...form, heights };
}
