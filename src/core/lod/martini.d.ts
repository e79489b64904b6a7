declare module "@mapbox/martini" {
  export default class Martini {
    /** `size` is a power of two, plus one. */
    constructor(size: number);
    createTile(heights: Float32Array): { getMesh(maxError: number): { vertices: Uint16Array; triangles: Uint32Array } };
  }
}
