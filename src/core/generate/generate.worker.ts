export { jobs } from "./generateJobs.js";
