export { jobs } from "./archive.js";
