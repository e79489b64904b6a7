import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { Effect } from "@babylonjs/core/Materials/effect.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { CustomShader } from "../../gpu/customShader.js";
import { declare, replaceIn, runLast } from "../../render/passes/shaderText.js";

/** How one camera saw directions, in a frame and in the one before. */
interface Turn {
  frame: number;
  now: Matrix;
  before: Matrix;
}

const matrix = new Matrix();

/** Writes the sky's velocity for the pre-pass, as a skybox does. Without it, TAA smears the clouds when the camera turns. */
export class SkyVelocity {
  /** The one to draw with. */
  shader: CustomShader;
  private readonly layout = { count: 0, packed: -1, linear: -1 };
  private readonly turns = new WeakMap<Camera, Turn>();

  constructor(
    private readonly scene: Scene,
    private readonly plain: CustomShader,
  ) {
    this.shader = plain;
  }

  /** Follows the pre-pass's textures. Returns whether the shader has changed. */
  update(): boolean {
    const { layout, plain } = this;
    const prePass = this.scene.prePassRenderer?.enabled ? this.scene.prePassRenderer : undefined;
    const packed = prePass?.getIndex(Constants.PREPASS_VELOCITY_TEXTURE_TYPE) ?? -1;
    const linear = prePass?.getIndex(Constants.PREPASS_VELOCITY_LINEAR_TEXTURE_TYPE) ?? -1;
    const count = Math.max(packed, linear) < 0 ? 0 : prePass!.mrtCount;
    if (count === layout.count && packed === layout.packed && linear === layout.linear) return false;
    Object.assign(layout, { count, packed, linear });
    this.shader = count === 0 ? plain : withVelocity(plain, count, packed, linear);
    return true;
  }

  bind(effect: Effect): void {
    const { scene, turns } = this;
    const camera = scene.activeCamera;
    if (this.layout.count === 0 || !camera || !scene.prePassRenderer?.currentRTisSceneRT) return;
    let turn = turns.get(camera);
    if (!turn) turns.set(camera, (turn = { frame: NaN, now: new Matrix(), before: new Matrix() }));
    const frame = scene.getFrameId();
    const { now, before } = turn;
    if (frame !== turn.frame) {
      before.copyFrom(now);
      matrix.copyFrom(scene.getViewMatrix()).setTranslationFromFloats(0, 0, 0);
      matrix.multiplyToRef(scene.getProjectionMatrix(), now);
      if (frame !== turn.frame + 1) before.copyFrom(now);
      turn.frame = frame;
    }
    const still = before.equals(now);
    effect.setMatrix(
      "toLastClip",
      still ? Matrix.IdentityToRef(matrix) : now.invertToRef(matrix).multiplyToRef(before, matrix),
    );
  }
}

/** The encodings are those of shaders/terrainPrePass. The other textures get what they were cleared to. */
function withVelocity(
  { vertex, fragment, uniforms, samplers }: CustomShader,
  count: number,
  packed: number,
  linear: number,
): CustomShader {
  const outputs = (name: (index: number) => string, vec2: string, vec4: string): string =>
    Array.from({ length: count }, (_, index) => {
      if (index === 0) return `${name(0)} = result;`;
      if (index === linear) return `${name(index)} = ${vec4}(-moved, 0.0, 1.0);`;
      if (index !== packed) return `${name(index)} = ${vec4}(0.0);`;
      return `${name(index)} = ${vec4}(0.5 + 0.5 * sign(moved) * pow(abs(moved), ${vec2}(1.0 / 3.0)), 0.0, 1.0);`;
    }).join("\n");
  const [glsl, wgsl] = ["varying vec4 vNow;\nvarying vec4 vBefore;", "varying vNow: vec4f;\nvarying vBefore: vec4f;"];
  return {
    vertex: [
      runLast(
        declare(vertex[0], `uniform mat4 toLastClip;\n${glsl}`),
        "vNow = vec4(corner.xy, 0.5, 1.0);\nvBefore = toLastClip * vNow;",
      ),
      runLast(
        declare(vertex[1], `uniform toLastClip: mat4x4f;\n${wgsl}`),
        "vertexOutputs.vNow = vec4f(vertexInputs.corner.xy, 0.5, 1.0);\nvertexOutputs.vBefore = uniforms.toLastClip * vertexOutputs.vNow;",
      ),
    ],
    fragment: [
      replaceIn(
        `#extension GL_EXT_draw_buffers : require\n${declare(fragment[0], `layout(location = 0) out vec4 glFragData[${count}];\n${glsl}`)}`,
        /gl_FragColor ?= ?result;/,
        `vec2 moved = 0.5 * (vNow.xy / vNow.w - vBefore.xy / vBefore.w);\n${outputs((index) => `gl_FragData[${index}]`, "vec2", "vec4")}`,
      ),
      replaceIn(
        declare(fragment[1], wgsl),
        /fragmentOutputs\.color ?= ?result;/,
        "let moved = 0.5 * (fragmentInputs.vNow.xy / fragmentInputs.vNow.w - fragmentInputs.vBefore.xy / fragmentInputs.vBefore.w);\n" +
          outputs((index) => `fragmentOutputs.fragData${index}`, "vec2f", "vec4f"),
      ),
    ],
    uniforms: [...uniforms, "toLastClip"],
    samplers,
    targets: `${count}_${packed + 1}_${linear + 1}`,
  };
}
