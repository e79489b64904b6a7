import wasm from "@cwasm/jpeg-turbo/jpeg-turbo.wasm" with { type: "bytes" };
import { decodeJpeg, pictureJobs } from "./wasmPictures.js";

export const jobs = pictureJobs("JPEG", wasm, decodeJpeg);
