import { execFileSync } from "node:child_process";
import { WebIO } from "@gltf-transform/core";
import { meshTriangles } from "./meshReference.js";

/** Khronos's validator, in a process of its own, as it does not run in Jest's sandbox. */
function validate(input) {
  const script =
    'require("gltf-validator").validateBytes(new Uint8Array(fs.readFileSync(0))).then(({ issues }) => console.log(JSON.stringify(issues)))';
  return JSON.parse(execFileSync(process.execPath, ["-e", script], { input, cwd: __dirname }));
}

/** The first mesh of a .glb file, which must be valid, as glTF-Transform reads it. `triangles` are in the file's world. */
export async function readGlb(bytes) {
  expect(validate(bytes).messages.filter(({ severity }) => severity < 2)).toEqual([]);
  const root = (await new WebIO().readBinary(new Uint8Array(bytes))).getRoot();
  const node = root.listNodes().find((each) => each.getMesh());
  const [primitive] = node.getMesh().listPrimitives();
  const [local, normals, uvs] = ["POSITION", "NORMAL", "TEXCOORD_0"].map((name) =>
    primitive.getAttribute(name)?.getArray(),
  );
  const m = node.getWorldMatrix();
  const positions = local.map((_, at) => {
    const [axis, first] = [at % 3, at - (at % 3)];
    return m[axis] * local[first] + m[4 + axis] * local[first + 1] + m[8 + axis] * local[first + 2] + m[12 + axis];
  });
  const triangles = meshTriangles(positions, primitive.getIndices().getArray());
  return { positions, normals, uvs, triangles, material: primitive.getMaterial() };
}

/** Whether a triangle is anticlockwise from above, which glTF takes for its front. */
export const facesUp = ([a, b, c]) => (b[2] - a[2]) * (c[0] - a[0]) - (b[0] - a[0]) * (c[2] - a[2]) > 0;
