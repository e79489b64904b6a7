// The types of settings are inferred from their declarations, and so have no comments. This gives each property its help as TSDoc.
import ts from "typescript";
import { loadSource } from "./loadSource.mjs";

/** Every group that a value of the field may be, or be a list of, with its `type` where it has one. */
export function groupsOf(field) {
  switch (field.kind) {
    case "group":
      return [{ group: field }];
    case "variant":
      return Object.entries(field.types).map(([type, group]) => ({ type, group }));
    case "list":
      return groupsOf(field.item);
    case "either":
      return field.alternatives.flatMap(groupsOf);
    default:
      return [];
  }
}

function commentOf({ help, unit, min, max, optional, kind, default: value }) {
  const range = kind === "number" || kind === "range" ? ` From ${min} to ${max}${unit ? ` ${unit}` : ""}.` : "";
  const byDefault = value === undefined || optional || kind === "list" ? "" : ` Default: \`${JSON.stringify(value)}\`.`;
  return `/** ${(help + range + byDefault).replaceAll("*/", "*\\/").replaceAll("@", "\\@")} */`;
}

/** Walks a type beside the groups that it may stand for, and lists [position, comment]. */
function commentsIn(node, groups, comments) {
  if (!ts.isTypeLiteralNode(node)) return ts.forEachChild(node, (child) => commentsIn(child, groups, comments));
  const members = new Map(node.members.filter(ts.isPropertySignature).map((member) => [member.name.text, member]));
  const type = members.get("type")?.type.literal?.text;
  const group = groups.find(
    (each) => each.type === type && [...members.keys()].every((key) => key === "type" || key in each.group.fields),
  )?.group;
  for (const [key, member] of group ? members : []) {
    const field = group.fields[key];
    comments.push([member.getStart(), commentOf(field ?? { help: group.help })]);
    if (field) commentsIn(member.type, groupsOf(field), comments);
  }
  return undefined;
}

/** `text` is the declaration file of the module `file`. */
export async function withFieldDocsAsync(text, file) {
  if (!/export declare const \w+: .*Typed<|export declare const \w+Fields: \{/.test(text)) return text;
  const values = await loadSource(file);
  const comments = [];
  for (const statement of ts
    .createSourceFile("types.d.ts", text, ts.ScriptTarget.Latest, true)
    .statements.filter(ts.isVariableStatement)) {
    const [{ name, type }] = statement.declarationList.declarations;
    const value = values[name.text];
    if (!type || typeof value !== "object") continue;
    const isFieldSet = Object.values(value).every((field) => field?.kind);
    commentsIn(type, groupsOf(isFieldSet ? { kind: "group", fields: value } : value), comments);
  }
  return comments
    .sort(([a], [b]) => b - a)
    .reduce((result, [at, comment]) => `${result.slice(0, at)}${comment} ${result.slice(at)}`, text);
}
