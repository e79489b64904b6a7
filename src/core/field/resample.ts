// Reading a grid between its samples, and at half its size. Saved lands depend on how each of these rounds.

/** Bilinear in the cell whose north-west corner is at index `at`. `east` and `south` are the steps to its neighbours. */
export function sampleCell(
  values: ArrayLike<number>,
  at: number,
  east: number,
  south: number,
  u: number,
  v: number,
): number {
  const top = values[at] + (values[at + east] - values[at]) * u;
  const bottom = values[at + south] + (values[at + south + east] - values[at + south]) * u;
  return top + (bottom - top) * v;
}

/** Bilinear over the corners that have data, and NaN where the nearest has none. Clamps at the edges. */
export function interpolate(
  values: ArrayLike<number>,
  columns: number,
  rows: number,
  atX: number,
  atY: number,
): number {
  const x = Math.max(0, Math.min(columns - 1, atX));
  const y = Math.max(0, Math.min(rows - 1, atY));
  const column = Math.floor(x);
  const row = Math.floor(y);
  const nearest = values[Math.round(y) * columns + Math.round(x)];
  if (nearest !== nearest || (x === column && y === row)) return nearest;
  let sum = 0;
  let total = 0;
  for (let corner = 0; corner < 4; corner++) {
    const weight = (corner & 1 ? x - column : 1 - x + column) * (corner & 2 ? y - row : 1 - y + row);
    const value = weight > 0 ? values[(row + (corner >> 1)) * columns + column + (corner & 1)] : NaN;
    if (value !== value) continue;
    sum += weight * value;
    total += weight;
  }
  return sum / total;
}

/** Each sample of the result is the mean of those of its four that have data. An odd last column or row counts twice. */
export function halveGrid(values: Float32Array, columns: number, rows = columns): Float32Array {
  const result = new Float32Array(Math.ceil(columns / 2) * Math.ceil(rows / 2));
  for (let row = 0, to = 0; row < rows; row += 2) {
    const south = row < rows - 1 ? columns : 0;
    for (let at = row * columns, last = at + columns - 1; at <= last; at += 2) {
      const east = at < last ? 1 : 0;
      let sum = values[at] + values[at + east] + values[at + south] + values[at + south + east];
      let count = 4;
      if (sum !== sum) {
        sum = count = 0;
        for (let corner = 0; corner < 4; corner++) {
          const value = values[at + (corner & 1) * east + (corner >> 1) * south];
          if (value !== value) continue;
          sum += value;
          count++;
        }
      }
      result[to++] = sum / count;
    }
  }
  return result;
}
