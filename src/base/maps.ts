/** The value under `key`, made and stored on first use. */
export function cached<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

/** The value under a key that an earlier stage is known to have stored. */
export function required<K, V>(map: ReadonlyMap<K, V>, key: K): V {
  const value = map.get(key);
  if (value === undefined) throw new Error("a table lacks an entry that an earlier stage should have made");
  return value;
}

/** Adds to one of a sparse array of lists. */
export function pushAt<T>(lists: T[][], index: number, item: T): void {
  lists[index] ??= [];
  lists[index].push(item);
}
