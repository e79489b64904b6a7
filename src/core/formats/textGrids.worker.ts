export { jobs } from "./textGrids.js";
