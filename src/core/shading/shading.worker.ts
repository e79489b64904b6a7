export { jobs } from "./shadingJobs.js";
