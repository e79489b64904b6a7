// How figures are drawn: by their entry's settings and their own properties (Mapbox's simplestyle, OpenStreetMap's tags).
import type { Footprint } from "./blocks.js";
import type { DrapeSettings } from "./drapeFields.js";
import type { Figure } from "./geoJson.js";
import { boundsOf } from "./locate.js";
import type { GroundShape } from "./shapeTree.js";

const STOREY = 3;
const FOOT = 0.3048;

type Reader = { expected: string; read(text: string): number };

const upTo = (value: number, most: number): number => (value >= 0 && value <= most ? value : NaN);
/** A comma before three digits could part thousands, and is refused. */
const decimal = (text: string): number =>
  /^\d*(\.\d*|,\d{1,2})?(e[-+]?\d+)?$/i.test(text) && text !== "" ? Number(text.replace(",", ".")) : NaN;

const COLOR: Reader = {
  expected: "a colour such as #a0522d",
  read: (text) =>
    /^#?([\da-f]{3}){1,2}$/i.test(text)
      ? parseInt(text.replace("#", "").replace(/^(.)(.)(.)$/, "$1$1$2$2$3$3"), 16)
      : NaN,
};
const SHARE: Reader = { expected: "a number from 0 to 1", read: (text) => upTo(decimal(text), 1) };
const COUNT: Reader = { expected: "a number of storeys", read: (text) => upTo(decimal(text), 1000) };
const LENGTH: Reader = {
  expected: "a length of up to 10000 m, such as 12.5, 12.5 m or 41 ft",
  read(text) {
    const feet = /^([\d.,]+) ?(?:ft|feet|')(?: ?([\d.]+)")?$/i.exec(text);
    return upTo(
      feet
        ? FOOT * (decimal(feet[1]) + decimal(feet[2] ?? "0") / 12)
        : decimal(text.replace(/\s?(m|metres?|meters?)$/i, "")),
      10_000,
    );
  },
};

/** Styles the figures of one entry. A property that cannot be read is counted, and the entry's own setting stands in. */
export class Styler {
  readonly shapes: GroundShape[] = [];
  readonly footprints: Footprint[] = [];
  private figures = 0;
  private unread = 0;
  private firstUnread = "";

  constructor(private readonly settings: DrapeSettings) {}

  /** What to tell the user, if anything. */
  get problem(): string | undefined {
    if (this.unread > 0)
      return `has a property that cannot be read: ${this.firstUnread}. The default is used${this.unread > 1 ? `, as for ${this.unread - 1} more` : ""}`;
    return this.figures > 0 && this.footprints.length + this.shapes.length === 0
      ? "has no polygons to make buildings of"
      : undefined;
  }

  *addAll(figures: readonly Figure[]): Generator<void> {
    this.figures += figures.length;
    for (const figure of figures) yield this.add(figure);
  }

  private add(figure: Figure): void {
    const { settings } = this;
    const { kind, paths } = figure;
    const color = COLOR.read(settings.color);
    if (settings.type === "buildings") {
      if (kind !== "polygon") return;
      const height =
        this.read(figure, settings.heightProperty, LENGTH) ||
        STOREY * (this.read(figure, "building:levels", COUNT) ?? 0) ||
        settings.height;
      const own = this.read(figure, "fill", COLOR);
      this.footprints.push({
        paths,
        ...boundsOf(paths),
        height,
        color: own ?? color,
        roofColor: COLOR.read(settings.roofColor),
        varies: own === undefined,
      });
      return;
    }
    if (kind === "polygon")
      this.shapes.push({
        paths,
        closed: true,
        color: this.read(figure, "fill", COLOR) ?? color,
        opacity: this.read(figure, "fill-opacity", SHARE) ?? settings.opacity,
      });
    const stroke =
      this.read(figure, "stroke", COLOR) ?? (kind === "point" ? this.read(figure, "marker-color", COLOR) : undefined);
    if (kind === "polygon" && stroke === undefined) return;
    const width = this.read(figure, "width", LENGTH) ?? settings.width;
    this.shapes.push({
      paths,
      closed: kind === "polygon",
      width,
      color: stroke ?? color,
      opacity: this.read(figure, "stroke-opacity", SHARE) ?? settings.opacity,
    });
  }

  private read({ properties, where }: Figure, key: string, reader: Reader): number | undefined {
    // Shapefiles have their names in capitals.
    const given = Object.hasOwn(properties, key)
      ? properties[key]
      : properties[Object.keys(properties).find((own) => own.trim().toLowerCase() === key.toLowerCase()) ?? ""];
    const text = typeof given === "object" && given !== null ? JSON.stringify(given) : String(given ?? "").trim();
    if (text === "") return undefined;
    const value = reader.read(text);
    if (!Number.isNaN(value)) return value;
    if (this.unread++ === 0)
      this.firstUnread = `${where && `${where}.`}properties.${key} is ${JSON.stringify(text.slice(0, 40))}, but must be ${reader.expected}`;
    return undefined;
  }
}
