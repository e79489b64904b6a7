import wasm from "@cwasm/webp/webp.wasm" with { type: "bytes" };
import { decodeWebp, pictureJobs } from "./wasmPictures.js";

export const jobs = pictureJobs("WebP", wasm, decodeWebp);
