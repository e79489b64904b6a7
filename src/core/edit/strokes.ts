import type { XYZ } from "../field/surface.js";
import { invalidSetting, isPlainObject, parseField } from "../schema/parse.js";
import { StrokeCanvas } from "./canvas.js";
import type { Change } from "./change.js";
import { eachInDab, groundAt } from "./dab.js";
import type { EditedSurface } from "./editedSurface.js";
import { ridge, river, road } from "./lineBrushes.js";
import { noise } from "./noiseBrush.js";
import { erode, fill, smooth } from "./reliefBrushes.js";
import { stamp } from "./stampBrush.js";
import { strokeField, type ParsedStroke } from "./strokeFields.js";

/** A line's points may be vectors of any class, such as picked points, or what JSON makes of a `Vector3`. */
function withPlainPoints(stroke: unknown): unknown {
  if (!isPlainObject(stroke) || !Array.isArray(stroke.points)) return stroke;
  const plain = (point: unknown): unknown => {
    const { x, y, z, _x, _y, _z } = (point ?? {}) as Record<string, unknown>;
    if (_x !== undefined) return { x: _x, y: _y, z: _z };
    return x === undefined || isPlainObject(point) ? point : { x, y, z };
  };
  return { ...stroke, points: stroke.points.map(plain) };
}

/** Checks one stroke or a list of them, for a material of `layerCount` layers. */
export function parseStrokes(given: unknown, layerCount: number): ParsedStroke[] {
  return Array.from(Array.isArray(given) ? given : [given], (stroke: unknown, index) => {
    const path = Array.isArray(given) ? `strokes[${index}]` : "stroke";
    const parsed = parseField(strokeField, withPlainPoints(stroke), path);
    if ("layer" in parsed && parsed.layer! >= layerCount) {
      throw invalidSetting(
        `${path}.layer`,
        `must be an index into material.layers, from 0 to ${layerCount - 1}, but is ${parsed.layer}`,
      );
    }
    return parsed;
  });
}

/** The brushes that have functions of their own, by a stroke's `type`. */
const BRUSHES = { fill, smooth, noise, stamp, erode, ridge, river, road };

function draw(canvas: StrokeCanvas, stroke: ParsedStroke): void {
  switch (stroke.type) {
    case "raise":
    case "lower": {
      const amount = stroke.type === "raise" ? stroke.amount : -stroke.amount;
      return eachInDab(canvas, stroke, (column, row, weight) => canvas.lift(column, row, amount * weight));
    }
    case "flatten": {
      const { height = groundAt(canvas, stroke.x, stroke.z), strength } = stroke;
      return eachInDab(canvas, stroke, (column, row, weight) => canvas.pull(column, row, height, strength * weight));
    }
    case "paint":
    case "unpaint": {
      const layer = stroke.type === "paint" ? stroke.layer : undefined;
      return eachInDab(canvas, stroke, (column, row, weight) =>
        canvas.paint(column, row, layer, stroke.strength * weight),
      );
    }
    case "hole":
      return eachInDab(canvas, stroke, (column, row) => canvas.cut(column, row, true));
    default:
      return BRUSHES[stroke.type](canvas, stroke as never);
  }
}

/**
 * Puts strokes, in metres east and north of the terrain's node, into a surface's edits: all of them or, if one throws, none.
 * Returns nothing if they made no difference. The surface shows them after its `refresh`.
 * With a `scale`, all their lengths are those of the land as it stretches it.
 */
export function applyStrokes(
  surface: EditedSurface,
  strokes: readonly ParsedStroke[],
  scale: XYZ = { x: 1, y: 1, z: 1 },
): Change | undefined {
  let whole: Change | undefined;
  try {
    for (const stroke of strokes) {
      const canvas = new StrokeCanvas(surface, scale);
      draw(canvas, stroke);
      const change = canvas.finish();
      if (whole && change) whole.absorb(change);
      whole ??= change;
    }
  } catch (error) {
    whole?.exchange(surface.overlay.edits);
    throw error;
  }
  return whole;
}
