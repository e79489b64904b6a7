// The full page, with what exports and saves a mesh.
import { LoadAssetContainerAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import "@babylonjs/core/Loading/Plugins/babylonFileLoader.js";
import { TextureBlock } from "@babylonjs/core/Materials/Node/Blocks/Dual/textureBlock.js";
import { VectorSplitterBlock } from "@babylonjs/core/Materials/Node/Blocks/vectorSplitterBlock.js";
import { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import { SceneSerializer } from "@babylonjs/core/Misc/sceneSerializer.js";
import { EncodeArrayBufferToBase64 } from "@babylonjs/core/Misc/stringTools.js";
import { GLTF2Export } from "@babylonjs/serializers/glTF/2.0/glTFSerializer.js";
import { createTwin } from "../groundMesh/twins.js";
import "./fullPage.js";

Object.assign(window.kit.B, {
  EncodeArrayBufferToBase64,
  GLTF2Export,
  LoadAssetContainerAsync,
  RawTexture,
  SceneSerializer,
  TextureBlock,
  VectorSplitterBlock,
});
Object.assign(window.kit, { createTwin });
