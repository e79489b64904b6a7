// Where a GeoTIFF lies, and in which units (OGC GeoTIFF standard 1.1).
import { DEGREES, isGeographic, isLikeWgs84 } from "../geo/crs.js";
import { otherBodyOf } from "../geo/ellipsoid.js";
import { FOOT, SURVEY_FOOT } from "../geo/feet.js";
import { METHODS } from "../geo/methods.js";
import { projTermsOf } from "../geo/projTerms.js";
import { heightUnitOfName } from "./heightUnits.js";
import { blamingFile, type Raster } from "./raster.js";
import { georeferenceOfAffine } from "./sideFiles.js";
import type { TiffImage } from "./tiffImage.js";

type Keys = Record<string, unknown>;

/** Metres, by EPSG's codes for the units that its systems count in. */
const UNITS: Record<number, number | undefined> = {
  9001: 1,
  9002: FOOT,
  9003: SURVEY_FOOT,
  9005: 0.3047972654,
  9031: 1.0000135965,
  9036: 1000,
  9037: 0.9143917962,
  9039: 0.201166195164,
  9040: 0.914398414616029,
  9041: 0.304799471538676,
  9042: 20.1167651215526,
  9084: 0.914398530744441,
  9093: 1609.344,
  9094: 0.304799710181509,
  9096: 0.9144,
  9098: 0.201168,
  9301: 20.116756,
};
/** The methods that are not in `METHODS`, by their GeoTIFF number. */
const OTHER_METHODS: Record<number, string | undefined> = {
  3: "Hotine Oblique Mercator (variant A)",
  4: "Laborde Oblique Mercator",
  20: "Miller Cylindrical",
  25: "Van Der Grinten",
  27: "Transverse Mercator (South Orientated)",
  9815: "Hotine Oblique Mercator (variant B)",
};
/** Vertical systems whose code implies feet. */
const VERTICAL_UNITS: Record<number, number | undefined> = {
  5702: SURVEY_FOOT,
  6360: SURVEY_FOOT,
  8052: SURVEY_FOOT,
  6130: FOOT,
  6131: FOOT,
  6132: FOOT,
  8050: FOOT,
  8228: FOOT,
};
const USER_DEFINED = 32767;

/** The first of these keys that holds a number, named without their "GeoKey". */
function numberOf(keys: Keys, ...names: string[]): number | undefined {
  return names.map((name) => keys[`${name}GeoKey`]).find((value) => typeof value === "number");
}

function codeOf(keys: Keys, name: string): number | undefined {
  const code = numberOf(keys, name);
  return code && code !== USER_DEFINED ? code : undefined;
}

/** Of the geographic system, or else of that on its datum, which EPSG numbers 2000 higher. */
function geographicCodeOf(keys: Keys): number | undefined {
  const implied = (codeOf(keys, "GeogGeodeticDatum") ?? 0) - 2000;
  const usable = implied > 4000 && isGeographic(`EPSG:${implied}`) && !isLikeWgs84(`EPSG:${implied}`);
  return codeOf(keys, "GeographicType") ?? (usable ? implied : undefined);
}

function datumOf(keys: Keys): string {
  const [a, inverseFlattening, b] = ["GeogSemiMajorAxis", "GeogInvFlattening", "GeogSemiMinorAxis"].map((name) =>
    numberOf(keys, name),
  );
  if (!a || (codeOf(keys, "GeographicType") === 4326 && !otherBodyOf(`+a=${a}`))) return "+datum=WGS84";
  const meridian = numberOf(keys, "GeogPrimeMeridianLong");
  const shift = keys.GeogTOWGS84GeoKey;
  const toWgs84 = ArrayBuffer.isView(shift) ? ` +towgs84=${(shift as Float64Array).join(",")}` : "";
  return `+a=${a} ${inverseFlattening ? `+rf=${inverseFlattening}` : `+b=${b ?? a}`}${meridian ? ` +pm=${meridian}` : ""}${toWgs84}`;
}

function projectionOf(keys: Keys, unit: number): string | undefined {
  const code = codeOf(keys, "Projection") ?? 0;
  if (code > 16000 && code <= 16160 && code % 100 >= 1 && code % 100 <= 60)
    return `+proj=utm +zone=${code % 100}${code > 16100 ? " +south" : ""}`;
  const number = numberOf(keys, "ProjCoordTrans") ?? 0;
  const method = METHODS.find(({ geoTiff }) => geoTiff === number);
  const latitude = numberOf(keys, "ProjNatOriginLat", "ProjFalseOriginLat", "ProjCenterLat") ?? 0;
  const parallel = numberOf(keys, "ProjStdParallel1");
  const polar = number === 15;
  const terms = {
    lat_0: polar ? 90 * Math.sign(latitude) : latitude,
    lon_0:
      numberOf(keys, "ProjStraightVertPoleLong", "ProjNatOriginLong", "ProjFalseOriginLong", "ProjCenterLong") ?? 0,
    lat_1: method?.conic ? (parallel ?? latitude) : undefined,
    lat_2: method?.conic ? numberOf(keys, "ProjStdParallel2") : undefined,
    lat_ts: polar ? latitude : method?.conic ? undefined : parallel,
    k: numberOf(keys, "ProjScaleAtNatOrigin", "ProjScaleAtCenter"),
    x_0: unit * (numberOf(keys, "ProjFalseEasting", "ProjFalseOriginEasting", "ProjCenterEasting") ?? 0),
    y_0: unit * (numberOf(keys, "ProjFalseNorthing", "ProjFalseOriginNorthing", "ProjCenterNorthing") ?? 0),
  };
  if (!method) {
    const angles = { alpha: numberOf(keys, "ProjAzimuthAngle"), gamma: numberOf(keys, "ProjRectifiedGridAngle") };
    const other = projTermsOf(OTHER_METHODS[number] ?? "", { ...terms, ...angles });
    return other && (number === 27 ? `${other} +axis=wsu` : other);
  }
  return `+proj=${method.proj}${Object.entries(terms)
    .map(([name, value]) => (value === undefined ? "" : ` +${name}=${value}`))
    .join("")}`;
}

function crsOf(keys: Keys, unit: number): string | undefined {
  const projected = codeOf(keys, "ProjectedCSType");
  if (projected) return `EPSG:${projected}`;
  const wkt = /ESRI PE String = (.*\])/.exec(`${keys.PCSCitationGeoKey} ${keys.GTCitationGeoKey}`)?.[1];
  if (wkt) return wkt;
  const model = numberOf(keys, "GTModelType");
  const geographic = geographicCodeOf(keys);
  if (model === 2 || (model === undefined && geographic)) {
    // Some programs name WGS84 or leave a code in place, and give another body's axes beside it.
    const elsewhere = otherBodyOf(datumOf(keys));
    if (geographic && isGeographic(`EPSG:${geographic}`) && !elsewhere) return `EPSG:${geographic}`;
    return datumOf(keys) === "+datum=WGS84" ? DEGREES : `+proj=longlat ${datumOf(keys)}`;
  }
  const projection = projectionOf(keys, unit);
  return projection && `${projection} ${datumOf(keys)} ${unit === 1 ? "+units=m" : `+to_meter=${unit}`}`;
}

/** Everything but the samples. `band` counts from 0. */
export async function describeTiff(
  { image, numbers, text }: TiffImage,
  band: number,
): Promise<Pick<Raster, "georeference" | "metresPerUnit" | "geographicCode" | "scale" | "offset">> {
  const keys: Keys = (await blamingFile("GeoTIFF", () => image.getGeoKeys())) ?? {};
  const size = numberOf(keys, "ProjLinearUnitSize") ?? 0;
  // GeoTIFF 1.1 leaves the unit to the EPSG code, whose name ends in it. The name serves for codes newer than our table.
  const cited = /^[^+]*\(ft(US)?\)/.exec(String(keys.GTCitationGeoKey));
  const implied = cited ? (cited[1] ? SURVEY_FOOT : FOOT) : undefined;
  const metresPerUnit = UNITS[numberOf(keys, "ProjLinearUnits") ?? 0] ?? (size > 1e-6 && size < 1e6 ? size : implied);
  const toCentre = numberOf(keys, "GTRasterType") === 2 ? 0 : 0.5;
  const [matrix, [stepX, stepY, stepZ], [column, row, , x, y, z]] = [
    numbers("ModelTransformation"),
    numbers("ModelPixelScale"),
    numbers("ModelTiepoint"),
  ];
  const place =
    stepX && y !== undefined
      ? georeferenceOfAffine(x + (toCentre - column) * stepX, y - (toCentre - row) * stepY, stepX, 0, 0, -stepY)
      : matrix.length === 16
        ? georeferenceOfAffine(
            matrix[3] + toCentre * matrix[0],
            matrix[7] + toCentre * matrix[5],
            matrix[0],
            matrix[4],
            matrix[1],
            matrix[5],
          )
        : undefined;

  const items = [...text("GDAL_METADATA").matchAll(/<Item ([^<>]*)>([^<]*)</g)].filter(([, attributes]) =>
    attributes.includes(`sample="${band}"`),
  );
  const item = (role: string): string | undefined =>
    items.find(([, attributes]) => attributes.includes(`role="${role}"`))?.[2].trim();
  const vertical = numberOf(keys, "VerticalCSType");
  const unit =
    heightUnitOfName(item("unittype")) ??
    UNITS[numberOf(keys, "VerticalUnits") ?? 0] ??
    VERTICAL_UNITS[vertical ?? 0] ??
    1;
  // The third dimension of the tie point counts only where the file has a vertical system.
  const [ownScale, ownOffset] = vertical && stepZ ? [stepZ, z ?? 0] : [1, 0];
  const [scale, offset] = [unit * Number(item("scale") ?? ownScale), unit * Number(item("offset") ?? ownOffset)];
  const crs = crsOf(keys, metresPerUnit ?? 1);
  return {
    georeference: place && { ...place, crs },
    metresPerUnit,
    geographicCode: crs?.startsWith("+") && !crs.includes("+towgs84") ? geographicCodeOf(keys) : undefined,
    ...((scale !== 1 || offset !== 0) && { scale, offset }),
  };
}
