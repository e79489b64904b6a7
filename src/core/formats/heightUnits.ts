// The units that files give their heights in.
import { FOOT, SURVEY_FOOT } from "../geo/feet.js";

const UNIT_NAMES: [RegExp, number][] = [
  [/^(us[ _-]?(survey[ _])?f(oo|ee)?t|ftus|foot_us)$/i, SURVEY_FOOT],
  [/^(f(oo|ee)?t|pieds?|pies|fuss)$/i, FOOT],
  [/^dm$/i, 0.1],
  [/^cm$/i, 0.01],
  [/^mm$/i, 0.001],
];

/** Metres per unit; undefined for metres, and for a name that is not known. */
export function heightUnitOfName(name = ""): number | undefined {
  return UNIT_NAMES.find(([pattern]) => pattern.test(name.trim()))?.[1];
}

/** Metres per unit of the vertical system in a .prj file: in any kind of WKT, or as Arc/Info's keyword. */
export function heightUnitOfPrj(text = ""): number | undefined {
  const vertical = text.search(/VERT(_?CS|CRS)\s*\[/i);
  if (vertical < 0) return heightUnitOfName(/^[ \t]*zunits[ \t]+(\S+)/im.exec(text)?.[1]);
  const unit = Number(/UNIT\s*\[\s*"[^"]{0,80}"\s*,\s*([\d.]+)/i.exec(text.slice(vertical))?.[1]);
  return unit > 0 && unit !== 1 ? unit : undefined;
}
