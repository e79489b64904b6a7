export { jobs } from "./png.js";
