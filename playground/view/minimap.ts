import { Clamp } from "@babylonjs/core/Maths/math.scalar.functions.js";
import type { TerrainComponent } from "babylon-terrain";
import { same } from "../state/history.js";
import { find, metres } from "../ui/dom.js";
import type { CameraRig } from "./cameraRig.js";
import type { Extent } from "./land.js";
import { paintRelief } from "./relief.js";

const SIZE = 336;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** A shaded relief of the land, north up, with the camera's frustum. A click goes there. */
export class Minimap {
  private readonly canvas = find<HTMLCanvasElement>("#minimap canvas");
  private relief?: { picture: HTMLCanvasElement; extent: Extent };
  /** What the relief shows, or is being painted of. */
  private subject?: { land: unknown; facts: unknown };

  constructor(
    private readonly terrain: TerrainComponent,
    private readonly rig: CameraRig,
  ) {
    this.canvas.width = this.canvas.height = SIZE;
    this.canvas.addEventListener("click", (event) => {
      const { x, z } = this.extent;
      const right = event.offsetX / this.canvas.clientWidth - 0.5;
      const down = event.offsetY / this.canvas.clientHeight - 0.5;
      rig.teleport(x + right * this.span, z - down * this.span);
    });
    this.canvas.addEventListener("keydown", (event) => {
      const arrow = ARROWS[event.key];
      if (arrow) rig.teleport(rig.focus.x + (arrow[0] * this.span) / 16, rig.focus.z + (arrow[1] * this.span) / 16);
    });
    terrain.onChangedObservable.add(() => void this.repaint());
    terrain.getScene().onAfterRenderObservable.add(() => {
      if (rig.extent.x !== this.extent.x || rig.extent.z !== this.extent.z) void this.repaint();
      this.draw();
    });
  }

  private get extent(): Extent {
    return this.relief?.extent ?? this.rig.extent;
  }

  /** Metres across the map. */
  private get span(): number {
    return Math.max(this.extent.width, this.extent.depth);
  }

  /** `anew` is for edits, which change the land in place. */
  async repaint(anew = false): Promise<void> {
    const { extent } = this.rig;
    const { source, water } = this.terrain.toPreset();
    const seaLevel = water ? water.level : -Infinity;
    const subject = {
      land: this.terrain.heightField ?? this.terrain.streaming,
      facts: [extent, seaLevel, extent.endless && source],
    };
    if (!anew && this.subject?.land === subject.land && same(this.subject.facts, subject.facts)) return;
    this.subject = subject;
    const picture = await paintRelief(this.terrain, extent, seaLevel, () => this.subject !== subject);
    if (!picture) return;
    this.relief = { picture, extent };
    find("#minimap figcaption").textContent = extent.endless
      ? `${metres(extent.width)} of endless land`
      : `${metres(extent.width)} × ${metres(extent.depth)}`;
    this.draw();
  }

  private draw(): void {
    const context = this.canvas.getContext("2d")!;
    const { camera, view } = this.rig;
    context.clearRect(0, 0, SIZE, SIZE);
    if (this.relief) context.drawImage(this.relief.picture, 0, 0, SIZE, SIZE);

    const place = (offset: number) => Clamp(SIZE * (0.5 + offset / this.span), 8, SIZE - 8);
    const [x, y] = [place(view.x - this.extent.x), place(this.extent.z - view.z)];
    const halfAngle = Math.atan(Math.tan(camera.fov / 2) * camera.getEngine().getAspectRatio(camera));
    const heading = view.yaw - Math.PI / 2;
    const beam = context.createRadialGradient(x, y, 0, x, y, SIZE / 2);
    beam.addColorStop(0, "#fff3d6c0");
    beam.addColorStop(1, "#fff3d600");
    context.fillStyle = context.strokeStyle = beam;
    context.lineWidth = 3;
    context.beginPath();
    context.moveTo(x, y);
    context.arc(x, y, SIZE / 2, heading - halfAngle, heading + halfAngle);
    context.closePath();
    context.fill();
    context.stroke();

    context.fillStyle = "#f0b860";
    context.strokeStyle = "#15181d";
    context.beginPath();
    context.arc(x, y, 8, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }
}
