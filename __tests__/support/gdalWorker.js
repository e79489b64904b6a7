// The synchronous end of gdalWorker.py.
import { execFileSync, spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { findOnPath } from "../../scripts/browser.cjs";

/** The Python that came with GDAL, which need not be the first on the PATH. It may not exist. */
export const gdalPython = () => path.join(path.dirname(findOnPath(["gdal_translate"]) ?? __dirname), "python3");

/** Undefined where there is no Python with GDAL, or no named pipes. `folder` takes the pipes. */
export function startGdalWorker(folder) {
  const python = gdalPython();
  if (!fs.existsSync(python) || !findOnPath(["mkfifo"])) return undefined;
  const pipes = ["jobs", "answers"].map((name) => path.join(folder, name));
  execFileSync("mkfifo", pipes);
  // The shell opens the pipes, so that they close even if Python does not start.
  spawn("sh", ["-c", 'exec "$0" "$1" < "$2" > "$3"', python, path.join(__dirname, "gdalWorker.py"), ...pipes], {
    stdio: "ignore",
  }).unref();
  const [jobs, answers] = [fs.openSync(pipes[0], "w"), fs.openSync(pipes[1], "r")];
  const close = () => [jobs, answers].forEach((pipe) => fs.closeSync(pipe));
  const piece = Buffer.alloc(65_536);
  const readAnswer = () => {
    let line = "";
    while (!line.endsWith("\n")) {
      const length = fs.readSync(answers, piece);
      if (length === 0) return undefined;
      line += piece.toString("latin1", 0, length);
    }
    return JSON.parse(line);
  };
  if (!readAnswer()) return void close();
  return {
    close,
    run(tool, words, files, input = "") {
      fs.writeFileSync(jobs, `${JSON.stringify([tool, words, files, input])}\n`);
      const { out, error } = readAnswer() ?? { error: "GDAL has crashed" };
      if (error !== undefined) throw new Error(`${tool} ${words.join(" ")}: ${error}`);
      return out;
    },
  };
}
