// Writes src/core/geo/epsgTable.ts and epsgDegrees.ts from the copy of the EPSG dataset that comes with PROJ.
// Usage: node scripts/epsgTable.mjs PREFIX, where PREFIX holds bin/projinfo and share/proj/proj.db. It needs sqlite3.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import proj4 from "proj4";
import { loadSource, root } from "./loadSource.mjs";

const { PARAMETERS, plainName, projTermsOf } = await loadSource("src/core/geo/projTerms.ts");
const { metresPerDegree } = await loadSource("src/core/geo/wgs84.ts");

const prefix = process.argv[2] ?? "/usr";
const data = path.join(prefix, "share", "proj");
const run = (tool, words, input) =>
  execFileSync(tool, words, {
    input,
    encoding: "utf8",
    stdio: "pipe",
    maxBuffer: 2 ** 28,
    env: { ...process.env, PROJ_DATA: data },
  });
const query = (sql) => JSON.parse(run("sqlite3", ["-readonly", "-json", path.join(data, "proj.db"), sql]) || "[]");
const rowsOf = (table) => query(`select * from ${table} where auth_name = 'EPSG' order by cast(code as integer)`);
const byCode = (table) => new Map(rowsOf(table).map((row) => [String(row.code), row]));
const lookUp = (table) => {
  const rows = byCode(table);
  return (code) => rows.get(String(code));
};

const RADIANS = Math.PI / 180;
const [SEXAGESIMAL, GRAD] = ["9110", "9105"];
/** EPSG's parameters, in the order of `PARAMETERS`. */
const SLOTS = [
  [8801, 8811, 8821],
  [8802, 8812, 8822, 8833],
  [8805, 8815, 8819, 1038],
  [8806, 8816, 8826],
  [8807, 8817, 8827],
  [8823, 8832],
  [8824],
  [8813],
  [8814],
  [1039],
];
const [NATURAL_LATITUDE, FALSE_LATITUDE, FIRST_PARALLEL] = [8801, 8821, 8823];
/** A datum that lies within this many metres of WGS84 everywhere is taken for it. WGS84 itself is only good to 2 m. */
const ALIKE = 2.5;

const [unitOf, ellipsoidOf, meridianOf, conversionOf] = [
  "unit_of_measure",
  "ellipsoid",
  "prime_meridian",
  "conversion",
].map(lookUp);
const geographic = rowsOf("geodetic_crs").filter(({ type }) => type.startsWith("geographic"));
const axes = query("select * from axis where auth_name = 'EPSG' order by coordinate_system_order");
const axesOf = ({ coordinate_system_code: code }) => axes.filter((axis) => axis.coordinate_system_code === code);
const rounded = (value, digits) => Number(value.toFixed(digits));

/** In degrees, metres or as a ratio. */
function measure(value, code) {
  if (String(code) === SEXAGESIMAL) {
    const [, degrees, minutes, seconds, rest] = /(\d+)\.(\d\d)(\d\d)(\d+)/.exec(Math.abs(value).toFixed(12));
    return rounded(Math.sign(value) * (+degrees + minutes / 60 + `${seconds}.${rest}` / 3600), 10);
  }
  const { type, conv_factor: factor } = unitOf(code);
  return rounded((value * factor) / (type === "angle" ? RADIANS : 1), type === "length" ? 5 : 10);
}

/** The sum of a pipeline's steps as seven parameters of a position vector; undefined if it has a step of another kind. */
function helmertOf(pipeline, meridian) {
  // A few shifts count longitude from another meridian than their datum does, which is a turn about the polar axis.
  const counted = Number(/\+inv \+proj=longlat (?:(?!\+step)\S+ )*\+pm=([-\d.]+)/.exec(pipeline)?.[1] ?? meridian);
  const sum = [0, 0, 0, 0, 0, rounded((counted - meridian) * 3600, 4), 0];
  for (const step of pipeline.split("+step")) {
    const term = (name) => Number(new RegExp(`\\+${name}=(\\S+)`).exec(step)?.[1] ?? 0);
    const method = /\+proj=(\w+)/.exec(step)[1];
    if (/^(pipeline|noop|axisswap|unitconvert|longlat|push|pop|cart|set)$/.test(method)) continue;
    if (method !== "helmert" && method !== "molobadekas") return undefined;
    const turn = step.includes("coordinate_frame") ? -1 : 1;
    const [rx, ry, rz] = ["rx", "ry", "rz"].map((name) => turn * term(name));
    // Molodensky-Badekas turns and scales about a point, which is a further translation.
    const [px, py, pz] = ["px", "py", "pz"].map(term);
    const turned = [ry * pz - rz * py, rz * px - rx * pz, rx * py - ry * px];
    const moved = ["x", "y", "z"].map(
      (name, i) => term(name) - (turned[i] * RADIANS) / 3600 - term("s") * 1e-6 * term(`p${name}`),
    );
    for (const [i, value] of [...moved, rx, ry, rz, term("s")].entries())
      sum[i] += step.includes("+inv") ? -value : value;
  }
  const terms = sum.map((value, i) => rounded(value, i < 3 ? 3 : 6));
  return terms.slice(3).some(Boolean) ? terms : terms.slice(0, 3);
}

const eastOf = ([west, , east]) => (east < west ? east + 360 : east);
const holds = (outer, inner) =>
  outer[0] <= inner[0] && outer[1] <= inner[1] && eastOf(outer) >= eastOf(inner) && outer[3] >= inner[3];

/** For a shift that is given as offsets in latitude and longitude: the translation that does the same amid its area. */
function translationOf({ pipeline, box }, { shape, meridian }) {
  const [longitude, latitude] = [(box[0] + eastOf(box)) / 2, (box[1] + box[3]) / 2];
  const words = ["-d", "9", ...pipeline.split(" ")];
  const moved = run(path.join(prefix, "bin", "cct"), words, `${latitude} ${longitude - meridian} 0\n`);
  const [north, east] = moved.trim().split(/\s+/).map(Number);
  const geocentric = (figure, place) => proj4(`+proj=longlat ${figure}`, `+proj=geocent ${figure}`, [...place, 0]);
  const [from, to] = [geocentric(shape, [longitude, latitude]), geocentric("+ellps=WGS84", [east, north])];
  return to.map((metres, i) => rounded(metres - from[i], 1));
}

const areas = query(`select object_code as code, west_lon, south_lat, east_lon, north_lat from usage
  join extent on extent.auth_name = extent_auth_name and extent.code = extent_code
  where object_table_name like '%_crs' and object_auth_name = 'EPSG'`);
const areaOf = (code) => Object.values(areas.find((area) => area.code === code)).slice(1);

/** The shifts to WGS84 that need no grid, the most accurate first, each with its west, south, east and north. */
function shiftsOf(code, datum) {
  const flags =
    "--spatial-test intersects --grid-check discard_missing --hide-ballpark --single-line -o PROJ,WKT2_2019";
  const operations = run(path.join(prefix, "bin", "projinfo"), [
    "-s",
    `EPSG:${code}`,
    "-t",
    "EPSG:4326",
    ...flags.split(" "),
  ])
    .split(/^Operation No.*/m)
    .slice(1)
    .flatMap((text) => {
      const pipeline = /^\+proj=.*/m.exec(text)?.[0];
      const summary = text.trim().split("\n")[0];
      // The box of a sea takes in much of the land beside it.
      const offshore = summary.includes("- offshore") ? 1e4 : 0;
      const rank = Number(/, ([\d.]+) m,/.exec(summary)?.[1] ?? 1e3) + offshore;
      return [...(pipeline ? text.matchAll(/BBOX\[(.*?),(.*?),(.*?),(.*?)\]/g) : [])].map(
        ([, south, west, north, east]) => ({
          pipeline,
          rank,
          helmert: helmertOf(pipeline, datum.meridian),
          box: [west, south, east, north].map(Number),
        }),
      );
    })
    .sort((a, b) => a.rank - b.rank);
  const shifts = operations.some(({ helmert }) => helmert)
    ? operations.filter(({ helmert }) => helmert)
    : operations
        .filter(({ pipeline }) => pipeline.includes("geogoffset") && !pipeline.includes("grad"))
        .map((operation) => ({ ...operation, helmert: translationOf(operation, datum) }));
  const useful = shifts.filter(({ box }, i) => !shifts.slice(0, i).some((better) => holds(better.box, box)));
  // As in PROJ, one that serves the datum's whole area also serves beyond it.
  const general = useful.find(({ box }) => holds(box, areaOf(code)));
  return useful.map((shift) => ({ ...shift, general: shift === general }));
}

function metresMoved(shape, { helmert, box }) {
  const place = [(box[0] + eastOf(box)) / 2, (box[1] + box[3]) / 2];
  const [x, y] = proj4(`+proj=longlat ${shape} +towgs84=${helmert}`, "EPSG:4326", place);
  const east = x - place[0] - 360 * Math.round((x - place[0]) / 360);
  return 111_200 * Math.hypot(east * Math.cos(y * RADIANS), y - place[1]);
}

function withGeneral(shifts) {
  const beyond = shifts.filter(({ general }) => general).map((shift) => ({ ...shift, box: [-180, -90, 180, 90] }));
  return [...(shifts.at(-1).general ? shifts.slice(0, -1) : shifts), ...beyond];
}

const aliases = query("select code, alt_name from alias_name where table_name = 'geodetic_datum' and source = 'ESRI'");

const datums = new Map();
for (const datum of rowsOf("geodetic_datum")) {
  const own = geographic.filter(({ datum_code: code }) => code === datum.code);
  const [best] = own.sort((a, b) => a.deprecated - b.deprecated || a.type.localeCompare(b.type));
  if (!best) continue;
  const {
    semi_major_axis: a,
    semi_minor_axis: b,
    inv_flattening: rf,
    uom_code: unit,
  } = ellipsoidOf(datum.ellipsoid_code);
  const shape = `+a=${measure(a, unit)} ${rf ? `+rf=${rf}` : `+b=${measure(b ?? a, unit)}`}`;
  const { longitude, uom_code: angle } = meridianOf(datum.prime_meridian_code);
  const shifts = best.code === 4326 ? [] : shiftsOf(best.code, { shape, meridian: measure(longitude, angle) });
  const names = [datum.name, ...aliases.filter(({ code }) => code === datum.code).map((alias) => alias.alt_name)];
  datums.set(datum.code, {
    terms: longitude ? `${shape} +pm=${measure(longitude, angle)}` : shape,
    shifts: shifts.some((shift) => metresMoved(shape, shift) > ALIKE) ? withGeneral(shifts) : [],
    names: [...new Set(names.map(plainName))],
  });
}

function parametersOf(conversion) {
  const given = new Map();
  for (let i = 1; conversion[`param${i}_code`]; i++) {
    const [code, value, unit] = ["code", "value", "uom_code"].map((part) => conversion[`param${i}_${part}`]);
    given.set(Number(code), measure(value, unit));
  }
  // A cone that touches at one latitude, and counts from another.
  if (given.has(NATURAL_LATITUDE) && given.has(FALSE_LATITUDE)) {
    given.set(FIRST_PARALLEL, given.get(NATURAL_LATITUDE));
    given.delete(NATURAL_LATITUDE);
  }
  const values = SLOTS.map((codes) => codes.map((code) => given.get(code)).find((value) => value !== undefined));
  return values.join(",").replace(/,+$/, "");
}

/** Whether a projection is within 1% of true scale all over the area that it is meant for. */
function isSurveyGrid(method, values, datum, box) {
  const given = values.split(",").flatMap((value, i) => (value ? [[PARAMETERS[i], Number(value)]] : []));
  const terms = projTermsOf(method, Object.fromEntries(given));
  if (!terms) return false;
  const { forward } = proj4("EPSG:4326", `${terms} ${datums.get(datum).terms}`);
  const [parts, step] = [[0.001, 0.25, 0.5, 0.75, 0.999], 1e-4];
  return parts.every((u) =>
    parts.every((v) => {
      const [longitude, latitude] = [box[0] + u * (eastOf(box) - box[0]), box[1] + v * (box[3] - box[1])];
      const [x, y] = forward([longitude, latitude]);
      return [forward([longitude + step, latitude]), forward([longitude, latitude + step])].every(
        ([nextX, nextY], axis) =>
          Math.abs(Math.hypot(nextX - x, nextY - y) / step / metresPerDegree(latitude)[axis] - 1) < 0.01,
      );
    }),
  );
}

/** Systems by their code: the line that they stand on, and their datum. */
const systems = new Map();
for (const system of geographic) {
  const inGrads = String(axesOf(system)[0].uom_code) === GRAD;
  systems.set(system.code, { method: "Geographic", line: `|${inGrads ? 0.9 : ""}||`, datum: system.datum_code });
}
for (const system of rowsOf("projected_crs")) {
  const conversion = conversionOf(system.conversion_code);
  const [first, second] = axesOf(system);
  const unit = unitOf(first.uom_code).conv_factor;
  // Files put east before north whatever the dataset says, and keep any other order.
  const turned = [first, second].some(({ orientation }) => /^(south|west)$/.test(orientation));
  const axis = turned ? first.orientation[0] + second.orientation[0] : "";
  const [method, values] = [conversion.method_name, parametersOf(conversion)];
  const { datum } = systems.get(system.geodetic_crs_code);
  const survey = isSurveyGrid(method, values, datum, areaOf(system.code)) ? "s" : "";
  systems.set(system.code, { method, line: `${values}|${unit === 1 ? "" : unit}|${axis}|${survey}`, datum });
}
// As in GDAL, a code that was withdrawn for a mistake means the one system that corrects it.
const corrections = query(`select deprecated_code as code, replacement_code as replacement from deprecation
  where table_name like '%_crs' and deprecated_auth_name = 'EPSG' group by deprecated_code having count(*) = 1`);
const published = new Map(systems);
for (const { code, replacement } of corrections) {
  const [old, corrected] = [published.get(code), published.get(replacement)];
  if (old && corrected && (old.method === "Geographic") === (corrected.method === "Geographic"))
    systems.set(code, corrected);
}
for (const { code, horiz_crs_code: horizontal } of rowsOf("compound_crs"))
  if (systems.has(horizontal)) systems.set(code, systems.get(horizontal));

const methods = new Map();
const inDegrees = { like: [], unlike: [] };
for (const [code, { method, line, datum }] of [...systems].sort((a, b) => a[0] - b[0])) {
  const lines = methods.get(method) ?? methods.set(method, new Map()).get(method);
  lines.set(line, `${lines.get(line) ?? ""} ${code}:${datum}`);
  const { terms, shifts } = datums.get(datum);
  const like = line === "|||" && shifts.length === 0 && !terms.includes("+pm");
  if (method === "Geographic") inDegrees[like ? "like" : "unlike"].push(code);
}

function runsOf(codes) {
  const firsts = codes.filter((code, i) => codes[i - 1] !== code - 1);
  const lasts = codes.filter((code, i) => codes[i + 1] !== code + 1);
  const runs = firsts.map((first, i) => (first === lasts[i] ? first : `${first}-${lasts[i]}`));
  return `${runs.join(" ")} `.replace(/(.{1,118}) /g, "$1\n");
}

const facts = Object.fromEntries(query("select * from metadata").map(({ key, value }) => [key, value]));
const header = `// Written by scripts/epsgTable.mjs from the EPSG dataset ${facts["EPSG.VERSION"]}, as PROJ ${facts["PROJ.VERSION"]} has it.
// IOGP owns the dataset. Its terms of use are in scripts/licenses/epsg.txt.
`;
const datumLines = [...datums].map(([code, { terms, shifts, names }]) =>
  [
    code,
    terms,
    ...(shifts.length > 0 ? [names.join(" ")] : []),
    ...shifts.map(({ box, helmert }) => [...box, ...helmert]),
  ].join("|"),
);
const systemLines = [...methods].flatMap(([method, lines]) => [
  `#${method}`,
  ...[...lines].map((line) => line.join("|")),
]);
const write = (name, text) => fs.writeFileSync(path.join(root, "src", "core", "geo", name), `${header}\n${text}`);
write(
  "epsgTable.ts",
  `/** Code | ellipsoid and meridian | names | a shift to WGS84, after its west, south, east and north | another… */
export const DATUMS: string = \`\n${datumLines.join("\n")}\n\`;

/** Under each #method: parameters | metres or degrees per unit | axes | "s" for a survey grid | each system's code:datum. */
export const SYSTEMS: string = \`\n${systemLines.join("\n")}\n\`;
`,
);
write(
  "epsgDegrees.ts",
  `/** Systems in degrees from Greenwich that lie within ${ALIKE} m of WGS84, or that have no known shift to it. */
export const LIKE_WGS84: string = \`\n${runsOf(inDegrees.like)}\`;

/** The other systems of longitude and latitude. */
export const UNLIKE_WGS84: string = \`\n${runsOf(inDegrees.unlike)}\`;
`,
);
console.log(`${systems.size} systems on ${datums.size} datums`);
