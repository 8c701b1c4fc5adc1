/** The items that share an id, in the order of each group's first. */
export function groups<Item>(items: readonly Item[], idOf: (item: Item) => string): Item[][] {
  const byId = new Map<string, Item[]>();
  for (const item of items) {
    const id = idOf(item);
    if (!byId.get(id)?.push(item)) byId.set(id, [item]);
  }
  return [...byId.values()];
}
