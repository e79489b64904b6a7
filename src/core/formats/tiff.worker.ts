export { jobs } from "./tiff.js";
