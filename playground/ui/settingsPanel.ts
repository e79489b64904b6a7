import { PresetForm, type FormRow, type TerrainComponent } from "babylon-terrain";
import { ArrowDown, ArrowUp, Plus, Trash2 } from "lucide";
import { Pane } from "tweakpane";
import type { Session } from "../state/session.js";
import { prefer, preferences } from "../state/storage.js";
import { addControl, shapeOf, type Parent, type Widget } from "./controls.js";
import { element, find, iconButton } from "./dom.js";

const ACTIONS = {
  add: [Plus, "Add to"],
  up: [ArrowUp, "Move up"],
  down: [ArrowDown, "Move down"],
  remove: [Trash2, "Remove"],
} as const;
const FOCUSABLE = "button, input, select, [tabindex]";
const FIRST_HINT = "Point at a setting, or tab to it, to read what it does.";

const flatten = (rows: FormRow[]): FormRow[] => rows.flatMap((row) => [row, ...flatten(row.rows)]);

/** Every setting of the preset, in Tweakpane. It knows kinds of control, and no field by name but the layers' pictures. */
export class SettingsPanel {
  private readonly container = find("#rows");
  private readonly form: PresetForm;
  private pane?: Pane;
  private rows = new Map<string, FormRow>();
  private readonly widgets = new Map<string, Widget>();
  /** What the widgets were built for. While it stays the same, only their values are set. */
  private shape = "";
  private dragging = false;

  constructor(
    private readonly session: Session,
    private readonly terrain: TerrainComponent,
  ) {
    this.form = new PresetForm(session.preset, (preset) => {
      void (this.dragging ? session.preview(preset) : session.commit(preset));
      this.update();
    });
    session.onChange.add(() => {
      if (this.dragging) return;
      this.form.show(session.preset);
      this.update();
    });
    terrain.onChangedObservable.add(() => {
      terrain.whenCompleteAsync().then(
        () => this.drawThumbnails(),
        () => undefined,
      );
    });
    find("#hint").textContent = FIRST_HINT;
    for (const type of ["pointerover", "focusin"])
      this.container.addEventListener(type, (event) => this.showHint(event.target as Element));
    this.update();
  }

  private showHint(target: Element): void {
    const path = target.closest<HTMLElement>("[data-path]")?.dataset.path;
    const row = path ? this.rows.get(path) : undefined;
    find("#hint").textContent = row?.help ?? FIRST_HINT;
  }

  private update(): void {
    const top = this.form.rows;
    const rows = flatten(top);
    this.rows = new Map(rows.map((row) => [row.path, row]));
    const shape = JSON.stringify(rows.map(({ path, label, control }) => [path, label, control && shapeOf(control)]));
    if (shape !== this.shape && !this.dragging) {
      this.shape = shape;
      this.rebuild(top);
    }
    for (const { path, control } of rows) if (control) this.widgets.get(path)?.show(control.value);
  }

  /** Keeps the scroll position and the focus, so that working by keyboard can go on. */
  private rebuild(rows: FormRow[]): void {
    const focused = this.container.contains(document.activeElement) ? document.activeElement : null;
    const holder = focused?.closest<HTMLElement>("[data-path]");
    const place = [...(holder?.querySelectorAll(FOCUSABLE) ?? [])].indexOf(focused!);
    const { scrollTop } = this.container;

    const old = this.pane;
    this.widgets.clear();
    this.pane = new Pane({ container: this.container });
    // The old widgets may be in the middle of reporting a change.
    old?.element.remove();
    setTimeout(() => old?.dispose());
    const isPart = ({ control }: FormRow) => !control || control.kind === "boolean";
    this.addTabs(this.pane, rows.filter(isPart));
    for (const row of rows) if (!isPart(row)) this.addRow(this.pane, row);

    this.container.scrollTop = scrollTop;
    if (!holder) return;
    const path = holder.dataset.path!;
    const again = this.elementAt(path) ?? this.elementAt(path.replace(/\[\d+\]#$/, ""));
    const candidates = [...(again?.querySelectorAll<HTMLButtonElement>(FOCUSABLE) ?? [])];
    (candidates[place] && !candidates[place].disabled ? candidates[place] : candidates[0])?.focus({
      preventScroll: true,
    });
  }

  private elementAt(path: string): HTMLElement | null {
    return this.container.querySelector(`[data-path="${CSS.escape(path)}"]`);
  }

  /** Tabs and folders are filled when first opened: all layers together have hundreds of settings. */
  private fill(parent: Parent, path: string): void {
    if (parent.children.length > 0) return;
    const row = this.rows.get(path)!;
    if (row.control) this.addWidget(parent, row);
    for (const child of row.rows) this.addRow(parent, child);
    this.drawThumbnails();
  }

  private addTabs(pane: Pane, parts: FormRow[]): void {
    const tabs = pane.addTab({ pages: parts.map(({ label }) => ({ title: label })) });
    const select = (index: number) => {
      tabs.pages[index].selected = true;
      this.fill(tabs.pages[index], parts[index].path);
      tabs.element
        .querySelectorAll(".tp-tbiv_b")
        .forEach((button, place) => (button.ariaCurrent = String(place === index)));
    };
    const preferred = parts.findIndex(({ path }) => path === preferences.tab);
    select(Math.max(0, preferred));
    tabs.on("select", ({ index }) => {
      // A pane that is being disposed selects one tab after another.
      if (pane !== this.pane) return;
      select(index);
      prefer({ tab: parts[index].path });
    });
  }

  private addRow(parent: Parent, row: FormRow, nested = false): void {
    if (!row.control) return this.addFolder(parent, row);
    this.addWidget(parent, row).classList.toggle("nested", nested);
    for (const child of row.rows) this.addRow(parent, child, true);
  }

  private addWidget(parent: Parent, row: FormRow): HTMLElement {
    const widget = addControl(parent, row, (value, last) => {
      this.dragging = !last;
      this.rows.get(row.path)?.control?.set(value as never);
    });
    this.widgets.set(row.path, widget);
    widget.element.dataset.path = row.path;
    return widget.element;
  }

  private addFolder(parent: Parent, row: FormRow): void {
    const { path } = row;
    const remember = (at: string, expanded: boolean) => prefer({ folders: { ...preferences.folders, [at]: expanded } });
    const folder = parent.addFolder({
      title: row.label,
      expanded: preferences.folders[path] ?? row.actions?.[0].name === "add",
    });
    const title = folder.element.querySelector("button")!;
    folder.element.dataset.path = path;
    title.ariaExpanded = String(folder.expanded);
    folder.on("fold", ({ expanded }) => {
      title.ariaExpanded = String(expanded);
      remember(path, expanded);
      this.fill(folder, path);
    });
    if (folder.expanded) this.fill(folder, path);
    const buttons = (row.actions ?? []).map(({ name, enabled }, index) => {
      const [icon, verb] = ACTIONS[name];
      const button = iconButton(icon, `${verb} ${row.label}`, () => {
        if (name === "add") for (const opened of [path, `${path}[${row.rows.length}]#`]) remember(opened, true);
        this.dragging = false;
        this.rows.get(row.path)!.actions![index].run();
      });
      return Object.assign(button, { disabled: !enabled });
    });
    if (buttons.length > 0) title.after(element("div", { className: "actions" }, ...buttons));
  }

  private drawThumbnails(): void {
    this.session.preset.material.layers.forEach(({ texture }, index) => {
      const title = this.elementAt(`material.layers[${index}]#`)?.querySelector(".tp-fldv_t");
      const image = this.terrain.material.getLayerThumbnail(index);
      if (!title) return;
      const canvas = element("canvas", { width: image?.width ?? 1, height: image?.height ?? 1 });
      if (image) canvas.getContext("2d")!.putImageData(image, 0, 0);
      else if (typeof texture === "string" && texture.startsWith("#")) canvas.style.backgroundColor = texture;
      title.querySelector("canvas")?.remove();
      title.prepend(canvas);
    });
  }
}
