// A file that is refused never becomes the source, so the panel has no row for the option that would settle it.
import { ask, element, titleOf } from "../ui/dom.js";

/** What each option is given as. */
const OPTIONS: Record<string, "number" | "text" | string[]> = {
  heightFile: "text",
  heightColumn: "text",
  tileYAxis: ["south", "north"],
  columns: "number",
  rows: "number",
  sampleType: ["", "uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64"],
  encoding: ["grey", "terrain-rgb", "terrarium", "gsi", "custom"],
  decimalMark: ["point", "comma"],
};

/** Asks for the options that a refusal names. Undefined where it names none, or the user declines. */
export async function askOptions(refusal: string): Promise<Record<string, string | number> | undefined> {
  const advice = /\bthe options? ".*/s.exec(refusal)?.[0] ?? "";
  const names = Object.keys(OPTIONS).filter((name) => advice.includes(`"${name}"`));
  if (names.length === 0) return undefined;
  const rows = names.map((name) => {
    const kind = OPTIONS[name];
    const control = Array.isArray(kind)
      ? element("select", { name }, ...kind.map((value) => element("option", { value }, value || "detect")))
      : element("input", { name, type: kind });
    return element("label", {}, titleOf(name), control);
  });
  const answer = await ask("How is it to be read?", "Read it", element("p", {}, refusal), ...rows);
  if (!answer) return undefined;
  const valueOf = (name: string, text: string): string | number =>
    name !== "heightFile" && /^\d+$/.test(text) ? Number(text) : text;
  return Object.fromEntries(
    names.flatMap((name) => {
      const text = String(answer.get(name)).trim();
      return text ? [[name, valueOf(name, text)]] : [];
    }),
  );
}
