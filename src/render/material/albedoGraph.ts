import type { FragmentOutputBlock } from "@babylonjs/core/Materials/Node/Blocks/Fragment/fragmentOutputBlock.js";
import type { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import type { NodeMaterialBlock } from "@babylonjs/core/Materials/Node/nodeMaterialBlock.js";
import { TerrainError } from "../../core/terrainError.js";

interface SavedGraph {
  blocks: { id: number; texture?: unknown }[];
}

const blockOf = (material: NodeMaterial, kind: string): NodeMaterialBlock | null =>
  material.getBlockByPredicate(
    (block) => block.getClassName() === kind && block.inputs.some((input) => input.isConnected),
  );

const albedoOf = (material: NodeMaterial) =>
  blockOf(material, "PBRMetallicRoughnessBlock")?.getInputByName("baseColor")?.connectedPoint;

/** Takes a copy of a terrain's graph as it is now. The function that it returns makes another material draw that graph's unlit colour, in sRGB. */
export function copyAlbedoGraph(source: NodeMaterial): (target: NodeMaterial) => Promise<void> {
  if (!albedoOf(source))
    throw new TerrainError(
      "invalid-setting",
      "options.texture bakes what goes into the baseColor of a PBRMetallicRoughnessBlock, but the terrain's graph has none.",
    );
  const graph = source.serialize() as SavedGraph;
  // Textures are shared: a saved graph has only their addresses, and those that a program made have none.
  const textures = graph.blocks.map((saved) => {
    delete saved.texture;
    const block = source.getBlockByPredicate(({ uniqueId }) => uniqueId === saved.id);
    return (block as { texture?: unknown } | null)?.texture;
  });
  return async (target) => {
    if (target.buildIsInProgress) await new Promise((resolve) => target.onBuildObservable.addOnce(resolve));
    target.parseSerializedObject(graph);
    textures.forEach((texture, at) => texture && Object.assign(target.attachedBlocks[at], { texture }));
    const albedo = albedoOf(target)!;
    const output = blockOf(target, "FragmentOutputBlock") as FragmentOutputBlock;
    for (const input of output.inputs) input.connectedPoint?.disconnectFrom(input);
    albedo.connectTo(output.rgb);
    output.convertToLinearSpace = false;
    output.convertToGammaSpace = true;
    target.build();
  };
}
