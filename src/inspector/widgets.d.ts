// The inspector exports these widgets, but takes their types from a package that is not published alongside it.
import type { FunctionComponent } from "react";

interface Line {
  label: string;
  uniqueId?: string;
  description?: string;
}

interface Input<T> extends Line {
  value: T;
  onChange(value: T): void;
}

declare module "@babylonjs/inspector" {
  export const ButtonLine: FunctionComponent<Line & { onClick(): unknown }>;
  export const Color3PropertyLine: FunctionComponent<Input<import("@babylonjs/core/Maths/math.color.js").Color3>>;
  export const FileUploadLine: FunctionComponent<Line & { accept: string; onClick(files: FileList): void }>;
  export const MessageBar: FunctionComponent<{ intent: "error" | "info"; message: string }>;
  export const StringDropdownPropertyLine: FunctionComponent<
    Input<string> & { options: { label: string; value: string }[] }
  >;
  export const SwitchPropertyLine: FunctionComponent<Input<boolean>>;
  export const SyncedSliderPropertyLine: FunctionComponent<
    Input<number> & { min?: number; max?: number; step: number; unboundedInput?: boolean }
  >;
  export const TextInputPropertyLine: FunctionComponent<Input<string> & { validateOnlyOnBlur?: boolean }>;
  export const TextPropertyLine: FunctionComponent<Line & { value: string }>;
}
