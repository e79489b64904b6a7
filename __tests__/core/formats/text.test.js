import fc from "fast-check";
import { readHeightField } from "../../../src/core/formats/readHeightField.js";
import { parsePreset } from "../../../src/core/preset/parsePreset.js";
import { check, seeded } from "../../support/random.js";

const ROWS = [
  [1543.25, -7.5, 12],
  [0.125, NaN, 880.75],
];
const HEIGHTS = Float32Array.from(ROWS.flat());
const PLACE = { west: 556442.5, north: 5394937.5, stepX: 5, stepY: 5 };
const HEADER = "ncols 3\nnrows 2\nxllcorner 556440\nyllcorner 5394930\ncellsize 5.0\nNODATA_value -9999\n";
const BODY = "1543.25 -7.5 12\n0.125 -9999 880.75\n";
const POINTS = ROWS.flatMap((row, r) => row.map((z, c) => [PLACE.west + 5 * c, PLACE.north - 5 * r, z])).filter(
  ([, , z]) => z === z,
);
const table = (separator, cell = String) =>
  `${POINTS.map((point) => point.map((value) => cell(value)).join(separator)).join("\n")}\n`;
const comma = (value) => String(value).replaceAll(".", ",");
const read = (text, options) => readHeightField(Buffer.from(text), options);

const SAVED_AS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16, big-endian": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 without a mark": (text) => Buffer.from(text, "utf16le"),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "blank lines and trailing spaces": (text) => Buffer.from(`\n${text.replaceAll("\n", "  \n\n")}`),
  "no last line end": (text) => Buffer.from(text.trimEnd()),
};

const FORMS = {
  "a grid": HEADER + BODY,
  "a grid in upper case": (HEADER + BODY).toUpperCase(),
  "a grid with tabs": (HEADER + BODY).replaceAll(" ", "\t"),
  "a grid with semicolons and decimal commas": comma(HEADER + BODY).replaceAll(" ", ";"),
  "a grid with decimal commas": comma(HEADER + BODY),
  "a grid saved by a spreadsheet": HEADER.replaceAll(" ", ",").replaceAll("\n", ",\n") + BODY.replaceAll(" ", ","),
  "a grid with commas and spaces": HEADER + BODY.replaceAll(" ", ", "),
  "a grid with grouped digits": HEADER + BODY.replace("1543", "1,543"),
  "a grid under a title, over a note": `Höhen 2021, 5 m\n${HEADER}${BODY}End of 1 grid\n`,
  "a grid with wrapped rows": `${HEADER}1543.25 -7.5\n12 0.125\n-9999\n880.75\n`,
  "a grid by centres, with dx and dy": `nrows 2\nncols 3\nxllcenter 556442.5\nyllcenter 5394932.5\ndx 5\ndy 5\n${BODY.replace("-9999", "NaN")}`,
  "a grid with exponents": `${HEADER.replace("-9999", "-3.4e38")}1.54325E+03 -75e-1 +1.2e1\n.125 -3.4028234663852886e+38 8.8075D2\n`,
  "a grid with another program's NaN": HEADER.replace("-9999", "nan") + BODY.replace("-9999", "-1.#IND"),
  points: table(" "),
  "points under a title and names": `Survey 2021 05 12\n# x y z\n${table("\t")}`,
  "points with commas": `X,Y,Z\n${table(",")}`,
  "points with semicolons and decimal commas": `Rechtswert;Hochwert;Höhe\n${table(";", comma)}`,
  "points with spaces and decimal commas": table(" ", comma),
  "points with quoted decimal commas": table(",", (value) => `"${comma(value)}"`),
  "points with grouped digits": table(";", (value) => value.toLocaleString("de-DE")),
  "points with spaces between thousands": table(";", (value) => value.toLocaleString("fr-FR")),
  "points with a typographic minus": table(", ").replace("-", "\u2212"),
  "points in other columns": `id,note,Elevation (m),Northing,Easting\n${POINTS.map(([x, y, z], i) => `${i},"a, b",${z},${y},${x}`).join("\n")}\n`,
  "points with an empty height": `x,y,z\n556447.5,5394932.5,\n${table(",")}`,
};

test.each(Object.entries(FORMS))("%s: the same heights, however it is saved", async (_, text) => {
  for (const [how, save] of Object.entries(SAVED_AS)) {
    const { heights, columns, georeference } = await readHeightField(save(text));
    expect({ how, heights, columns, georeference }).toEqual({ how, heights: HEIGHTS, columns: 3, georeference: PLACE });
  }
});

test("a comma that may mean either asks for the option that settles it", async () => {
  const text = `${HEADER}1,543 2,001 1,200\n1,125 1,000 3,880\n`;
  await expect(read(text, { name: "a.asc" })).rejects.toThrow(/^"a.asc" has numbers such as 1,543.*"decimalMark"/);
  expect((await read(text, { decimalMark: "comma" })).heights[0]).toBe(Math.fround(1.543));
  expect((await read(text, { decimalMark: "point" })).heights[0]).toBe(1543);
  expect((await read(text.replace("2,001", "42,001"))).heights[1]).toBe(Math.fround(42.001));
});

test.each([
  [HEADER + BODY.replace("12", "1.2.3"), 'has "1.2.3" in line 7, where a height should be'],
  [`${HEADER}${BODY}4\n`, "has more than the 3 × 2 samples that its header promises, from line 9 on"],
  [HEADER + BODY.slice(0, 22), "is cut short: it has 4 of the 3 × 2 samples"],
  [HEADER.replace("5.0", "0") + BODY, "cell size is 0"],
  [HEADER.replace("nrows 2\n", "") + BODY, "has a header without nrows"],
  [`x,y,z\n${table(",").replace("556442.5", "#REF!")}`, 'has "#REF!" in line 2'],
  [table(" ").replace("556442.5", "ca.556442.5"), 'has "ca.556442.5" in line 1'],
  [table(" ").slice(0, -12), "is cut short: its last line has no height"],
  [
    Array.from(
      { length: 50 },
      (_, i) => `${((i * i * 37.13) % 100).toFixed(2)} ${((i * i * i * 1.37) % 100).toFixed(2)} 5\n`,
    ).join(""),
    "do not lie on a regular grid",
  ],
])("a broken text is refused by its cause (%#)", (text, message) => expect(read(text)).rejects.toThrow(message));

test("numbers are read as JavaScript reads them", async () => {
  const spellings = fc
    .tuple(
      fc.double({ min: -9000, max: 9000, noNaN: true }),
      fc.integer({ min: 0, max: 20 }),
      fc.constantFrom("toFixed", "toExponential", "toString"),
    )
    .map(([value, digits, method]) => (method === "toString" ? String(value) : value[method](digits)));
  await check(
    fc.asyncProperty(fc.array(spellings, { minLength: 6, maxLength: 6 }), async (words) => {
      expect((await read(HEADER + words.join(" "))).heights).toEqual(Float32Array.from(words, Number));
    }),
    300,
  );
});

test("shuffled points with gaps and rounded degrees find their places", async () => {
  const random = seeded(5);
  const expected = Float32Array.from({ length: 40 * 30 }, (_, i) =>
    i % 40 === 7 || (i > 0 && random() < 0.3) ? NaN : i,
  );
  const lines = [...expected].flatMap((z, i) =>
    z === z
      ? [[random(), `${(47 - Math.floor(i / 40) / 1200).toFixed(5)},${((i % 40) / 1200 - 121).toFixed(5)},${z}`]]
      : [],
  );
  const field = await read(
    `lat,lon,alt\n${lines
      .sort((a, b) => a[0] - b[0])
      .map(([, line]) => line)
      .join("\n")}`,
  );
  expect(field.heights).toEqual(expected);
  expect(field.georeference).toMatchObject({ crs: "EPSG:4326", west: -121, stepX: expect.closeTo(1 / 1200, 6) });
});

test("a grid in degrees gets metres without a .prj, and a table-top survey does not", async () => {
  const grid = (x, y, size) => read(`ncols 3\nnrows 2\nxllcorner ${x}\nyllcorner ${y}\ncellsize ${size}\n${BODY}`);
  expect((await grid(7, 60, 0.001)).cellSizeX).toBeCloseTo(55.8, 1);
  expect((await grid(0, 0, 0.01)).cellSizeX).toBe(0.01);
});

test("a preset is the same however it is saved, also with comments and trailing commas", () => {
  const text =
    '// Mine\n{\n  "source": { "type": "file", /* "x": 1, */ "url": ["https://a/b,]", "c\\"//d",], }, // two\n}\n';
  const expected = parsePreset({ source: { type: "file", url: ["https://a/b,]", 'c"//d'] } });
  for (const save of Object.values(SAVED_AS)) expect(parsePreset(save(text))).toEqual(expected);
});

test("an ENVI header may have any white space, and a place that cannot be read is refused", async () => {
  const header = "ENVI\nsamples = 3\nlines = 2\ndata type = 4\nmap info = {Arbitrary, 1, 1, 556440, 5394940, 5, 5}\n";
  const withHeader = (text) =>
    readHeightField(Buffer.from(HEIGHTS.buffer), { name: "a.bil", sideFiles: { "a.hdr": Buffer.from(text) } });
  for (const space of ["\u00a0", "\t", "  "])
    expect((await withHeader(header.replaceAll(" ", space))).georeference).toEqual(PLACE);
  await expect(withHeader(header.replace(", 5, 5", ""))).rejects.toThrow("map info is not");
});
