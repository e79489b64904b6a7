export { jobs } from "./repair.js";
