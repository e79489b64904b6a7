export { jobs } from "./cogJobs.js";
