import type { Scene } from "@babylonjs/core/scene.js";
import {
  PropertiesServiceIdentity,
  ShowInspector,
  type InspectorOptions,
  type InspectorToken,
  type IPropertiesService,
} from "@babylonjs/inspector";
import { labelOf } from "../core/preset/formRows.js";
import { presetField } from "../core/preset/presetFields.js";
import { TerrainComponent } from "../component/terrainComponent.js";
import { FreezeLine, PresetSection, settingsSection, StatsSection } from "./sections.js";

const titleOf = (key: string): string => `Terrain: ${labelOf(key)}`;

/** Adds the terrain's sections to the inspector: `ShowInspector(scene, { serviceDefinitions: [TerrainServiceDefinition] })`. */
export const TerrainServiceDefinition = {
  friendlyName: "Terrain Properties",
  consumes: [PropertiesServiceIdentity] as [typeof PropertiesServiceIdentity],
  factory(properties: IPropertiesService): { dispose(): void } {
    const keys = Object.keys(presetField.fields).filter((key) => key !== "version");
    const content = [
      { section: titleOf("preset"), component: PresetSection },
      ...keys.map((key) => ({ section: titleOf(key), component: settingsSection(key) })),
      { section: titleOf("debug"), component: FreezeLine },
      { section: titleOf("statistics"), component: StatsSection },
    ];
    const titles = [...new Set(content.map(({ section }) => section))];
    const registrations = [
      // Before the sections that every node has.
      ...titles.map((identity, index) => properties.addSection({ identity, order: index - titles.length })),
      properties.addSectionContent({
        key: "Terrain Properties",
        predicate: (entity) => entity instanceof TerrainComponent,
        content,
      }),
    ];
    return { dispose: () => registrations.forEach((registration) => registration.dispose()) };
  },
};

/** Opens Babylon's inspector with a section for each part of a terrain's preset. `options` are those of `ShowInspector`. */
export function ShowTerrainInspector(scene: Scene, options: Partial<InspectorOptions> = {}): InspectorToken {
  return ShowInspector(scene, {
    ...options,
    serviceDefinitions: [TerrainServiceDefinition, ...(options.serviceDefinitions ?? [])],
  });
}
