// Plain records, as from a topic, whose forecasts are right whatever the model is.

export const hour = (t) => new Date(Date.UTC(2024, 0, 1, t)).toISOString();

/** A healthy record of row `t`, which `more` may change. */
export function plain(t, more = {}) {
  const { actual = 49 + (t % 3) } = more;
  return { index: t, time: hour(t), actual, predicted: 50, score: Math.abs(actual - 50), ...more };
}

export const upTo = (length) => Array.from({ length }, (_, t) => t);

/** Each hour's records of these keys. `change` gives what differs, or null for a record that never comes. */
export function fleet(keys, hours, change = () => ({})) {
  const rows = new Map();
  return upTo(hours).flatMap((t) =>
    keys.flatMap((key) => {
      const more = change(t, key);
      if (more === null) return [];
      rows.set(key, (rows.get(key) ?? -1) + 1);
      return [plain(t, { index: rows.get(key), key, ...more })];
    }),
  );
}
