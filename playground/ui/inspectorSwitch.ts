import type { InspectorToken } from "@babylonjs/inspector";
import type { Stage } from "../view/stage.js";
import { refreshCommands } from "./commandBar.js";
import { find } from "./dom.js";
import { startProgress } from "./notices.js";

/** Opens and closes Babylon's inspector, which is downloaded on first use. */
export class InspectorSwitch {
  private token?: InspectorToken;
  private wanted = false;

  constructor(private readonly stage: Stage) {
    // It can change anything in the scene, unannounced.
    for (const type of ["click", "input", "keyup", "pointerup"])
      addEventListener(type, () => this.isOpen && stage.invalidate(), { capture: true });
  }

  get isOpen(): boolean {
    return this.token !== undefined;
  }

  async toggle(): Promise<void> {
    this.wanted = !this.wanted;
    if (!this.wanted) return this.token?.dispose();
    const progress = startProgress("Loading the inspector", () => (this.wanted = false));
    try {
      const { ShowTerrainInspector } = await import("babylon-terrain/inspector");
      const options = { containerElement: find("#stage"), themeMode: "dark", disableTeachingMoments: true };
      if (this.wanted && !this.token) this.opened(ShowTerrainInspector(this.stage.scene, options));
    } finally {
      this.wanted = this.isOpen;
      progress.end();
    }
  }

  private opened(token: InspectorToken): void {
    this.token = token;
    // For its picking and its gizmos.
    this.stage.scene.attachControl();
    document.body.classList.add("inspecting");
    token.onDisposed.add(() => {
      this.token = undefined;
      this.wanted = false;
      this.stage.scene.detachControl();
      document.body.classList.remove("inspecting");
      refreshCommands();
    });
  }
}
