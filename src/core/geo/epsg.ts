// Look-ups in the table of the EPSG dataset. Import this lazily: the table is large.
import type { CrsDefinition, DatumShift } from "./definitions.js";
import { DATUMS, SYSTEMS } from "./epsgTable.js";
import { SURVEY_FOOT } from "./feet.js";
import { PARAMETERS, plainName, projTermsOf } from "./projTerms.js";

/** The fields of the line that holds the character at `index`. */
function fieldsAt(table: string, index: number): string[] {
  return table.slice(table.lastIndexOf("\n", index) + 1, table.indexOf("\n", index)).split("|");
}

function datumAt(index: number): Required<Pick<CrsDefinition, "text" | "shifts">> {
  const [, text, , ...listed] = fieldsAt(DATUMS, index);
  const shifts = listed.map((shift): DatumShift => {
    const [west, south, east, north, ...helmert] = shift.split(",").map(Number);
    return { west, south, east, north, helmert };
  });
  return { text, shifts };
}

/** By EPSG's or ESRI's name for a datum. Empty for one that needs no shift, or is not known. */
export function shiftsOfDatumName(name: string): DatumShift[] {
  const index = DATUMS.search(new RegExp(`[| ]${plainName(name)}[| ]`));
  return index < 0 ? [] : datumAt(index).shifts;
}

interface EpsgSystem {
  method: string;
  /** Its `text` holds only the ellipsoid and the prime meridian. */
  datum: CrsDefinition;
  degreesPerUnit?: number;
  metresPerUnit?: number;
  /** Within 1% of true scale all over the area that it is meant for. */
  isSurveyGrid?: boolean;
  /** Absent where the method is not supported. */
  definition?: CrsDefinition;
}

/** Of a compound system, its horizontal part. `ownUnit` replaces the unit of a projected one. */
export function systemOfCode(code: number, ownUnit?: number): EpsgSystem | undefined {
  const found = new RegExp(` ${code}:(\\d+)`).exec(SYSTEMS);
  if (!found) return undefined;
  const [method] = fieldsAt(SYSTEMS, SYSTEMS.lastIndexOf("#", found.index)).map((heading) => heading.slice(1));
  const [values, size, axes, survey] = fieldsAt(SYSTEMS, found.index);
  const datum = datumAt(DATUMS.indexOf(`\n${found[1]}|`) + 1);
  const listed = Number(size || 1);
  if (method === "Geographic") {
    const definition = { ...datum, text: `+proj=longlat ${datum.text}`, degreesPerUnit: listed };
    return { method, datum, degreesPerUnit: listed, definition };
  }
  const metresPerUnit = ownUnit ?? (Math.abs(listed - SURVEY_FOOT) < 1e-12 ? SURVEY_FOOT : listed);
  const given = values.split(",").flatMap((value, i) => (value ? [[PARAMETERS[i], Number(value)]] : []));
  const terms = projTermsOf(method, Object.fromEntries(given));
  const text = `${terms} ${datum.text} +to_meter=${metresPerUnit}${axes && ` +axis=${axes}u`}`;
  return { method, datum, metresPerUnit, isSurveyGrid: !!survey, definition: terms ? { ...datum, text } : undefined };
}
