// Well-known text, in OGC's versions 1 and 2 and in ESRI's dialect, as a PROJ string. proj4 reads such text too, but
// lacks many of the names, and misreads polar, oblique and south-orientated projections without a word.
import { plainName, projTermsOf, type MethodParameters } from "./projTerms.js";

interface WktNode {
  keyword: string;
  values: string[];
  children: WktNode[];
}

const DEGREE = Math.PI / 180;
/** No coordinate system nests half as deep. */
const MAX_DEPTH = 16;

const PARAMETER_NAMES: [RegExp, keyof MethodParameters][] = [
  [/^(latitudeof(natural|false|projection)?(origin|center|centre)|centralparallel)$/, "lat_0"],
  [/^(longitudeof(natural|false|projection)?(origin|center|centre)|centralmeridian)$/, "lon_0"],
  [/^(scalefactor|ellipsoidscalingfactor)/, "k"],
  [/^(falseeasting|eastingat)/, "x_0"],
  [/^(falsenorthing|northingat)/, "y_0"],
  [/^(standardparallel1|latitudeof(1st)?standardparallel)$/, "lat_1"],
  [/^(standardparallel2|latitudeof2ndstandardparallel)$/, "lat_2"],
  [/^azimuth/, "alpha"],
  [/^(rectifiedgridangle|anglefromrectifiedtoskewgrid|xyplanerotation)$/, "gamma"],
  [/^(height|projectionplaneoriginheight)$/, "h_0"],
];

function parse(wkt: string): WktNode | undefined {
  const open: WktNode[] = [{ keyword: "", values: [], children: [] }];
  for (const [token, keyword] of wkt.matchAll(/"(?:[^"]|"")*"|(\w{1,40})\s*\[|\]|[^\s,"[\]]+/g)) {
    const node = open.at(-1);
    if (!node || open.length > MAX_DEPTH) return undefined;
    if (keyword) {
      open.push({ keyword: keyword.toUpperCase(), values: [], children: [] });
      node.children.push(open.at(-1)!);
    } else if (token === "]") open.pop();
    else node.values.push(token.replace(/^"|"$/g, ""));
  }
  return open.length === 1 ? open[0] : undefined;
}

const childrenOf = (node: WktNode | undefined, keyword: RegExp): WktNode[] =>
  node?.children.filter((child) => keyword.test(child.keyword)) ?? [];

/** The first at any depth, outer ones before those within them. */
function find(node: WktNode | undefined, keyword: RegExp): WktNode | undefined {
  for (const child of node?.children ?? []) {
    const found = keyword.test(child.keyword) ? child : find(child, keyword);
    if (found) return found;
  }
  return undefined;
}

/** Metres or radians. Version 2 may give a system's unit with each axis. */
function unitOf(node: WktNode | undefined): number | undefined {
  const [unit] = [node, ...childrenOf(node, /^AXIS$/)].flatMap((holder) => childrenOf(holder, /UNIT$/));
  return unit && Number(unit.values[1]);
}

/** Degrees in a unit of so many radians, which texts round to a varying number of digits. */
const degreesIn = (radians = DEGREE): number => (Math.abs(radians / DEGREE - 1) < 1e-6 ? 1 : radians / DEGREE);

function parametersOf(holder: WktNode, metres: number, radians?: number): MethodParameters {
  const given: MethodParameters = {};
  for (const parameter of childrenOf(holder, /^PARAMETER$/)) {
    const name = plainName(parameter.values[0] ?? "");
    const key = PARAMETER_NAMES.find(([pattern]) => pattern.test(name))?.[1];
    if (!key) continue;
    const unit = unitOf(parameter);
    const factor = key === "k" ? (unit ?? 1) : /^[xyh]_0/.test(key) ? (unit ?? metres) : degreesIn(unit ?? radians);
    // A cone that touches at one latitude and counts from another gives both, in that order.
    if (key === "lat_0" && name.includes("false")) given.lat_1 ??= given.lat_0;
    given[key] = Number(parameter.values[1]) * factor;
  }
  return given;
}

/** As in PROJ's `+axis`, where they are not east and north. Those of a polar map run along meridians, and tell nothing. */
function axesOf(system: WktNode, method: string): string | undefined {
  const axes = childrenOf(system, /^AXIS$/).map(({ values }) => values[1]?.[0].toLowerCase());
  if (/^([ns][ew]|[ew][ns])$/.test(axes.slice(0, 2).join(""))) return axes.slice(0, 2).join("");
  // ESRI writes no axes. It turns Krovak's by a parameter, and the others' by the method's name.
  const mirrored = childrenOf(system, /^PARAMETER$/).some(({ values }) => /^x_scale,-1/i.test(values.join()));
  if (/^krovak$/i.test(method) && axes.length === 0 && !mirrored) return "sw";
  return /south.orientated/i.test(method) ? "ws" : undefined;
}

export interface WktSystem {
  /** A PROJ string, with no datum shift. Absent where the method is not known here. */
  text?: string;
  datumName: string;
  /** The seven parameters of `TOWGS84`. */
  helmert?: string;
  degreesPerUnit?: number;
  metresPerUnit?: number;
  method?: string;
}

/** Undefined for a text that is damaged, or is no projected, geographic or local system. */
export function readWkt(wkt: string): WktSystem | undefined {
  const root = parse(wkt);
  const local = find(root, /^(LOCAL_CS|ENG(INEERING)?CRS)$/);
  if (local) return { datumName: "", metresPerUnit: unitOf(local) };
  const system = find(root, /^(PROJ(ECTED)?|GEO[GD]|GEOGRAPHIC|GEODETIC)CR?S$/);
  const datum = find(system, /^((GEODETIC)?DATUM|ENSEMBLE|TRF)$/);
  const ellipsoid = find(datum, /^(SPHEROID|ELLIPSOID)$/);
  if (!system || !datum || !ellipsoid) return undefined;
  const isProjected = system.keyword.startsWith("PROJ");
  const radians = unitOf(isProjected ? find(system, /GEO[GD]CR?S$/) : system);
  const [a, inverse] = [Number(ellipsoid.values[1]) * (unitOf(ellipsoid) ?? 1), Number(ellipsoid.values[2])];
  if (!(a > 0 && (inverse === 0 || inverse > 1))) return undefined;
  const meridian = find(system, /^PRIME(M|MERIDIAN)$/);
  // Version 1 gives it in degrees, whatever the system's unit.
  const pm = Number(meridian?.values[1] ?? 0) * degreesIn(unitOf(meridian));
  const shape = `+a=${a} ${inverse ? `+rf=${inverse}` : `+b=${a}`}${pm ? ` +pm=${pm}` : ""}`;
  const facts = { datumName: datum.values[0] ?? "", helmert: find(datum, /^TOWGS84$/)?.values.join() };
  if (!isProjected) return { ...facts, text: `+proj=longlat ${shape}`, degreesPerUnit: degreesIn(radians) };

  const metresPerUnit = unitOf(system) ?? 1;
  const method = find(system, /^(PROJECTION|METHOD)$/)?.values[0] ?? "";
  const given = parametersOf(childrenOf(system, /^CONVERSION$/)[0] ?? system, metresPerUnit, radians);
  let axes = axesOf(system, method);
  // ESRI's way to turn a grid by half a circle.
  if (given.k && given.k < 0) [given.k, axes] = [-given.k, "ws"];
  // GDAL adds a PROJ string where version 1 cannot say all.
  const extended = childrenOf(system, /^EXTENSION$/).length > 0;
  const terms = !extended && Object.values(given).every(Number.isFinite) && projTermsOf(method, given);
  const text = terms ? `${terms} ${shape} +to_meter=${metresPerUnit}${axes ? ` +axis=${axes}u` : ""}` : undefined;
  return { ...facts, text, metresPerUnit, method };
}
