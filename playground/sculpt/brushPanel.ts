import { strokeDeclaration } from "babylon-terrain";
import { Pane } from "tweakpane";
import { commandButton, refreshCommands } from "../ui/commandBar.js";
import { addControl } from "../ui/controls.js";
import { find, titleOf } from "../ui/dom.js";
import { BRUSH_ICONS, type Brush, type Brushes } from "./brushes.js";

/** The brushes, and the options of the one in hand. */
export class BrushPanel {
  private pane?: Pane;
  private shown = "";

  constructor(private readonly brushes: Brushes) {
    for (const type of Object.keys(BRUSH_ICONS) as Brush[]) {
      const run = () => {
        brushes.type = type;
        this.update();
      };
      const pressed = () => brushes.type === type;
      find("#brushes .tools").append(commandButton({ label: titleOf(type), icon: BRUSH_ICONS[type], run, pressed }));
    }
  }

  update(): void {
    const { type, rows, drawsLine } = this.brushes;
    const shown = JSON.stringify([type, rows]);
    if (shown === this.shown) return;
    this.shown = shown;
    const how = drawsLine ? "Drag to sketch the line." : type === "stamp" ? "Click the ground." : "Drag on the ground.";
    find("#brushes h2").textContent = titleOf(type);
    find("#brushes p").textContent = `${strokeDeclaration.types[type].help} ${how}`;
    this.pane?.dispose();
    this.pane = new Pane({ container: find("#brushes .rows") });
    for (const row of rows) {
      const widget = addControl(this.pane, row, (value, last) => {
        row.control!.set(value as never);
        this.shown = "";
        if (last) widget.show(value);
      });
      widget.element.dataset.path = row.path;
      widget.element.title = row.help;
    }
    refreshCommands();
  }
}
