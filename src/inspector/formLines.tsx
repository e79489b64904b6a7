// The rows of a preset form, as the inspector's own widgets.
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import {
  Color3PropertyLine,
  StringDropdownPropertyLine,
  SwitchPropertyLine,
  SyncedSliderPropertyLine,
  TextInputPropertyLine,
} from "@babylonjs/inspector";
import { useEffect, useRef, useState, type CSSProperties, type ReactNode } from "react";
import type { FormControl, FormRow } from "../core/preset/formRows.js";
import type { TerrainComponent } from "../component/terrainComponent.js";

const ACTIONS = { add: ["+", "Add to"], up: ["↑", "Move up"], down: ["↓", "Move down"], remove: ["✕", "Remove"] };
const INDENT: CSSProperties = { marginLeft: 4, paddingLeft: 8, borderLeft: "1px solid var(--colorNeutralStroke2)" };
const BARE: CSSProperties = { border: 0, background: "none", color: "inherit", font: "inherit", cursor: "pointer" };
const TITLE: CSSProperties = {
  ...BARE,
  display: "flex",
  alignItems: "center",
  gap: 6,
  flex: 1,
  minWidth: 0,
  padding: "4px 0",
  textAlign: "left",
};
const ACTION: CSSProperties = { ...BARE, width: 24, height: 24, padding: 0 };

interface Props {
  terrain: TerrainComponent;
  row: FormRow;
}

function ControlLine({ row, control }: { row: FormRow; control: FormControl }): ReactNode {
  const line = { label: row.label, description: row.help, uniqueId: `terrain:${row.path}` };
  switch (control.kind) {
    case "boolean":
      return <SwitchPropertyLine {...line} value={control.value} onChange={control.set} />;
    case "text":
      return <TextInputPropertyLine {...line} value={control.value} onChange={control.set} validateOnlyOnBlur />;
    case "color": {
      const set = (color: Color3) => control.set(color.toHexString().toLowerCase());
      return <Color3PropertyLine {...line} value={Color3.FromHexString(control.value)} onChange={set} />;
    }
    case "choice": {
      const options = control.options.map((value) => ({ label: value, value }));
      return <StringDropdownPropertyLine {...line} options={options} value={control.value} onChange={control.set} />;
    }
    case "number": {
      // The slider multiplies its notch by the step, which leaves noise in the last digits.
      const set = (value: number) => control.set(Number(value.toPrecision(12)));
      // In the label, as the box has no room for a unit beside a long number.
      const label = control.unit ? `${row.label} (${control.unit})` : row.label;
      return (
        <SyncedSliderPropertyLine
          {...line}
          {...control.slider}
          label={label}
          step={control.step}
          unboundedInput
          value={control.value}
          onChange={set}
        />
      );
    }
  }
}

function Thumbnail({ image }: { image: ImageData }): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => canvas.current?.getContext("2d")?.putImageData(image, 0, 0), [image]);
  return (
    <canvas ref={canvas} width={image.width} height={image.height} style={{ width: 22, height: 22, borderRadius: 4 }} />
  );
}

function Folder({ terrain, row }: Props): ReactNode {
  const [open, setOpen] = useState(!row.path.endsWith("#") && row.actions !== undefined);
  const layer = /^material\.layers\[(\d+)\]#$/.exec(row.path);
  const image = layer && terrain.material.getLayerThumbnail(Number(layer[1]));
  return (
    <>
      <div style={{ display: "flex", alignItems: "center" }}>
        <button type="button" style={TITLE} title={row.help} aria-expanded={open} onClick={() => setOpen(!open)}>
          <span aria-hidden>{open ? "▾" : "▸"}</span>
          {image && <Thumbnail image={image} />}
          <span style={{ overflow: "hidden", textOverflow: "ellipsis", whiteSpace: "nowrap" }}>{row.label}</span>
        </button>
        {row.actions?.map(({ name, enabled, run }) => {
          const [sign, verb] = ACTIONS[name];
          const label = `${verb} ${row.label}`;
          const style = { ...ACTION, opacity: enabled ? 1 : 0.3 };
          return (
            <button
              key={name}
              type="button"
              style={style}
              title={label}
              aria-label={label}
              disabled={!enabled}
              onClick={run}
            >
              {sign}
            </button>
          );
        })}
      </div>
      {open && (
        <div style={INDENT}>
          <FormLines terrain={terrain} rows={row.rows} />
        </div>
      )}
    </>
  );
}

export function FormLines({ terrain, rows }: { terrain: TerrainComponent; rows: FormRow[] }): ReactNode {
  return rows.map((row) => (
    <div key={row.path} data-path={row.path}>
      {row.control ? <ControlLine row={row} control={row.control} /> : <Folder terrain={terrain} row={row} />}
      {row.control && row.rows.length > 0 && (
        <div style={INDENT}>
          <FormLines terrain={terrain} rows={row.rows} />
        </div>
      )}
    </div>
  ));
}
