// Made-up series of the kinds that people forecast. When a kind of series is forecast badly, mend it here.
import {
  bursts,
  noise,
  type Part,
  roughHours,
  season,
  seasons,
  type Setting,
  shape,
  shifts,
  smoothed,
  sum,
  trend,
  walk,
  wander,
  week,
} from './parts.js';

type Recipe = (setting: Setting) => Part;

const softExp = (power: number): number => Math.exp(7 * Math.tanh(power / 7));

/** Levels that wander over several spans at once, as most real ones do. */
function levels({ draw, rows }: Setting, size: number): Part {
  const count = draw.pick([1, 2, 2, 3, 3]);
  return sum(
    ...Array.from({ length: count }, () => wander(draw, size * draw.scale(0.15, 1.5), draw.scale(1, 3 * rows))),
  );
}

/** A bit of everything, added up or multiplied. */
const mixture: Recipe = (setting) => {
  const { draw, rows, cycle } = setting;
  const [rough, jitter] = [roughHours(setting, 0.3), smoothed(draw, 0.15, noise(draw, draw.scale(0.02, 1.5)))];
  const signal = sum(
    seasons(setting, draw.scale(0.2, 5), draw.scale(0.02, 0.5), 0.75),
    season(draw, Math.round(draw.scale(3, 200)), draw.maybe(0.06, 0.5, 4), draw.scale(0.02, 0.3)),
    smoothed(draw, 0.25, levels(setting, draw.scale(0.3, 2))),
    trend(setting, (draw.sign(0.7) * draw.maybe(0.3, 1, 25)) / rows, 0.7),
    shifts(setting, draw.scale(1, 8), draw.maybe(0.3, 0.5, 8)),
    bursts(draw, draw.sign(0.75) * draw.scale(1, 12), draw.maybe(0.3, 0.001, 0.06), draw.scale(1, 2 + cycle / 2)),
    (row) => rough(row) * jitter(row),
  );
  const [gain, base, cut] = [draw.scale(0.02, 0.4), draw.chance(0.7) ? draw.scale(8, 100) : 0, draw.uniform(-2, 1.5)];
  return draw.pick<Part>([
    (row) => base + signal(row),
    (row) => base + signal(row),
    (row) => softExp(gain * signal(row)),
    (row) => softExp(gain * signal(row)),
    (row) => Math.max(0, signal(row) - cut),
  ]);
};

/** Power, heat or requests: a strong week, and weather that lifts some hours more than others. */
const load: Recipe = (setting) => {
  const { draw, day, rows } = setting;
  const usual = week(setting, draw.scale(0.07, 0.45), draw.scale(0.03, 0.3), 0.75);
  const weather = wander(draw, draw.scale(0.015, 0.15), day * draw.scale(0.7, 6), true);
  const [exposed, exposure] = [shape(draw, Math.max(2, day), 'waves'), day > 1 ? draw.uniform(0, 0.7) : 0];
  const others = sum(
    wander(draw, draw.scale(0.02, 0.25), day * draw.scale(15, 150), true),
    wander(draw, draw.scale(0.003, 0.06), Math.max(1, day * draw.scale(0.04, 0.5))),
    trend(setting, (draw.sign(0.7) * draw.maybe(0.25, 0.05, 0.8)) / rows, 0.4),
    bursts(draw, draw.sign() * draw.scale(0.1, 0.6), draw.maybe(0.3, 0.001, 0.02), draw.scale(1, 6)),
    noise(draw, draw.scale(0.001, 0.06)),
  );
  const rest = smoothed(draw, day > 1 ? 0.65 : 0, others);
  const multiplies = draw.chance(0.65);
  return (row) => {
    const total = usual(row) + weather(row) * (1 + exposure * exposed(row)) + rest(row);
    return multiplies ? Math.exp(total) : 1 + total;
  };
};

/** Trips, visits or orders: counts that follow the day, with good and bad days. */
const traffic: Recipe = (setting) => {
  const { draw, day, rows } = setting;
  const usual = week(setting, draw.scale(0.3, 1.3), draw.scale(0.01, 0.2), 0.8);
  const days = sum(
    wander(draw, draw.scale(0.03, 0.3), day * draw.scale(0.2, 4)),
    wander(draw, draw.scale(0.03, 0.4), rows * draw.scale(0.1, 2)),
    bursts(
      draw,
      draw.sign(0.3) * draw.scale(0.4, 1.5),
      draw.maybe(0.5, 0.02, 0.2) / day,
      1 + day * draw.scale(0.05, 0.6),
    ),
  );
  const [mean, spread, closed] = [
    draw.scale(0.5, 1000),
    draw.scale(0.02, 0.5),
    draw.chance(0.3) ? draw.uniform(0.3, 0.8) : 0,
  ];
  return (row) =>
    draw.poisson(mean * Math.max(0, softExp(usual(row)) - closed) * softExp(days(row)) * draw.factor(spread));
};

/** CPU, latency or bytes: flat for long, with spikes, jobs, deployments and busy spells. */
const server: Recipe = (setting) => {
  const { draw, day, rows } = setting;
  const quiet = draw.scale(0.01, 0.4);
  const signal = sum(
    week(setting, quiet * draw.maybe(0.5, 0.3, 5), draw.scale(0.05, 0.6), 0.4),
    season(
      draw,
      draw.pick([day, day, Math.max(2, day / 24), Math.round(draw.scale(3, 100))]),
      quiet * draw.maybe(0.35, 0.5, 4),
      0.1,
      'peaks',
    ),
    wander(draw, quiet * draw.maybe(0.8, 0.1, 2), draw.scale(2, 2 * rows)),
    shifts(setting, draw.scale(0.1, 1.5), draw.maybe(0.55, 0.5, 15)),
    noise(draw, quiet, 0.7),
  );
  const spikes = bursts(draw, draw.scale(0.3, 30), draw.maybe(0.75, 0.001, 0.15), draw.scale(1, 4));
  const spells = bursts(draw, draw.scale(0.5, 20), draw.maybe(0.4, 0.0005, 0.02), draw.scale(4, 150));
  const [ceiling, grain] = [draw.chance(0.3) ? draw.scale(2, 30) : Infinity, draw.maybe(0.2, 0.3, 3) * quiet];
  return (row) => {
    const value = Math.min(ceiling, softExp(signal(row)) * (1 + spells(row)) + spikes(row));
    return grain ? grain * Math.round(value / grain) : value;
  };
};

/** Speeds, or the sun's power: at a bound most of the time, and away from it at some hours, by a depth that varies. */
const bounded: Recipe = (setting) => {
  const { draw, day } = setting;
  const pressure = sum(
    week(setting, 1, draw.scale(0.03, 0.3), 0.6),
    wander(draw, draw.scale(0.15, 0.9), Math.max(1, day * draw.scale(0.02, 0.4))),
  );
  const [from, steep, jitter] = [draw.uniform(-0.3, 1.8), draw.scale(0.3, 3), noise(draw, draw.scale(0.01, 0.12), 0.8)];
  const cloud = wander(draw, draw.scale(0.1, 0.6), day * draw.scale(0.1, 2));
  const jams = draw.chance(0.6);
  return (row) => {
    const depth = Math.tanh(steep * Math.max(0, pressure(row) - from));
    return jams
      ? Math.max(0.05, 1.3 - depth - Math.abs(jitter(row)))
      : depth * Math.exp(jitter(row) - Math.abs(cloud(row)));
  };
};

/** Turnover, output or patients: growth that comes and goes, with a season in proportion. */
const economy: Recipe = (setting) => {
  const { draw, year } = setting;
  const root = Math.sqrt(year);
  const rough = draw.scale(0.005, 0.25) / (year < 2 ? 2 : 1);
  const signal = sum(
    trend(setting, (draw.sign(0.8) * draw.maybe(0.8, 0.01, 0.12)) / year, draw.scale(0.4, 1.6)),
    walk(draw, noise(draw, draw.scale(0.012, 0.15) / root)),
    wander(draw, draw.maybe(0.6, 0.01, 0.12), year * draw.scale(0.2, 4)),
    seasons(setting, draw.scale(0.015, 0.3), draw.scale(0.03, 0.4), 0.8),
    shifts(setting, draw.scale(0.05, 0.4), draw.maybe(0.25, 0.5, 3)),
    noise(draw, rough, 0.35),
  );
  const [linear, count] = [draw.chance(0.4), draw.maybe(0.2, 8, 500)];
  return (row) => {
    const power = signal(row);
    const value = linear && power > 0 ? 1 + power : softExp(power);
    return count ? draw.poisson(count * value) : value;
  };
};

/** One item's sales: rare or brisk, in lots, with promotions, empty shelves, a launch and an end. */
const sales: Recipe = (setting) => {
  const { draw, rows, day } = setting;
  const demand = sum(
    seasons(setting, draw.scale(0.05, 0.5), draw.scale(0.02, 0.2), day < 1 ? 0.5 : 0.8),
    wander(draw, draw.scale(0.08, 0.8), rows * draw.scale(0.03, 2)),
    wander(draw, draw.maybe(0.5, 0.05, 0.4), draw.scale(1, 15)),
    trend(setting, (draw.sign(0.4) * draw.maybe(0.3, 0.3, 2)) / rows, 0.5),
    bursts(draw, draw.scale(0.4, 1.6), draw.maybe(0.4, 0.01, 0.12), draw.scale(1, 12)),
  );
  const empty = bursts(draw, 1, draw.maybe(0.25, 0.001, 0.02), draw.scale(3, 60));
  const [mean, spread, lot] = [
    draw.chance(0.5) ? draw.scale(0.04, 1.5) : draw.scale(1, 200),
    draw.scale(0.05, 0.6),
    draw.maybe(0.4, 0.3, 5),
  ];
  const launch = draw.chance(0.12) ? draw.uniform(0, 0.6) * rows : 0;
  return (row) => {
    const orders = draw.poisson(mean * softExp(demand(row)) * draw.factor(spread));
    return empty(row) > 0.3 || row < launch ? 0 : orders + draw.poisson(orders * lot * draw.factor(0.5));
  };
};

/** Views or claims: a level with a long memory, and news that multiplies it and then fades. */
const attention: Recipe = (setting) => {
  const { draw } = setting;
  const usual = sum(
    seasons(setting, draw.scale(0.03, 0.3), 0.15, 0.7),
    levels(setting, draw.scale(0.1, 0.6)),
    shifts(setting, 0.7, draw.maybe(0.3, 0.5, 4)),
    noise(draw, draw.scale(0.03, 0.4), 0.7),
  );
  const news = bursts(draw, draw.scale(0.7, 20), draw.scale(0.002, 0.04), draw.scale(1.2, 12));
  const [mean, rise] = [draw.scale(3, 5000), draw.chance(0.6) ? 1 : draw.uniform(0.3, 0.8)];
  let heard = 0;
  return (row) => draw.poisson(mean * softExp(usual(row)) * (1 + (heard += rise * (news(row) - heard))));
};

/** A queue, a day's takings or a quota: what arrives piles up, and is worked off or cleared on a schedule. */
const backlog: Recipe = (setting) => {
  const { draw, day } = setting;
  const arrivals = sum(
    week(setting, draw.scale(0.3, 1.5), 0.15, 0.9),
    wander(draw, draw.scale(0.1, 1), day * draw.scale(0.1, 3)),
  );
  const [period, cleared] = [Math.round(day > 1 && draw.chance(0.35) ? day : 7 * day), draw.chance(0.65)];
  const [at, mean, spread, drain] = [
    Math.floor(draw.uniform(0, period)),
    draw.scale(0.3, 100),
    draw.scale(0.1, 1.2),
    draw.maybe(0.6, 0.02, 0.4),
  ];
  const closed = draw.chance(0.6) ? draw.uniform(0.3, 1) : 0;
  let waiting = 0;
  return (row) => {
    const arrived = draw.poisson(mean * Math.max(0, softExp(arrivals(row)) - closed) * draw.factor(spread));
    const left = cleared && row % period === at ? 0 : waiting - draw.poisson((drain || (cleared ? 0 : 0.1)) * waiting);
    return (waiting = Math.max(0, left) + arrived);
  };
};

/** Passengers, pupils or visitors: a firm week, and a year with holiday seasons that come back much as they were. */
const commuters: Recipe = (setting) => {
  const { draw, rows, year, day } = setting;
  const seasonsOff = Array.from({ length: draw.pick([1, 2, 3, 4]) }, () => [
    draw.uniform(0, year),
    day * draw.scale(3, 30),
    draw.sign(0.25) * draw.scale(0.08, 0.6),
  ]);
  const strength = wander(draw, draw.scale(0.03, 0.3), year, true);
  const signal = sum(
    day < 1 ? () => 0 : week(setting, draw.scale(0.05, 0.35), draw.scale(0.02, 0.12), 1),
    season(draw, year, draw.scale(0.01, 0.25), 0.15, 'waves'),
    (row) =>
      (1 + strength(row)) *
      seasonsOff.reduce(
        (total, [at, width, height]) =>
          total + height * Math.exp(-((((row - at + 1.5 * year) % year) - year / 2) ** 2) / (2 * width * width)),
        0,
      ),
    trend(setting, (draw.sign(0.7) * draw.maybe(0.6, 0.03, 0.4)) / rows, 0.5),
    wander(draw, draw.scale(0.005, 0.08), draw.scale(2, 200)),
    noise(draw, draw.scale(0.01, 0.1)),
  );
  return (row) => softExp(signal(row));
};

const price: Recipe = ({ draw }) => {
  const step = draw.scale(0.002, 0.05);
  const path = walk(
    draw,
    sum(noise(draw, step, 0.85), wander(draw, step * draw.maybe(0.3, 0.03, 0.15), draw.scale(10, 500))),
  );
  return (row) => softExp(path(row));
};

/** Cases, users or bytes so far: the sum of a rate that is never negative, and that comes in waves. */
const total: Recipe = (setting) => {
  const { draw, rows } = setting;
  const waves = sum(
    wander(draw, draw.scale(0.2, 2.2), rows * draw.scale(0.05, 0.7), true),
    seasons(setting, draw.scale(0.1, 0.5), 0.1, 0.4),
  );
  const [mean, spread, start] = [
    draw.scale(0.03, 500),
    draw.scale(0.05, 0.8),
    draw.chance(0.5) ? draw.uniform(0, 0.5) * rows : 0,
  ];
  let value = start > 0 ? 0 : mean * rows * draw.maybe(0.5, 0.1, 5);
  return (row) => (value += row < start ? 0 : draw.poisson(mean * softExp(waves(row)) * draw.factor(spread)));
};

/** Shapes whose future a person can see at a glance. */
const plain: Recipe = (setting) => {
  const { draw, rows, cycle } = setting;
  const size = draw.scale(0.002, 0.3);
  const faint = draw.chance(0.06) ? 0 : size;
  const slope = draw.sign(0.75) / rows;
  const [power, tooth, loose] = [
    draw.sign(0.85) * draw.scale(0.7, 6),
    rows * draw.scale(0.04, 0.4),
    draw.maybe(0.5, 0.05, 0.3),
  ];
  let [fill, pace, turned] = [0, 1, 0];
  const [turns, steep] = [shifts(setting, 2.5, draw.scale(0.7, 3)), draw.sign() * size * draw.scale(0.05, 2)];
  const level = draw.pick<Part>([
    () => 0,
    () => 0,
    (row) => 3 * slope * row,
    (row) => 3 * slope * row,
    (row) => 3 * slope * row,
    (row) => (turned += slope * (1 + turns(row))),
    (row) => (turned += slope * turns(row)),
    (row) => (turned += steep * turns(row)),
    (row) => (turned += steep * (0.5 + turns(row))),
    sum((row) => 2 * slope * row, shifts(setting, 1, draw.scale(0.7, 4))),
    shifts(setting, size * draw.scale(3, 80), draw.scale(0.7, 6)),
    shifts(setting, size * draw.scale(15, 100), draw.scale(0.7, 3)),
    shifts(setting, size * draw.scale(3, 80), draw.scale(0.7, 6)),
    bursts(draw, draw.sign() * size * draw.scale(8, 80), draw.scale(1, 5) / rows, draw.scale(1, 12)),
    walk(draw, () => size * 5 * draw.normal()),
    wander(draw, size * draw.scale(1, 10), draw.scale(1, 30), false),
    () => {
      if ((fill += pace / tooth) > 1) [fill, pace] = [0, draw.factor(loose)];
      return fill;
    },
  ]);
  const cycles = seasons(setting, size * draw.scale(1, 30), 0, 1);
  const seasonal =
    cycle > 1 && draw.chance(0.6)
      ? setting.day < 1
        ? cycles
        : week(setting, size * draw.scale(1, 30), 0, setting.day > 1 ? 0.5 : 1)
      : () => 0;
  const base = draw.pick([
    0,
    draw.scale(3, 50),
    draw.scale(3, 50),
    size * draw.scale(60, 400),
    size * draw.scale(60, 400),
  ]);
  if (draw.chance(0.1))
    return (row) => Math.exp((power * row) / rows + 0.2 * Math.tanh(seasonal(row)) + 0.3 * faint * draw.normal());
  const rough = roughHours(setting, 0.4);
  const multiplies = base > 0 && draw.chance(0.25);
  return (row) => {
    const height = base + level(row);
    return height + seasonal(row) * (multiplies ? Math.abs(height) / base : 1) + faint * rough(row) * draw.normal();
  };
};

const FINE = ['1m', '5m', '5m', '10m', '15m', '30m', '30m', '1h', '1h', '1h', '1h', '1h', '1h'];
const SLOW = ['1w', '1w', '1mo', '1mo', '1mo', '1mo', '3mo', '1y', '1y'];
const ANY = [...FINE.slice(2), '5m', '1d', '1d', '1d', '1d', '1d', '1d', '1d', ...SLOW];

/** Each recipe, with how often it is drawn and the steps that it comes in. */
export const RECIPES: [recipe: Recipe, share: number, steps: readonly string[]][] = [
  [mixture, 18, ANY],
  [load, 11, [...FINE.slice(3), '1d', '1d', '1d']],
  [traffic, 5, [...FINE.slice(4), '1d', '1d', '1d']],
  [server, 6, [...FINE, '1m', '5m', '5m']],
  [bounded, 3, FINE],
  [economy, 22, [...SLOW, '1d']],
  [sales, 18, ['1h', '1d', '1d', '1d', 'years of days', '1w', '1w', '1mo', '1mo', '1mo']],
  [backlog, 3, ['30m', '1h', '1h', '1h', '1d']],
  [commuters, 4, ['years of days', 'years of days', '1w']],
  [attention, 4, ['1h', '1d', '1d', '1d', '1w']],
  [price, 3, ['5m', '1h', '1d', '1d', '1d', '1w', '1mo']],
  [total, 3, ['1h', '1d', '1d', '1d', '1w']],
  [plain, 21, [...ANY, '1d', '1d', '1h']],
];
