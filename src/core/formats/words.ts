/** The words of a file's or a column's name, in lower case and without accents: "HöheNN_2m" has hohe, nn and m. */
export function wordsOf(name: string): string[] {
  const plain = name.normalize("NFKD").replace(/\p{M}/gu, "");
  return (
    plain
      .replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, "$1$3 $2$4")
      .toLowerCase()
      .match(/[\p{L}\ufffd]+/gu) ?? []
  );
}
