import type { CameraRig } from "./cameraRig.js";

const RADIANS_A_PIXEL = 0.004;
const RADIANS_A_SECOND = 1.2;
const SECONDS_A_PIXEL = 0.003;
const HURRY = 4;
const RIGHT_BUTTON = 2;
/** The longest time that one step makes up for, so that a stalled page does not fling the camera away. */
const MAX_STEP_SECONDS = 0.5;
const KEYS = ["KeyW", "KeyA", "KeyS", "KeyD", "KeyQ", "KeyE", "ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"];

/** Whether a key belongs to a field or a dialog, and not to the page. */
export function isTyping({ target }: KeyboardEvent): boolean {
  return (
    target instanceof Element &&
    target.closest("input:not([type=checkbox]), textarea, select, dialog, [role=combobox], [role=tree]") !== null
  );
}

/** Steers the rig by keys, mouse and touch. */
export class CameraInput {
  /** Says whether a tool is using this pointer. */
  isTaken: (event: PointerEvent) => boolean = () => false;
  private readonly held = new Set<string>();
  private readonly pointers = new Map<number, { x: number; y: number }>();
  private hurry = false;
  private lastStep = 0;

  constructor(
    private readonly rig: CameraRig,
    canvas: HTMLCanvasElement,
  ) {
    addEventListener("keydown", (event) => this.press(event, canvas));
    addEventListener("keyup", (event) => {
      this.step();
      this.hurry = event.shiftKey;
      this.held.delete(event.code);
    });
    addEventListener("blur", () => this.held.clear());
    canvas.addEventListener("pointerdown", (event) => {
      canvas.focus();
      canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
    });
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    for (const type of ["pointerup", "pointercancel"] as const)
      canvas.addEventListener(type, (event) => this.pointers.delete(event.pointerId));
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        rig.approach(-event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 0.0015 : 0.05));
      },
      { passive: false },
    );
  }

  /** Applies the held keys for the time since the last step. Keys call it too, so that a tap between two frames counts. */
  step(): void {
    const now = performance.now();
    const seconds = Math.min((now - this.lastStep) / 1000, MAX_STEP_SECONDS);
    this.lastStep = now;
    if (this.held.size === 0) return;
    const axis = (plus: string, minus: string) =>
      (Number(this.held.has(plus)) - Number(this.held.has(minus))) * seconds;
    const speed = this.hurry ? HURRY : 1;
    this.rig.turn(RADIANS_A_SECOND * axis("ArrowRight", "ArrowLeft"), RADIANS_A_SECOND * axis("ArrowDown", "ArrowUp"));
    this.rig.move(speed * axis("KeyD", "KeyA"), speed * axis("KeyE", "KeyQ"), speed * axis("KeyW", "KeyS"));
  }

  private press(event: KeyboardEvent, canvas: HTMLCanvasElement): void {
    this.step();
    this.hurry = event.shiftKey;
    if (!KEYS.includes(event.code) || event.ctrlKey || event.metaKey || event.altKey || isTyping(event)) return;
    // Sliders and the map have their own use for the arrows.
    if (event.code.startsWith("Arrow") && event.target !== canvas && (event.target as Element).closest("[tabindex]"))
      return;
    event.preventDefault();
    this.held.add(event.code);
  }

  private drag(event: PointerEvent): void {
    const last = this.pointers.get(event.pointerId);
    if (!last) return;
    const now = { x: event.clientX, y: event.clientY };
    const [dx, dy] = [now.x - last.x, now.y - last.y];
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    this.pointers.set(event.pointerId, now);
    if (this.isTaken(event)) return;
    if (other) {
      const gap = (point: typeof now) => Math.max(1, Math.hypot(point.x - other.x, point.y - other.y));
      this.rig.approach(Math.log(gap(now) / gap(last)));
      this.pan(dx / 2, dy / 2);
    } else if (event.buttons & RIGHT_BUTTON || event.shiftKey) {
      this.pan(dx, dy);
    } else {
      this.rig.turn(dx * RADIANS_A_PIXEL, dy * RADIANS_A_PIXEL);
    }
  }

  /** The ground follows the pointer. */
  private pan(dx: number, dy: number): void {
    this.rig.move(-dx * SECONDS_A_PIXEL, 0, dy * SECONDS_A_PIXEL);
  }
}
