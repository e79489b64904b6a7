// Measures of a height field, written the slow and obvious way, for tests and benchmarks.

/** FNV-1a over the bits of the heights. It is self-contained, so that a page can run it too. */
export function fingerprint(heights) {
  let hash = 0x811c9dc5;
  const bytes = new Uint8Array(heights.buffer, heights.byteOffset, heights.byteLength);
  for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}

/** Of the heights and, where there are any, of the erosion maps, which steer the layers. */
export const fieldFingerprint = ({ heights, maps }) =>
  [heights, ...(maps ? [maps.flow, maps.sediment, maps.wear] : [])].map(fingerprint).join(" ");

/** The same land at another resolution. */
export function atResolution(settings, resolution) {
  return {
    ...settings,
    resolution,
    cellSize: (settings.cellSize * ((settings.resolution ?? 1025) - 1)) / (resolution - 1),
  };
}

/** The share of the area under more than `depth` of water once every hollow is full (Planchon and Darboux 2002). Water leaves by edges and holes. */
export function depressionShare({ columns, rows, heights }, depth = 0.5) {
  const water = Float32Array.from(heights, (height, at) => {
    const onEdge = at < columns || at >= columns * (rows - 1) || at % columns === 0 || at % columns === columns - 1;
    return Number.isNaN(height) ? -Infinity : onEdge ? height : Infinity;
  });
  for (let pass = 0, calm = 0; calm < 1; pass++) {
    calm = 1;
    for (let j = 1; j < rows - 1; j++) {
      for (let i = 1; i < columns - 1; i++) {
        const at = (pass & 1 ? rows - 1 - j : j) * columns + (pass & 2 ? columns - 1 - i : i);
        if (!(water[at] > heights[at])) continue;
        const above = at - columns;
        const below = at + columns;
        const spill = Math.min(
          water[above - 1],
          water[above],
          water[above + 1],
          water[at - 1],
          water[at + 1],
          water[below - 1],
          water[below],
          water[below + 1],
        );
        if (spill >= water[at]) continue;
        water[at] = Math.max(heights[at], spill);
        calm = 0;
      }
    }
  }
  return (
    water.filter((level, at) => level - heights[at] > depth).length /
    heights.filter((height) => !Number.isNaN(height)).length
  );
}

/** Calls `visit(east, south)` with the rise per metre at each inner sample that has all its neighbours. */
export function eachGradient({ columns, rows, heights, cellSizeX, cellSizeZ }, visit) {
  for (let row = 1; row < rows - 1; row++) {
    for (let at = row * columns + 1; at < (row + 1) * columns - 1; at++) {
      const east = (heights[at + 1] - heights[at - 1]) / (2 * cellSizeX);
      const south = (heights[at + columns] - heights[at - columns]) / (2 * cellSizeZ);
      if (!Number.isNaN(east + south)) visit(east, south);
    }
  }
}

const shares = (counts) => counts.map((count) => count / counts.reduce((sum, each) => sum + each));

/** The shares of the area with slopes of 0–10°, 10–20°, … and over 50°. */
export function slopeHistogram(field) {
  const counts = new Array(6).fill(0);
  eachGradient(
    field,
    (east, south) => counts[Math.min(5, Math.floor((Math.atan(Math.hypot(east, south)) * 18) / Math.PI))]++,
  );
  return shares(counts);
}

/** The share of the slopes that face within 11.25° of a grid axis or diagonal: 0.5 for a land that ignores its grid. */
export function gridAlignment(field) {
  const counts = [0, 0];
  eachGradient(field, (east, south) => counts[Math.round((Math.atan2(south, east) * 8) / Math.PI) & 1]++);
  return shares(counts)[0];
}

/** The Pyrenees tile's bytes as a field, with its cell sizes at 42.5° N. */
export function pyrenees(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const heights = Float32Array.from({ length: 1201 * 1201 }, (_, at) =>
    view.getInt16(2 * at) === -32768 ? NaN : view.getInt16(2 * at),
  );
  return { columns: 1201, rows: 1201, cellSizeX: 68.5, cellSizeZ: 92.6, heights };
}
