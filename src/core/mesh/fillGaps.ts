/**
 * Turns red, green, blue and alpha into red, green and blue. A clear pixel takes the colour of the nearest opaque one in
 * its row, and a clear row that of the nearest row, so that filtering draws no dark seam round a hole.
 */
export function* withoutGaps(rgba: Uint8Array, columns: number, rows: number): Generator<void, Uint8Array> {
  const rgb = new Uint8Array(3 * columns * rows);
  const isFilled = new Uint8Array(rows);
  for (let row = 0; row < rows; row++) {
    const start = row * columns;
    isFilled[row] = +spread(
      columns,
      (column) => rgba[4 * (start + column) + 3] > 0,
      (column, from) => {
        for (let part = 0; part < 3; part++) rgb[3 * (start + column) + part] = rgba[4 * (start + from) + part];
      },
    );
    yield;
  }
  const width = 3 * columns;
  spread(
    rows,
    (row) => isFilled[row] > 0,
    (row, from) => row !== from && rgb.copyWithin(row * width, from * width, (from + 1) * width),
  );
  return rgb;
}

/** Calls `take` for every index with the nearest one that is known. Returns false, with no call, if none is. */
function spread(count: number, isKnown: (at: number) => boolean, take: (at: number, from: number) => void): boolean {
  let last = -1;
  for (let at = 0; at < count; at++) {
    if (!isKnown(at)) continue;
    for (let gap = last + 1; gap <= at; gap++) take(gap, last >= 0 && gap - last < at - gap ? last : at);
    last = at;
  }
  for (let gap = last + 1; last >= 0 && gap < count; gap++) take(gap, last);
  return last >= 0;
}
