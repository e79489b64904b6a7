#!/usr/bin/env node
import fs from "node:fs";
import { run } from "./run.js";

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
if (process.argv[2] === "--version")
  console.log(JSON.parse(fs.readFileSync(new URL("../package.json", import.meta.url), "utf8")).version);
else process.exitCode = await run(process.argv.slice(2), process);
