import type { ErosionMaps } from "../../field/heightField.js";
import type { HeightRaster } from "../raster.js";

/** A finite land as the filters work on it: plain data that they change in place. */
export interface FilterRaster extends HeightRaster {
  cellSizeX: number;
  cellSizeZ: number;
  maps?: ErosionMaps;
}
