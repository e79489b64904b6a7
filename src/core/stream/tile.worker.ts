export { jobs } from "./tileJobs.js";
