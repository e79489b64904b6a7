// The test page, with what the comparison of LOD methods needs besides.
import Martini from "@mapbox/martini";
import * as Plot from "@observablehq/plot";
import "../__tests__/support/fullPage.js";

/** Triangles of the static mesh that Martini makes of a field, to within `maxError` metres. */
window.kit.martiniTriangles = ({ columns, rows, heights }, maxError) => {
  const side = 2 ** Math.ceil(Math.log2(Math.max(columns, rows) - 1)) + 1;
  const padded = new Float32Array(side * side).map(
    (_, at) => heights[Math.min(rows - 1, Math.floor(at / side)) * columns + Math.min(columns - 1, at % side)] || 0,
  );
  const { vertices, triangles } = new Martini(side).createTile(padded).getMesh(maxError);
  const least = (at, axis) =>
    Math.min(
      vertices[2 * triangles[at] + axis],
      vertices[2 * triangles[at + 1] + axis],
      vertices[2 * triangles[at + 2] + axis],
    );
  let count = 0;
  for (let at = 0; at < triangles.length; at += 3) if (least(at, 0) < columns - 1 && least(at, 1) < rows - 1) count++;
  return count;
};

/** An SVG of triangles over error, with a panel for each land. */
window.kit.plotPoints = (points) => {
  const methods = [...new Set(points.map(({ method }) => method))];
  const lands = [...new Set(points.map(({ land }) => land))];
  const shown = points.filter(({ p99 }) => p99 > 0.5).sort((a, b) => a.p99 - b.p99);
  const place = { x: "p99", y: "triangles", fx: "land" };
  return Plot.plot({
    width: 1100,
    height: 400,
    marginLeft: 50,
    marginTop: 40,
    marginBottom: 45,
    style: "background: white; color: black; font-size: 12px",
    x: {
      type: "log",
      label: "error at the 99th percentile, px",
      ticks: [1, 2, 5, 10],
      tickFormat: "d",
      labelAnchor: "center",
      inset: 8,
    },
    y: { type: "log", label: "triangles", grid: true, tickFormat: "~s", inset: 8 },
    fx: { domain: lands, label: null },
    color: { domain: methods },
    marks: [
      Plot.frame({ stroke: "#bbb" }),
      Plot.ruleX([2], { strokeDasharray: "2 3" }),
      Plot.line(shown, { ...place, stroke: "method", marker: "dot" }),
      ...methods.map((method, at) =>
        Plot.text([method], {
          fx: () => lands[1],
          fill: () => method,
          frameAnchor: "top-right",
          dx: -6,
          dy: 6 + 15 * at,
          fontWeight: "bold",
        }),
      ),
    ],
  }).outerHTML.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg"');
};
