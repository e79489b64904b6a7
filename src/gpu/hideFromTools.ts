/** Keeps what a terrain makes for itself out of saved scenes and out of the inspector's tree. */
export function hideFromTools<Part extends object>(part: Part): Part {
  return Object.assign(part, { doNotSerialize: true, reservedDataStore: { hidden: true } });
}
