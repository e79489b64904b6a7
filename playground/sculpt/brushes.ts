// The editor's strokes as tools: their icons, their options as the library declares them, and the strokes that they make.
import {
  strokeDeclaration,
  type FormControl,
  type FormRow,
  type Stroke,
  type StampImage,
  type HeightField,
  type TerrainComponent,
} from "babylon-terrain";
import * as icons from "lucide";
import { displayName } from "../state/droppedFiles.js";
import { titleOf } from "../ui/dom.js";
import type { Extent } from "../view/land.js";
import { STAMPS } from "./stamps.js";

export type Brush = Stroke["type"];
export interface Spot {
  x: number;
  z: number;
}
type Values = Record<string, FormControl["value"]>;

export const BRUSH_ICONS: Record<Brush, icons.IconNode> = {
  raise: icons.ArrowUpFromLine,
  lower: icons.ArrowDownToLine,
  smooth: icons.Blend,
  flatten: icons.Equal,
  noise: icons.AudioWaveform,
  erode: icons.CloudRain,
  stamp: icons.Stamp,
  ridge: icons.Mountain,
  river: icons.Waves,
  road: icons.Route,
  paint: icons.Paintbrush,
  unpaint: icons.Eraser,
  hole: icons.CircleDashed,
  fill: icons.CircleDot,
};

const NO_LAYER = "none";
/** Metres, where the cells are not known. */
const LARGEST_START = 300;
const round = (value: number): number => Number(value.toPrecision(2));

/** The brush in hand, and the settings of each. Lengths start from the size of the land. */
export class Brushes {
  type: Brush = "raise";
  private readonly stamps = new Map<string, StampImage | HeightField>(Object.entries(STAMPS));
  /** The radius that brushes start with. */
  private scale = 0;
  /** What the user has set, or the land has. All round brushes share one radius. */
  private values: Partial<Record<Brush, Values>> = {};
  private radius = 0;

  constructor(private readonly terrain: TerrainComponent) {}

  get drawsLine(): boolean {
    return "points" in this.fields;
  }

  /** The ring's radius, and the share of it that has the full effect. */
  get ring(): { radius: number; core: number } {
    const { width, hardness = 0 } = this.settings as Record<string, number>;
    if (!this.drawsLine) return { radius: this.radius, core: hardness };
    return this.type === "ridge" ? { radius: width / 2, core: 0 } : { radius: 2 * width, core: 0.25 };
  }

  /** Settings stay while the land is about as large. */
  fit({ width, depth }: Extent): void {
    const field = this.terrain.heightField;
    const cell = field ? Math.max(field.cellSizeX, field.cellSizeZ) : 0;
    const size = round(Math.max(3 * cell, Math.min(Math.max(width, depth) / 30, 32 * cell || LARGEST_START)));
    if (size < 2 * this.scale && size > this.scale / 2) return;
    this.radius = this.scale = size;
    const dab = () => ({ amount: round(size / 30) });
    this.values = {
      raise: dab(),
      lower: dab(),
      noise: dab(),
      stamp: { amount: round(size / 2) },
      smooth: { strength: 0.5 },
      flatten: { strength: 0.5 },
      ridge: { width: round(3 * size), height: round(0.7 * size) },
      river: { width: round(Math.max(2 * cell, size / 4)), depth: round(size / 16) },
      road: { width: round(Math.max(8, 2 * cell)) },
    };
  }

  resize(factor: number): void {
    const key = this.drawsLine ? "width" : "radius";
    this.set(key, Math.max(0.1, round(factor * (this.settings[key] as number))));
  }

  useStamp(name: string, image: HeightField): void {
    this.stamps.set(name, image);
    this.type = "stamp";
    this.set("image", name);
  }

  get rows(): FormRow[] {
    return Object.entries(this.settings).map(([key, value]) => ({
      path: `brush.${key}`,
      label: titleOf(key),
      help: this.fields[key].help,
      control: this.controlOf(key, value),
      rows: [],
      incomplete: false,
    }));
  }

  /** `place` is a centre, or a line's points. */
  strokeAt(place: Spot | { points: Spot[] }): Stroke {
    const { layer, image, ...settings } = this.settings;
    const named = {
      ...(layer && layer !== NO_LAYER && { layer: parseInt(layer as string) - 1 }),
      ...(image && { image: this.stamps.get(image as string) }),
    };
    return { type: this.type, ...settings, ...named, ...place } as Stroke;
  }

  private get fields() {
    return strokeDeclaration.types[this.type].fields;
  }

  /** Positions come from the pointer, and optional fields are left to the library. */
  private get settings(): Values {
    const given: Values = { radius: this.radius, ...this.values[this.type] };
    return Object.fromEntries(
      Object.entries(this.fields).flatMap(([key, field]) => {
        const options = this.optionsOf(key);
        if (options) return [[key, options.includes(given[key] as string) ? given[key] : options[0]]];
        return "default" in field && !field.optional ? [[key, given[key] ?? field.default]] : [];
      }),
    );
  }

  private optionsOf(key: string): string[] | undefined {
    if (key === "image") return [...this.stamps.keys()];
    if (key !== "layer") return undefined;
    const layers = this.terrain
      .toPreset()
      .material.layers.map(
        ({ texture }, index) => `${index + 1} · ${typeof texture === "string" ? displayName(texture) : "set of maps"}`,
      );
    return this.drawsLine ? [NO_LAYER, ...layers] : layers;
  }

  private set(key: string, value: FormControl["value"]): void {
    if (key === "radius") this.radius = value as number;
    else (this.values[this.type] ??= {})[key] = value;
  }

  private controlOf(key: string, value: FormControl["value"]): FormControl {
    const field = this.fields[key];
    const set = (next: FormControl["value"]) => this.set(key, next);
    const options = field.options ?? this.optionsOf(key);
    if (options) return { kind: "choice", value: value as string, options, set };
    if (field.kind !== "number") return { kind: "boolean", value: value as boolean, set };
    const reach =
      this.scale *
      ({ radius: 5, width: this.type === "ridge" ? 10 : 1, height: 3, amount: this.type === "stamp" ? 3 : 0.2 }[key] ??
        0.5);
    const [min, max] =
      field.unit === "m" ? [field.min! < 0 ? -reach : reach / 100, reach] : (field.slider ?? [field.min!, field.max!]);
    const step = field.integer ? 1 : 10 ** Math.floor(Math.log10((max - min) / 50));
    const slider = { min: Math.min(min, value as number), max: Math.max(max, value as number) };
    return { kind: "number", value: value as number, set, step, unit: field.unit, slider };
  }
}
