/** Weights of the second differences along an axis and along a diagonal: inverse to the neighbours' distance, and 1 in all. */
const AXIS = 1 - Math.SQRT1_2;
const DIAGONAL = 0.5 - AXIS;

/** How much the ground bends at a sample, in metres, over four directions. `heights` has rows of `width`. NaN beside a hole. */
export function bendAt(heights: Float32Array, at: number, width: number): number {
  const twice = 2 * heights[at];
  const axes =
    Math.abs(heights[at - 1] + heights[at + 1] - twice) + Math.abs(heights[at - width] + heights[at + width] - twice);
  const diagonals =
    Math.abs(heights[at - width - 1] + heights[at + width + 1] - twice) +
    Math.abs(heights[at - width + 1] + heights[at + width - 1] - twice);
  return AXIS * axes + DIAGONAL * diagonals;
}
