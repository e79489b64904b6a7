import type { Sculptor } from "../sculpt/sculptor.js";
import type { Session } from "../state/session.js";
import { startProgress } from "../ui/notices.js";
import type { Stage } from "../view/stage.js";
import type { Balls } from "./balls.js";

/** Walking on the land, and rolling balls over it. */
export class Walk {
  private balls?: Promise<Balls>;

  constructor(
    private readonly stage: Stage,
    private readonly session: Session,
    private readonly sculptor: Sculptor,
  ) {}

  /** After a line was sketched, the walk starts at its higher end and looks along it. */
  start(): void {
    const { rig, terrain } = this.stage;
    const line = this.sculptor.lastLine;
    if (rig.view.mode === "walk") return;
    this.sculptor.active = false;
    if (!line) return rig.setMode("walk");
    const [first, last] = [line[0], line.at(-1)!].map(({ x, z }) => terrain.getHeightAtCoordinates(x, z));
    const [head, next] = last > first ? line.toReversed() : line;
    const fall = terrain.getHeightAtCoordinates(head.x, head.z) - terrain.getHeightAtCoordinates(next.x, next.z) || 0;
    const [east, north] = [next.x - head.x, next.z - head.z];
    const pitch = Math.atan2(fall, Math.hypot(east, north));
    rig.setView({ ...rig.view, ...head, mode: "walk", yaw: Math.atan2(east, north), pitch });
  }

  async rollBall(): Promise<void> {
    const { terrain } = this.stage;
    let wanted = true;
    this.start();
    const progress = startProgress("Loading the physics", () => (wanted = false));
    try {
      this.balls ??= import("./balls.js").then(({ Balls }) => Balls.createAsync(this.stage));
      const balls = await this.balls.catch((cause: Error) => {
        this.balls = undefined;
        throw new Error(`The physics engine could not be loaded: ${cause.message}`, { cause });
      });
      await this.session.settled;
      // Solid only around the balls, so that a new land need not wait for its colliders.
      if (wanted && !terrain.physics)
        await terrain.enablePhysicsAsync(this.session.preset.physics || { wholeLandSize: 0 });
      if (wanted) balls.roll();
    } finally {
      progress.end();
    }
  }
}
