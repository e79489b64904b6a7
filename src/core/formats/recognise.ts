// Which format a file is in: by its content first, and by its name second.
import { extensionOf } from "./fileNames.js";
import { refuseByName, refuseBySignature, refuseByText } from "./otherFormats.js";
import { invalidFile, lettersAt, type LazyInput } from "./raster.js";
import type { Format } from "./readFields.js";
import { decodeText } from "./text.js";

const SIGNATURES: [string, Format | "zip" | "gz"][] = [
  ["\x89PNG", "png"],
  ["II*\0", "tif"],
  ["MM\0*", "tif"],
  ["II+\0\x08\0", "tif"],
  ["MM\0+\0\x08", "tif"],
  ["\xff\xd8\xff", "jpg"],
  ["v/1\x01", "exr"],
  ["TERRAGEN", "ter"],
  ["binterr1.", "bt"],
  ["HF2\0\0\0", "hf2"],
  ["PK\x03\x04", "zip"],
  ["PK\x05\x06", "zip"],
  ["\x1f\x8b\x08", "gz"],
];

const EXTENSIONS: Record<Format, string> = {
  tif: "tif tiff gtif",
  asc: "asc",
  xyz: "xyz",
  hgt: "hgt",
  bil: "bil bip bsq flt",
  raw: "raw r8 r16 r32 f32",
  ter: "ter",
  bt: "bt",
  hf2: "hf2 hfz",
  exr: "exr",
  png: "png",
  jpg: "jpg jpeg",
  webp: "webp",
};

const SRTM_BYTES = [1201 * 1201 * 2, 3601 * 3601 * 2, 1801 * 3601 * 2];

export function formatByName(name: string): Format | undefined {
  const extension = extensionOf(name);
  return (Object.keys(EXTENSIONS) as Format[]).find((format) => EXTENSIONS[format].split(" ").includes(extension));
}

export function isSideFile(name: string): boolean {
  return /\.(hdr|prj|wld|aux\.xml|tfw|tiff?w|pgw|pngw|jgw|jpe?gw|wpw|blw|bilw|stx|ovr)$/i.test(name);
}

export function formatBySignature(bytes: Uint8Array): Format | "zip" | "gz" | undefined {
  const start = lettersAt(bytes, 0, 16);
  return start.startsWith("RIFF") && start.startsWith("WEBP", 8)
    ? "webp"
    : SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
}

/** What servers and repositories hand out in place of the file that was asked for. */
function refuseStandIns(text: string): void {
  if (/^\s*<(!doctype|html|head|body|!--|h1|title|meta|script)/i.test(text)) {
    throw invalidFile("is an HTML page, not elevation data. The address may be wrong, or need a login");
  }
  if (/^\s*<(\?xml|error)/i.test(text))
    throw invalidFile("is an XML document, such as a server's error message, not elevation data");
  if (/^\s*\{\s*"\w+"\s*:/.test(text))
    throw invalidFile("is JSON, such as a preset or a server's error message, not elevation data");
  if (text.startsWith("version https://git-lfs"))
    throw invalidFile('is a Git LFS pointer. Run "git lfs pull" to get the file itself');
}

function looksLikePoints(text: string): boolean {
  const lines = text.split(/[\r\n]+/).filter((line) => /\d/.test(line) && !/[^\P{Cc}\t]/u.test(line));
  const points = lines.filter(
    (line) => line.split(/[\s,;|"]+/).filter((word) => /^[-+\u2212]?\d[\d.]*(e[-+]?\d+)?$/i.test(word)).length >= 3,
  );
  return points.length >= 3 && points.length > lines.length / 2;
}

export function recognise({ name, bytes, header, settings }: LazyInput): Format {
  if (bytes.length === 0) throw invalidFile("is empty");
  const signed = formatBySignature(bytes.subarray(0, 16));
  if (signed === "zip" || signed === "gz") throw invalidFile("is an archive nested too deeply. Unpack it first");
  const text = decodeText(bytes.subarray(0, 8192));
  if (/^\s*[<{]/.test(text) && !settings.format) refuseByText(text);
  refuseStandIns(text);
  const bare = settings.format === "raw" || settings.format === "hgt" || settings.format === "bil";
  if (signed && !bare) return signed;
  if (settings.format) return settings.format;
  // Their headers and lines of numbers would pass for an ASCII grid or for points.
  refuseByText(text);
  if (/(^|[\r\n])[ \t"']{0,80}n(cols|rows)\b/i.test(text)) return "asc";

  const named = formatByName(name);
  if (named === "hgt" || named === "bil" || named === "raw") return header === undefined ? named : "bil";
  // Bare samples may start with any bytes, so where something describes them only a long signature counts.
  const shaped = (settings.columns ?? settings.rows ?? settings.sampleType) !== undefined;
  refuseBySignature(lettersAt(bytes.subarray(0, 1024), 0, 1024), shaped || header !== undefined);
  if (header !== undefined && named !== "xyz") return "bil";
  if (looksLikePoints(text) || /\.(xyz|csv|tsv)$/i.test(name)) return "xyz";
  if (shaped) return "raw";
  refuseByName(name);
  if (SRTM_BYTES.includes(bytes.length)) return "hgt";
  if (named) throw invalidFile(`is no height map: it does not start as a .${named} file does`);
  throw invalidFile(
    `is no height map in a known format (${Object.keys(EXTENSIONS).join(", ")}). If GDAL reads it, convert it to GeoTIFF with gdal_translate. For bare samples, set the option "format" to raw`,
  );
}
