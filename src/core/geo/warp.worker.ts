export { jobs } from "./warp.js";
