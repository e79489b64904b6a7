import { boolean, group, integer, number, switchable, type ValueOf } from "../schema/fields.js";
import { main, shareField } from "../schema/quantities.js";

export const physicsField = switchable(
  group(
    {
      friction: main(number({ default: 0.6, min: 0, max: 10, slider: [0, 2], step: 0.01, help: "Of the ground." })),
      restitution: main(shareField(0.1, "How much the ground gives back of a bounce.")),
      wholeLandSize: integer({
        default: 1025,
        min: 0,
        max: 4097,
        help: "A land in memory with at most this many samples squared is solid everywhere; any other only around what moves.",
      }),
      reach: number({
        default: 32,
        min: 1,
        max: 10_000,
        slider: [1, 500],
        step: 1,
        unit: "m",
        help: "How far around each followed thing the ground is solid; at most 512 cells.",
      }),
      followBodies: boolean({
        default: true,
        help: "Follows every body that is not static. Off, only what is given to `terrain.physics.follow`.",
      }),
      membership: integer({
        default: 2 ** 32 - 1,
        min: 0,
        max: 2 ** 32 - 1,
        slider: [0, 255],
        help: "The colliders' `filterMembershipMask`.",
      }),
    },
    { help: "Havok colliders that match the drawn triangles. They appear once the scene has physics." },
  ),
  "off",
);

/** The settings of a terrain's colliders. */
export type PhysicsSettings = Exclude<ValueOf<typeof physicsField>, false>;
