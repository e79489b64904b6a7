export { jobs } from "./textureJobs.js";
