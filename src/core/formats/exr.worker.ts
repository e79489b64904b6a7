export { jobs } from "./exr.js";
