export const FACADE_SIZE = 64;

/** One window in its piece of wall, as sRGB that multiplies the wall's colour. Row 0 is the floor; the corners are plain, for roofs. */
export function paintFacade(): Uint8Array {
  const pixels = new Uint8Array(4 * FACADE_SIZE ** 2).fill(255);
  const box = (halfWidth: number, bottom: number, top: number, color: (row: number) => number[]): void => {
    for (let row = bottom; row < top; row++) {
      for (let column = -halfWidth; column < halfWidth; column++)
        pixels.set(color(row), 4 * (row * FACADE_SIZE + FACADE_SIZE / 2 + column));
    }
  };
  box(15, 17, 19, () => [190, 186, 180]);
  box(13, 20, 52, () => [214, 212, 208]);
  box(11, 22, 50, (row) => (row > 46 ? [52, 58, 68] : [56 + 0.7 * row, 66 + 0.9 * row, 80 + 1.2 * row]));
  box(1, 22, 50, () => [214, 212, 208]);
  return pixels;
}
