import fc from "fast-check";

const metres = (min, max) => fc.integer({ min: 10 * min, max: 10 * max }).map((tenths) => tenths / 10);
const share = metres(0, 1);
const IMAGE = { width: 3, height: 2, data: [0, 1, 0.5, 0.2, 0.9, 0] };

/** Any stroke of any kind within `reach` metres of the origin, for a material of three layers. */
export function anyStroke(reach) {
  const place = { x: metres(-reach, reach), z: metres(-reach, reach) };
  const disc = { ...place, radius: metres(1, reach / 2) };
  const layer = fc.nat(2);
  const line = {
    points: fc.array(fc.record(place), { minLength: 2, maxLength: 4 }),
    width: metres(1, reach / 4),
    curved: fc.boolean(),
    layer: fc.option(layer, { nil: undefined }),
  };
  const kinds = {
    raise: { ...disc, amount: metres(0, 30), hardness: share },
    lower: { ...disc, amount: metres(0, 30) },
    smooth: { ...disc, strength: share },
    flatten: { ...disc, strength: share, height: fc.option(metres(-20, 20), { nil: undefined }) },
    noise: { ...disc, style: fc.constantFrom("plain", "ridged", "billowy", "erosive"), warp: share },
    stamp: {
      ...disc,
      image: fc.constant(IMAGE),
      rotation: metres(0, 360),
      mode: fc.constantFrom("add", "replace", "max", "min"),
    },
    erode: disc,
    paint: { ...disc, layer, strength: share },
    unpaint: { ...disc, strength: share },
    hole: disc,
    fill: disc,
    ridge: line,
    river: line,
    road: line,
  };
  return fc.oneof(
    ...Object.entries(kinds).map(([type, fields]) =>
      fc.record({ type: fc.constant(type), ...fields }, { noNullPrototype: true }),
    ),
  );
}

export const THREE_LAYERS = {
  layers: [{ texture: "#ff0000" }, { texture: "#00ff00", opacity: 0 }, { texture: "#0000ff", opacity: 0 }],
};

/** Typed arrays as text that differs if any bit does. Every NaN counts as the same. */
export const bitsOf = (values) =>
  Buffer.from(values.map((value) => (value === value ? value : NaN)).buffer).toString("base64");
