export { jobs } from "./jobs.js";
