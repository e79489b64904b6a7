export { jobs } from "./meshJobs.js";
