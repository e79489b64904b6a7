// Which of the coordinate systems that are named for a file is used.
import { epsgCodeOf, isGeographic, isLikeWgs84, normalCrs } from "./crs.js";
import { needsTable, type CrsDefinition } from "./definitions.js";
import { onSameBody, otherBodyOf } from "./ellipsoid.js";
import { findProjectionAsync, metresBetween, type Pair } from "./projection.js";

/** Metres. Two definitions of one system differ by no more than their datum shifts do. */
const SAME_SYSTEM = 1000;
/** A side file often leaves the shift out, and so must agree more closely than an option. */
const SAME_DATUM = 10;

/** Whether two systems put a point within `metres` of the same place. */
export async function agreeAsync(first: string, second: string, point: Pair, metres = SAME_SYSTEM): Promise<boolean> {
  const [a, b] = [await findProjectionAsync(first), await findProjectionAsync(second)];
  if (!a || !b || !onSameBody(first, second)) return false;
  return metresBetween(a.inverse(...point), b.inverse(...point), otherBodyOf(first)) < metres;
}

/** A PROJ string has room for one shift: that at `point`. */
export async function projStringAtAsync({ text, shifts = [] }: CrsDefinition, point: Pair): Promise<string> {
  const place = shifts.length > 0 && (await findProjectionAsync(text))?.inverse(...point);
  const shift = place && (await import("./proj4Projection.js")).shiftAt(shifts, ...place);
  return shift ? `${text} +towgs84=${shift.helmert}` : text;
}

/** What a GeoTIFF says beside its system. */
export interface CrsAmendments {
  /** Of the georeference's coordinates, where the file gives it apart from the CRS. */
  metresPerUnit?: number;
  /** The EPSG code of the geographic system beneath a projection that the file spells out. */
  geographicCode?: number;
}

async function amendedAsync(
  crs: string,
  point: Pair,
  { metresPerUnit, geographicCode }: CrsAmendments,
): Promise<string> {
  const code = epsgCodeOf(crs);
  if (code && metresPerUnit && !isGeographic(crs) && (metresPerUnit !== 1 || needsTable(crs))) {
    const { systemOfCode } = await import("./epsg.js");
    const [listed, amended] = [systemOfCode(code)?.metresPerUnit, systemOfCode(code, metresPerUnit)?.definition];
    if (listed && amended && Math.abs(metresPerUnit / listed - 1) > 1e-9) return projStringAtAsync(amended, point);
  }
  if (geographicCode && !isLikeWgs84(`EPSG:${geographicCode}`) && !otherBodyOf(crs)) {
    const datum = (await import("./epsg.js")).systemOfCode(geographicCode)?.datum;
    const rest = crs.replace(/ \+(datum|a|b|rf|pm)=\S+/g, "");
    if (datum) return projStringAtAsync({ ...datum, text: `${rest} ${datum.text}` }, point);
  }
  return crs;
}

/**
 * The first that can be used: the file's own, its side file's, or the option's. A later one also takes the place of a
 * code from the table, or of a side file's parameters, if it defines the same system: it may bring a better datum shift.
 * `point` lies in the file.
 */
export async function chooseCrsAsync(
  [own, besideIt, option]: (string | undefined)[],
  point: Pair,
  amendments: CrsAmendments,
): Promise<string | undefined> {
  let crs = own ? await amendedAsync(normalCrs(own), point, amendments) : undefined;
  for (const [name, metres] of [[besideIt, SAME_DATUM] as const, [option, SAME_SYSTEM] as const]) {
    if (!name) continue;
    const next = normalCrs(name);
    const replaceable = needsTable(crs) ? !epsgCodeOf(next) : !own && crs?.startsWith("+");
    const usable = crs && (await findProjectionAsync(crs));
    // A name is not given up for a mere unit.
    if (usable ? replaceable && (await agreeAsync(crs!, next, point, metres)) : !crs || !next.startsWith("LOCAL_CS"))
      crs = next;
  }
  return crs;
}
