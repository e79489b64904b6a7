/** Where a height field lies on Earth. Positions are those of sample centres, in the units of `crs`. */
export interface Georeference {
  /** `"EPSG:4326"` for degrees, another EPSG code, or a PROJ or WKT definition. Absent when the file names none. */
  crs?: string;
  /** The western column. */
  west: number;
  /** The northern row. */
  north: number;
  /** From one column to the next, eastward; positive. */
  stepX: number;
  /** From one row to the next, southward; positive. */
  stepY: number;
}
