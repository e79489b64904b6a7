import { Plane } from "@babylonjs/core/Maths/math.plane.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { HeightField, Stroke } from "babylon-terrain";
import type { Session } from "../state/session.js";
import type { Timeline } from "../state/timeline.js";
import { find } from "../ui/dom.js";
import { clearError, showError, tell } from "../ui/notices.js";
import type { Stage } from "../view/stage.js";
import { Brushes, type Spot } from "./brushes.js";
import { BrushPanel } from "./brushPanel.js";
import { BrushRing } from "./brushRing.js";

/** A brush that is held still dabs at this pace. */
const DAB_MS = 100;
/** Between the dabs of a drag, and between the points of a line, as a share of the ring's radius. */
const SPACING = 1 / 3;
/** A pointer that crosses a skyline jumps over land that the user cannot see. */
const LONGEST_JUMP = 24;

interface Drag {
  pointer: number;
  start: Vector3;
  /** Where it has dabbed, or the line so far. */
  spots: Spot[];
  changed: boolean;
  timer?: number;
}

const gap = (a: Spot, b: Spot): number => Math.hypot(a.x - b.x, a.z - b.z);

/** Turns the pointer into strokes while the brushes are out. */
export class Sculptor {
  /** The line that was sketched last, until the camera moves. */
  lastLine?: Spot[];
  private readonly brushes: Brushes;
  private readonly panel: BrushPanel;
  private readonly ring: BrushRing;
  private pixel?: { x: number; y: number };
  private level = 0;
  private drag?: Drag;

  constructor(
    private readonly stage: Stage,
    private readonly session: Session,
    private readonly timeline: Timeline,
  ) {
    const canvas = find("#view");
    this.brushes = new Brushes(stage.terrain);
    this.panel = new BrushPanel(this.brushes);
    this.ring = new BrushRing(stage);
    stage.input.isTaken = ({ pointerId }) => pointerId === this.drag?.pointer;
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => event.isPrimary && this.move(event));
    canvas.addEventListener("pointerup", (event) => event.pointerId === this.drag?.pointer && this.release());
    canvas.addEventListener("pointercancel", () => this.stop());
    canvas.addEventListener("pointerleave", () => {
      this.pixel = undefined;
      this.showRing();
    });
    addEventListener("keydown", ({ key }) => key === "Escape" && this.stop());
    session.onChange.add(() => this.update());
    stage.rig.onMove.add(() => (this.lastLine = undefined));
    stage.scene.onAfterRenderObservable.add(() => this.showRing());
  }

  get active(): boolean {
    return !find("#brushes").hidden;
  }

  set active(active: boolean) {
    this.stop();
    find("#brushes").hidden = !active;
    this.update();
  }

  resize(factor: number): void {
    this.brushes.resize(factor);
    this.update();
  }

  useStamp(name: string, image: HeightField): void {
    this.active = true;
    this.brushes.useStamp(name, image);
    this.update();
  }

  /** Ends a drag. What it has dabbed stays, as one step; a line is dropped. */
  stop(): void {
    const { drag } = this;
    if (!drag) return;
    this.drag = undefined;
    clearInterval(drag.timer);
    this.timeline.editor.endStep();
    if (drag.changed) this.timeline.record();
    this.showRing();
  }

  private update(): void {
    if (this.active && !this.session.busy) {
      this.brushes.fit(this.stage.rig.extent);
      this.panel.update();
    }
    this.showRing();
  }

  /** The ground under the pointer. Only a brush that makes or closes holes goes on over them, at the height that it last had. */
  private aim(): Vector3 | undefined {
    const { scene, terrain, rig } = this.stage;
    if (!this.active || !this.pixel || this.session.busy) return undefined;
    const ray = scene.createPickingRay(this.pixel.x, this.pixel.y, null, rig.camera);
    const point = terrain.intersectsRay(ray).pickedPoint;
    // Through a hole, a ray meets the far ground from below.
    if (point && terrain.getNormalAtCoordinates(point.x, point.z).dot(ray.direction) < 0) {
      this.level = point.y;
      return point;
    }
    const distance =
      ["hole", "fill"].includes(this.brushes.type) && ray.intersectsPlane(new Plane(0, 1, 0, -this.level));
    return distance ? ray.origin.add(ray.direction.scale(distance)) : undefined;
  }

  private showRing(): void {
    const point = this.aim();
    if (point) this.ring.show(point, this.brushes.ring, this.drag && this.brushes.drawsLine ? this.drag.spots : []);
    else this.ring.hide();
  }

  private press(event: PointerEvent): void {
    // A second finger moves the camera.
    this.stop();
    if (!event.isPrimary || event.button !== 0 || event.altKey || event.shiftKey) return;
    this.move(event);
    const start = this.aim();
    if (!start) return;
    clearError();
    const spots = [{ x: start.x, z: start.z }];
    const drag: Drag = (this.drag = { pointer: event.pointerId, start, spots, changed: false });
    this.timeline.editor.beginStep();
    if (this.brushes.drawsLine) return;
    if (this.brushes.type !== "stamp") drag.timer = window.setInterval(() => this.dwell(drag), DAB_MS);
    this.dab(drag, spots);
  }

  private move({ offsetX, offsetY }: PointerEvent): void {
    const { drag } = this;
    this.pixel = { x: offsetX, y: offsetY };
    const point = drag && this.brushes.type !== "stamp" && this.aim();
    if (point) {
      const last = drag.spots.at(-1)!;
      const steps = gap(last, point) / (SPACING * this.brushes.ring.radius);
      const between = (_: unknown, at: number) => ({
        x: last.x + ((point.x - last.x) * (at + 1)) / steps,
        z: last.z + ((point.z - last.z) * (at + 1)) / steps,
      });
      const whole = this.brushes.drawsLine ? steps >= 1 : steps > LONGEST_JUMP;
      const spots = whole ? [{ x: point.x, z: point.z }] : Array.from({ length: Math.floor(steps) }, between);
      drag.spots.push(...spots);
      if (!this.brushes.drawsLine && spots.length > 0) this.dab(drag, spots);
    }
    this.showRing();
  }

  /** On the same spot: a brush that followed its ray would pull the ground toward the eye. */
  private dwell(drag: Drag): void {
    if (!this.stage.isStale) this.dab(drag, drag.spots.slice(-1));
  }

  private release(): void {
    const drag = this.drag!;
    if (this.brushes.drawsLine) {
      const end = this.aim();
      if (end && drag.spots.length > 1) drag.spots.splice(-1, 1, { x: end.x, z: end.z });
      if (drag.spots.length < 2) tell("Drag along the ground to sketch a longer line.");
      else this.apply(drag, [this.brushes.strokeAt({ points: (this.lastLine = drag.spots) })]);
    }
    this.stop();
  }

  private dab(drag: Drag, spots: Spot[]): void {
    // A whole drag flattens to the height at which it began.
    const level = this.brushes.type === "flatten" && { height: drag.start.y };
    const strokes = spots.map((spot) => this.brushes.strokeAt({ ...spot, ...level }));
    this.apply(drag, strokes);
  }

  private apply(drag: Drag, strokes: Stroke[]): void {
    try {
      if (this.timeline.editor.apply(strokes)) drag.changed = true;
    } catch (error) {
      showError(error);
      this.stop();
    }
  }
}
