// A made-up village as GeoJSON, in metres from the terrain's node.
import { seeded } from "../__tests__/support/seeded.js";

const feature = (type, coordinates, properties = {}) => ({
  type: "Feature",
  properties,
  geometry: { type, coordinates },
});
const collection = (features) => ({ type: "FeatureCollection", features });

/** The `drape` of a village about (east, north). */
export function village(east, north) {
  const random = seeded(3);
  /** Streets are straight in (u, v), and bent on the land. */
  const at = (u, v) => [east + u + 35 * Math.sin(v / 130), north + v + 30 * Math.sin(u / 110)];
  const line = (u, v, toU, toV) =>
    Array.from({ length: 81 }, (_, step) => at(u + ((toU - u) * step) / 80, v + ((toV - v) * step) / 80));
  const box = (u, v, width, depth) =>
    [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
      [-1, -1],
    ].map(([x, y]) => at(u + (x * width) / 2, v + (y * depth) / 2));
  const [fields, roads, houses] = [[], [], []];
  for (let v = -140; v <= 140; v += 70) {
    const half = 190 - 0.5 * Math.abs(v);
    roads.push(feature("LineString", line(-half, v, half, v), { width: 5 }));
    for (let u = -half + 8; u < half; u += 21) {
      for (const side of [-1, 1]) {
        const central = 1 - Math.hypot(u, v) / 220;
        if (Math.abs(u) < 16 || random() > 0.5 + central) continue;
        houses.push(
          feature("Polygon", [box(u, v + side * (13 + 3 * random()), 10 + 7 * random(), 9 + 5 * random())], {
            "building:levels": 1 + Math.round(4 * central * random()),
          }),
        );
      }
    }
  }
  for (let field = 0; field < 12; field++) {
    const [u, v] = [(field % 2 ? 1 : -1) * (75 + 130 * (field % 4 > 1)), 230 + 85 * Math.floor(field / 4)];
    fields.push(
      feature("Polygon", [box(u, v, 120, 76)], {
        fill: ["#b9a05a", "#6f5a40", "#8a9a48", "#c4ae62", "#7c8a3c"][field % 5],
        "fill-opacity": 0.8,
      }),
    );
  }
  const main = line(0, -700, 0, 1300);
  roads.push(
    feature("LineString", main, { width: 9, stroke: "#8d877a" }),
    feature("LineString", main, { width: 7.5 }),
    feature("LineString", main, { width: 0.15, stroke: "#e8e4d8" }),
  );
  return [
    { type: "ground", data: collection([...fields, ...roads]) },
    { type: "buildings", data: collection(houses) },
  ];
}
