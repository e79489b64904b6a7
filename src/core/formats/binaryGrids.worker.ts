export { jobs } from "./binaryGrids.js";
