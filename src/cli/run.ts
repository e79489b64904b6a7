import { readFields } from "../core/formats/readFields.js";
import { nearestWord } from "../core/schema/nearestWord.js";
import { messageOf } from "../core/terrainError.js";
import { bake } from "./bake/command.js";
import { flagName, helpOf, parseArguments, UsageError, type Command, type Console } from "./command.js";
import { convert } from "./convert.js";
import { generate } from "./generate.js";
import { info } from "./info.js";

interface Stream {
  write(text: string): unknown;
  isTTY?: boolean;
}

const COMMANDS = new Map<string, Command>(Object.entries({ info, convert, generate, bake }));
const [SUCCESS, FAILURE, MISUSE] = [0, 1, 2];
const CLEAR_LINE = "\r\x1b[K";

const OVERVIEW = [
  "Usage: babylon-terrain COMMAND [OPTIONS]\n",
  ...[...COMMANDS.values()].map(({ usage, summary }) => `  ${usage}\n      ${summary}`),
  "\nbabylon-terrain COMMAND --help lists its options. Exit codes: 0 done, 1 failed, 2 a wrong command line.",
].join("\n");

/** Files supply parts of what is printed, and must not steer the terminal. */
const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, " ");

/** The library names its options as code spells them. */
function withFlagNames(message: string): string {
  const asFlag = (whole: string, quoted: string, dotted: string): string =>
    Object.hasOwn(readFields, quoted ?? dotted) ? flagName(quoted ?? dotted) : whole;
  return message
    .replace(/(?<=options? |", |" and )"(\w+)"|\boptions\.(\w+)/g, asFlag)
    .replace('list it in "url" or "sideFiles"', "put it in the same folder");
}

/** Runs one command line, and returns its exit code. */
export async function run(
  [name, ...words]: string[],
  { stdout, stderr }: { stdout: Stream; stderr: Stream },
): Promise<number> {
  let shown = "";
  const show = (status: string): void => {
    if (stderr.isTTY && status !== shown) stderr.write(CLEAR_LINE + (shown = status));
  };
  const console: Console = {
    print(line) {
      show("");
      stdout.write(`${printable(line)}\n`);
    },
    step: (label) => ({ onProgress: (fraction) => show(`${label} ${Math.floor(100 * fraction)}%`) }),
  };
  try {
    const command = COMMANDS.get(name === "help" ? words[0] : name);
    const wantsHelp = name === "help" || [name, ...words].some((word) => word === "--help" || word === "-h");
    if (wantsHelp) console.print(command ? helpOf(command) : OVERVIEW);
    else if (name === undefined) stderr.write(`${OVERVIEW}\n`);
    else if (command) {
      const { operands, values } = parseArguments(words, command);
      await command.run(operands, values, console);
    } else {
      const guess = nearestWord(name, [...COMMANDS.keys()]);
      throw new UsageError(
        `"${name}" is not a command. ${guess ? `Perhaps "${guess}" is meant` : `They are ${[...COMMANDS.keys()].join(", ")}`}.`,
      );
    }
    return name === undefined ? MISUSE : SUCCESS;
  } catch (error) {
    show("");
    stderr.write(`babylon-terrain: ${printable(withFlagNames(messageOf(error))).replace(/\s*\n\s*/g, " ")}\n`);
    return error instanceof UsageError ? MISUSE : FAILURE;
  }
}
