// Sunlight on the slopes, multiplied into imagery.
import { interpolate } from "../../core/field/resample.js";
import { sunlight } from "../../core/shading/hillshade.js";
import { pixelMetres } from "./frame.js";
import { touches, type AreaPainter } from "./painter.js";
import type { PixelSquare, SourceMosaic, Planes, HillshadeSettings } from "./plan.js";

/** The part of level ground's light that comes from the sky. */
const SKY = 0.15;
const GAMMA = 2.2;
/** The colour of land that has no imagery but its relief. */
const GREY = 180;
const MARGIN = 2;

/** The rise from one pixel to the next. One-sided at the edge of the data. */
function rate(before: number, here: number, after: number): number {
  const central = (after - before) / 2;
  return central === central ? central : after - here || here - before || 0;
}

/** What each pixel's sRGB values are multiplied by: 1 on level ground, NaN without heights. */
function lightOf(
  heights: Float32Array,
  { zoom, top, size }: PixelSquare,
  { frame }: AreaPainter,
  { strength, azimuth, altitude }: HillshadeSettings,
): Float32Array {
  const [turn, rise] = [azimuth, altitude].map((degrees) => (degrees * Math.PI) / 180);
  const sun = { east: Math.sin(turn) * Math.cos(rise), north: Math.cos(turn) * Math.cos(rise), up: Math.sin(rise) };
  const light = new Float32Array(heights.length).fill(NaN);
  for (let row = 1; row < size - 1; row++) {
    const [metresX, metresZ] = pixelMetres(frame, zoom, top + row);
    for (let at = row * size + 1; at < (row + 1) * size - 1; at++) {
      if (heights[at] !== heights[at]) continue;
      const slopeX = rate(heights[at - 1], heights[at], heights[at + 1]) / metresX;
      const slopeZ = -rate(heights[at - size], heights[at], heights[at + size]) / metresZ;
      light[at] = (1 + strength * (1 - SKY) * (sunlight(slopeX, slopeZ, sun) / sun.up - 1)) ** (1 / GAMMA);
    }
  }
  return light;
}

/** Light is found at the heights' own zoom and then enlarged, as enlarged heights would show their facets. */
export async function shadeAsync(
  painter: AreaPainter,
  layers: SourceMosaic[],
  relief: HillshadeSettings,
  area: PixelSquare,
  colours: Planes,
  plain: boolean,
): Promise<void> {
  const zoom = Math.min(
    area.zoom,
    layers.reduce((deepest, layer) => (touches(layer, area) ? Math.max(deepest, layer.zoom) : deepest), 0),
  );
  const scale = 2 ** (zoom - area.zoom);
  const [left, top] = [area.left, area.top].map((pixel) => Math.floor(pixel * scale) - MARGIN);
  const size = Math.ceil(area.size * scale) + 2 * MARGIN;
  const around = { zoom, left, top, size };
  const light = lightOf((await painter.paintAsync(layers, around, 1))[0], around, painter, relief);
  for (let row = 0, at = 0; row < area.size; row++) {
    const y = (area.top + row + 0.5) * scale - 0.5 - top;
    for (let column = 0; column < area.size; column++, at++) {
      const factor = interpolate(light, size, size, (area.left + column + 0.5) * scale - 0.5 - left, y);
      if (factor === factor)
        for (let channel = 0; channel < 3; channel++)
          colours[channel][at] = Math.min(255, factor * (plain ? GREY : colours[channel][at]));
    }
  }
}
