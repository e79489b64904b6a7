// node -r ./scripts/reportPeak.cjs …: ends the output with "peak N", the most kilobytes that the process held.
const fs = require("node:fs");

// On Linux `maxRSS` starts from that of the parent process.
const status = "/proc/self/status";
process.on("exit", () => {
  if (!require("node:worker_threads").isMainThread) return;
  console.log(
    "peak",
    fs.existsSync(status) ? /VmHWM:\s*(\d+)/.exec(fs.readFileSync(status, "utf8"))[1] : process.resourceUsage().maxRSS,
  );
});
