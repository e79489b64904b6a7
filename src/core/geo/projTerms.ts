// From a projection method and its parameters, as EPSG, OGC and ESRI name them, to the terms of a PROJ string.

/** Degrees, metres and ratios. */
export const PARAMETERS = ["lat_0", "lon_0", "k", "x_0", "y_0", "lat_1", "lat_2", "alpha", "gamma", "h_0"] as const;
export type MethodParameters = Partial<Record<(typeof PARAMETERS)[number], number>>;
type ProjTerms = Record<string, number | string | true | undefined>;

/** A name without the case, spaces and prefix in which its spellings differ. */
export function plainName(name: string): string {
  return name
    .toLowerCase()
    .replace(/^d_/, "")
    .replace(/[^a-z\d]/g, "");
}

const named =
  (proj: string, more?: ProjTerms) =>
  (given: MethodParameters): ProjTerms => ({ proj, ...given, ...more });

const cylinder =
  (proj: string, more?: ProjTerms) =>
  ({ lat_1, ...rest }: MethodParameters): ProjTerms => ({ proj, ...rest, lat_ts: lat_1, ...more });

const cone = (given: MethodParameters): ProjTerms => ({ proj: "lcc", ...given, lat_1: given.lat_1 ?? given.lat_0 });

/** Dialects give the latitude of true scale under either name. Its sign tells the pole. */
function polar({ lat_0 = 90, lat_1: parallel = lat_0, ...rest }: MethodParameters): ProjTerms {
  const lat_ts = Math.abs(parallel) === 90 ? undefined : parallel;
  return { proj: "stere", ...rest, lat_0: parallel < 0 ? -90 : 90, lat_ts };
}

function oblique({ lon_0, ...rest }: MethodParameters, fromCentre: boolean): ProjTerms {
  const { alpha = 0, gamma = alpha, ...others } = rest;
  // The Swiss and Hungarian grids, at which the general formula divides by zero.
  if (fromCentre && [alpha, gamma].every((angle) => Math.abs(angle - 90) < 1e-4))
    return { proj: "somerc", lon_0, ...others };
  return { proj: "omerc", lonc: lon_0 ?? 0, ...others, alpha, gamma, no_uoff: !fromCentre || undefined };
}

/** Belgium's grid of 1972 is turned by 29.2985″ about the apex of its cone, whose constant this is. */
const BELGIAN_TURN = 29.2985 / 3600 / 0.7716421928;

/** By `plainName`. */
const METHOD_TERMS: [RegExp, (given: MethodParameters) => ProjTerms][] = [
  [/^(transversemercator(3d|complex|southorientated)?|gausskruger)$/, named("tmerc")],
  [/^lambert(conformalconic|conicconformal)([12]sp(variantb|michigan)?)?$/, cone],
  [/^lambert(conformalconic|conicconformal)2spbelgium$/, (p) => cone({ ...p, lon_0: (p.lon_0 ?? 0) + BELGIAN_TURN })],
  [/^albers(conicequalarea|equalarea)?$/, named("aea")],
  [/^equidistantconic$/, named("eqdc")],
  [/^(american)?polyconic$/, named("poly")],
  [/^bonne$/, named("bonne")],
  [/^cassini(soldner)?$/, named("cass")],
  [/^hyperboliccassinisoldner$/, named("cass", { hyperbolic: true })],
  [/^(colombiaurban|igacplanocartesiano)$/, named("col_urban")],
  [/^(polarstereographic(variant[ab])?|stereographic(north|south)pole)$/, polar],
  [/^stereographic$/, named("stere")],
  [/^(oblique|double)stereographic$/, named("sterea")],
  [/^lambertazimuthalequalarea$/, named("laea")],
  [/^lambertazimuthalequalareaspherical$/, named("laea", { R_A: true })],
  [/^(modified)?azimuthalequidistant$/, named("aeqd")],
  [/^guamprojection$/, named("aeqd", { guam: true })],
  [/^(local|(local)?orthographic)$/, named("ortho")],
  [/^gnomonic$/, named("gnom")],
  [
    /^(hotineobliquemercator(varianta|azimuthnaturalorigin)?|rectifiedskeworthomorphicnaturalorigin)$/,
    (p) => oblique(p, false),
  ],
  [/^(hotineobliquemercator(variantb|azimuthcenter)|rectifiedskeworthomorphiccenter)$/, (p) => oblique(p, true)],
  [/^labordeobliquemercator$/, ({ alpha, ...rest }) => ({ proj: "labrd", ...rest, azi: alpha })],
  [/^krovak(northorientated)?$/, named("krovak")],
  [/^krovakmodified(northorientated)?$/, named("mod_krovak")],
  [/^newzealandmapgrid$/, named("nzmg")],
  [/^mercator([12]sp|variant[ab])?$/, cylinder("merc")],
  [/^(equirectangular|platecarree|equidistantcylindrical(spherical|ellipsoidal)?)$/, cylinder("eqc")],
  [/^((lambert)?cylindricalequalarea(spherical)?)$/, cylinder("cea")],
  [/^behrmann$/, cylinder("cea", { lat_ts: 30 })],
  [/^millercylindrical$/, named("mill", { R_A: true })],
  [/^sinusoidal$/, named("sinu")],
  [/^mollweide$/, named("moll")],
  [/^robinson$/, named("robin")],
  [/^eckertvi$/, named("eck6")],
  [/^equalearth$/, named("eqearth")],
  [/^vandergrinteni?$/, named("vandg", { R_A: true })],
];

/** Undefined for a method that is not in the list. */
export function projTermsOf(method: string, given: MethodParameters): string | undefined {
  const name = plainName(method);
  const terms = METHOD_TERMS.find(([pattern]) => pattern.test(name))?.[1](given);
  return (
    terms &&
    Object.entries(terms)
      .flatMap(([key, value]) => (value === undefined ? [] : value === true ? `+${key}` : `+${key}=${value}`))
      .join(" ")
  );
}
