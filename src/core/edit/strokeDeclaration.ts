import { strokeField } from "./strokeFields.js";

/** One field of a stroke. */
export interface StrokeSetting {
  /** "number", "boolean" and "choice" suit a control; there are others. */
  readonly kind: string;
  /** A sentence for a tooltip. */
  readonly help: string;
  /** What a stroke gets that leaves it out. */
  readonly default?: unknown;
  /** Left out, it is worked out from the stroke or the land. */
  readonly optional?: boolean;
  /** The least that a number may be. */
  readonly min?: number;
  /** The most that a number may be. */
  readonly max?: number;
  /** The number must be whole. */
  readonly integer?: boolean;
  /** The useful part of a wide range. */
  readonly slider?: readonly [number, number];
  /** Of a number, such as "m". */
  readonly unit?: string;
  /** The values of a choice. */
  readonly options?: readonly string[];
}

/** What a tool panel is built from. */
export interface StrokeDeclaration {
  /** By a stroke's `type`. */
  readonly types: Readonly<
    Record<string, { readonly help: string; readonly fields: Readonly<Record<string, StrokeSetting>> }>
  >;
}

/** Every brush, with its fields' ranges, units, defaults and help. */
export const strokeDeclaration: StrokeDeclaration = strokeField;
