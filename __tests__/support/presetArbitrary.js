import fc from "fast-check";

/** Values that match a field declaration, each field taken alone; most keys are left out. With `everything`, also `null` and plain objects. */
export function valuesOf(field, everything = false) {
  const plain = shapeOf(field, everything);
  return field.switchable ? fc.oneof({ arbitrary: plain, weight: 4 }, fc.boolean()) : plain;
}

const isGiven = ({ kind, json }, everything) => kind !== "instance" || (everything && json);

function numbersOf({ min, max, integer }) {
  return fc.oneof(fc.constantFrom(min, max), integer ? fc.integer({ min, max }) : fc.double({ min, max, noNaN: true }));
}

function recordsOf({ fields }, everything) {
  const entries = Object.entries(fields).filter(([, field]) => isGiven(field, everything));
  const share = Math.min(1, 4 / entries.length);
  const sometimes = (field) =>
    fc.oneof(
      { arbitrary: valuesOf(field, everything), weight: Math.round(10 * share) },
      { arbitrary: everything ? fc.constantFrom(undefined, undefined, null) : fc.constant(undefined), weight: 6 },
    );
  return fc.record(Object.fromEntries(entries.map(([key, field]) => [key, sometimes(field)])));
}

function shapeOf(field, everything) {
  switch (field.kind) {
    case "number":
      return numbersOf(field);
    case "range":
      return fc.tuple(numbersOf(field), numbersOf(field)).map((pair) => pair.sort((a, b) => a - b));
    case "boolean":
      return fc.boolean();
    case "text":
      return fc.constantFrom("a.png", "/b/c.tif");
    case "color":
      return fc.constantFrom("#abc", "#A0b1C2");
    case "choice":
      return fc.constantFrom(...field.options);
    case "list":
      return fc.array(valuesOf(field.item, everything), {
        minLength: field.minLength ?? 0,
        maxLength: Math.min(field.maxLength, (field.minLength ?? 0) + 2),
      });
    case "group":
      return recordsOf(field, everything);
    case "variant":
      return fc.oneof(
        ...Object.entries(field.types).map(([type, group]) =>
          recordsOf(group, everything).map((record) => ({ type, ...record })),
        ),
      );
    case "either":
      return fc.oneof(
        ...field.alternatives.filter((each) => isGiven(each, everything)).map((each) => valuesOf(each, everything)),
      );
    case "instance":
      return fc.dictionary(fc.constantFrom("type", "X-Key"), fc.string());
  }
}
