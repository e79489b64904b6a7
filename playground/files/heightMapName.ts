// A RAW file holds neither its size nor its scale, so the name of a saved height map does, for people and for us.
import type { HeightField } from "babylon-terrain";

const NAME = /_(\d+)x(\d+)_cell([\d.]+)x([\d.]+)m_from(-?[\d.]+)to(-?[\d.]+)m\b.*\.r16$/;

export function heightMapName(field: HeightField, extension: string): string {
  const [x, z, low, high] = [field.cellSizeX, field.cellSizeZ, field.minHeight, field.maxHeight].map((value) =>
    Number(value.toFixed(5)),
  );
  return `terrain_${field.columns}x${field.rows}_cell${x}x${z}m_from${low}to${high}m.${extension}`;
}

/** The settings of a file source that such a name stands for. */
export function settingsInName(name: string): object {
  const match = NAME.exec(name);
  if (!match) return {};
  const [columns, rows, cellSize, cellSizeZ, minHeight, top] = match.slice(1).map(Number);
  // Level land has no range, and all its samples are 0.
  const maxHeight = top > minHeight ? top : minHeight + 1;
  return { columns, rows, cellSize, cellSizeZ, minHeight, maxHeight, byteOrder: "little" };
}
