import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Stage } from "../view/stage.js";
import { find } from "../ui/dom.js";
import type { Spot } from "./brushes.js";

const SEGMENTS = 72;

/** The brush's outline and a sketched line, lying on the ground. They are drawn over the canvas, so moving them costs no frame. */
export class BrushRing {
  constructor(private readonly stage: Stage) {}

  hide(): void {
    for (const path of find("#ring").children) path.removeAttribute("d");
  }

  show(centre: Vector3, { radius, core }: { radius: number; core: number }, line: Spot[]): void {
    const { terrain, rig } = this.stage;
    const lay = ({ x, z }: Spot): Vector3 => {
      const y = terrain.getHeightAtCoordinates(x, z);
      return new Vector3(x, Number.isNaN(y) ? centre.y : y, z);
    };
    const circle = (size: number) =>
      Array.from({ length: SEGMENTS + 1 }, (_, at) => {
        const angle = (2 * Math.PI * at) / SEGMENTS;
        return lay({ x: centre.x + size * Math.cos(angle), z: centre.z + size * Math.sin(angle) });
      });
    const rim = circle(radius);
    this.draw("whole", rim);
    // Lifted a little, or each small bump would break the line.
    this.draw("seen", rim, (point) =>
      terrain.hasLineOfSight(rig.camera.position, new Vector3(point.x, point.y + radius / 30, point.z)),
    );
    this.draw("core", core > 0 ? circle(core * radius) : []);
    this.draw("line", [...line.map(lay), centre, centre]);
  }

  private draw(name: string, points: Vector3[], shows: (point: Vector3) => boolean = () => true): void {
    const { camera } = this.stage.rig;
    const { left, top, width, height } = find("#view").getBoundingClientRect();
    let move = "M";
    let path = "";
    for (const point of points) {
      const seen = Vector3.TransformCoordinates(point, camera.getViewMatrix());
      const drawn = seen.z > camera.minZ && shows(point);
      const { x, y } = Vector3.TransformCoordinates(seen, camera.getProjectionMatrix());
      if (drawn)
        path += `${move}${(left + (width * (1 + x)) / 2).toFixed(1)} ${(top + (height * (1 - y)) / 2).toFixed(1)}`;
      move = drawn ? "L" : "M";
    }
    find(`#ring .${name}`).setAttribute("d", path);
  }
}
