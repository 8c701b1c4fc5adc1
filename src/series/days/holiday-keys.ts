// The ways in which a day comes back each year.
import { weekdayOf } from '../../feed/calendar/step.js';
import { DAY_MS } from '../../feed/time/zone.js';

/** Days from Easter Sunday that are widely kept: Maundy Thursday to Easter Monday, Ascension and Whit Monday. */
const EASTER_DAYS = [-3, -2, -1, 0, 1, 39, 50];

type Keys = readonly [fixed: string, moving: string];

/** Days already named, which all series share. */
const named = new Map<number, Keys>();
const DAYS_KEPT = 4096;

/** Names a day by its date, like 12-25, and by a rule that moves its date, like the 4th Thursday of November. */
export function keysOf(day: number): Keys {
  let keys = named.get(day);
  if (!keys) {
    if (named.size >= DAYS_KEPT) named.clear();
    named.set(day, (keys = name(day)));
  }
  return keys;
}

function name(day: number): Keys {
  const date = new Date(day * DAY_MS);
  const [month, dayOfMonth, weekday] = [date.getUTCMonth() + 1, date.getUTCDate(), weekdayOf(day)];
  const fixed = `${month}-${dayOfMonth}`;
  const fromEaster = day - easterOf(date.getUTCFullYear());
  if (EASTER_DAYS.includes(fromEaster)) return [fixed, `easter ${fromEaster}`];
  // Mondays off are a month's last rather than its 4th. Other days go by their week's Thursday, as Black Friday does.
  if (weekday === 0) {
    const last = new Date((day + 7) * DAY_MS).getUTCDate() <= 7;
    return [fixed, `week ${month} ${last ? 'last' : Math.ceil(dayOfMonth / 7)} 0`];
  }
  return [fixed, `week ${month} ${Math.ceil((dayOfMonth + 3 - weekday) / 7)} ${weekday}`];
}

/** The day of Western Easter Sunday, by the Gregorian computus. */
export function easterOf(year: number): number {
  const century = Math.floor(year / 100);
  const golden = year % 19;
  const age = (19 * golden + 15 + century - Math.floor(century / 4) - Math.floor((8 * century + 13) / 25)) % 30;
  const fullMoon = Date.UTC(year, 2, 21) / DAY_MS + age - (age === 29 || (age === 28 && golden > 10) ? 1 : 0);
  return fullMoon + 7 - ((weekdayOf(fullMoon) + 1) % 7);
}
