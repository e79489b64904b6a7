export { jobs } from "./drape.js";
