/** What terrains have made for themselves, and free themselves. */
export const terrainParts = new WeakSet<object>();

/** Keeps what a terrain makes for itself out of saved scenes, asset containers and the inspector's tree. */
export function hideFromTools<Part extends object>(part: Part): Part {
  terrainParts.add(part);
  return Object.assign(part, { doNotSerialize: true, reservedDataStore: { hidden: true } });
}
