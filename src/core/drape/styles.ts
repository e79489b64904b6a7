// How figures are drawn: by their entry's settings and their own properties (Mapbox's simplestyle, OpenStreetMap's tags).
import type { Footprint } from "./blocks.js";
import type { DrapeSettings } from "./drapeFields.js";
import { shown, type Figure } from "./geoJson.js";
import { boundsOf } from "./locate.js";
import { COLOR, COUNT, fromGround, LENGTH, propertiesOf, SHARE, type PropertyReader } from "./properties.js";
import type { GroundShape } from "./shapeTree.js";

const STOREY = 3;
/** Other names under which OpenStreetMap, and the tiles and exports made from it, hold the same thing. */
const HEIGHT_KEYS = ["height", "building:height", "render_height"];
const LEVEL_KEYS = ["building:levels", "levels", "num_floors"];
const MIN_HEIGHT_KEYS = ["min_height", "building:min_height", "minHeight", "render_min_height"];
const MIN_LEVEL_KEYS = ["building:min_level", "min_level", "minLevel", "min_floor"];

/** A figure with its properties ready to be looked up. */
interface TaggedFigure extends Figure {
  tag(key: string): unknown;
}

const textOf = (value: unknown): string => (typeof value === "object" ? "{}" : String(value ?? "").trim());
const says = ({ tag }: TaggedFigure, key: string, words: RegExp): boolean => words.test(textOf(tag(key)));

const isUnderground = (figure: TaggedFigure): boolean =>
  says(figure, "location", /^under(ground|water)$/i) || says(figure, "parking", /^underground$/i);

/** `tunnel` names a kind of tunnel, or says yes or no in one of many ways. Vector tiles have keys of their own. */
const isTunnel = (figure: TaggedFigure): boolean =>
  !says(figure, "tunnel", /^(|no?|f|false|0|0\.0+|none|null|nan|n\/?a)$/i) ||
  ["brunnel", "structure"].some((key) => says(figure, key, /^tunnel$/i));

/** Styles the figures of one entry. A property that cannot be read is counted, and the entry's own setting stands in. */
export class Styler {
  readonly shapes: GroundShape[] = [];
  readonly footprints: Footprint[] = [];
  /** Figures that are not underground. */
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
    for (const figure of figures) yield this.add({ ...figure, tag: propertiesOf(figure.properties) });
  }

  private add(figure: TaggedFigure): void {
    const { settings } = this;
    const { kind, paths } = figure;
    if (isUnderground(figure) || (settings.type === "ground" && isTunnel(figure))) return;
    this.figures++;
    const color = COLOR.read(settings.color);
    if (settings.type === "buildings") {
      if (kind !== "polygon") return;
      const own = this.read(figure, "fill", COLOR);
      this.footprints.push({
        paths,
        ...boundsOf(paths),
        ...this.spanOf(figure, settings),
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

  /** A height counts from the ground, and the storeys include those that a raised block leaves out. */
  private spanOf(
    figure: TaggedFigure,
    settings: Extract<DrapeSettings, { type: "buildings" }>,
  ): Pick<Footprint, "height" | "minHeight"> {
    const first = (keys: string[], reader: PropertyReader): number =>
      keys.reduce((found, key) => found || (this.read(figure, key, reader) ?? 0), 0);
    const usual = settings.heightProperty === HEIGHT_KEYS[0];
    const stated = first(usual ? HEIGHT_KEYS : [settings.heightProperty], LENGTH);
    const minLevel = first(MIN_LEVEL_KEYS, fromGround(COUNT));
    const levels = stated && !minLevel ? 0 : first(LEVEL_KEYS, COUNT);
    const height = stated || STOREY * levels || (usual ? first(["est_height"], LENGTH) : 0);
    const minHeight = first(MIN_HEIGHT_KEYS, fromGround(LENGTH)) || minLevel * (levels ? height / levels : STOREY);
    if (!height) return { height: Math.max(settings.height, minHeight && minHeight + STOREY), minHeight };
    if (minHeight < height) return { height, minHeight };
    // Storeys of 3 m are a guess, which a stated start overrules.
    if (!stated && levels > minLevel) return { height: minHeight + STOREY * (levels - minLevel), minHeight };
    const key = [...MIN_HEIGHT_KEYS, ...MIN_LEVEL_KEYS].find((each) => figure.tag(each) !== undefined)!;
    this.complain(figure, key, `below the top, which is ${height} m above the ground`);
    return { height, minHeight: 0 };
  }

  private read(figure: TaggedFigure, key: string, reader: PropertyReader): number | undefined {
    const given = figure.tag(key);
    if (given === undefined) return undefined;
    const value = reader.read(textOf(given));
    if (!Number.isNaN(value)) return value;
    this.complain(figure, key, reader.expected);
    return undefined;
  }

  private complain({ tag, where }: TaggedFigure, key: string, expected: string): void {
    if (this.unread++ === 0)
      this.firstUnread = `${where && `${where}.`}properties.${key} is ${shown(tag(key))}, but must be ${expected}`;
  }
}
