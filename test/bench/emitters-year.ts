// A year of a band that is watched for an hour a day: seven residents, and visitors who come once.
// It exits with 1 if a resident is lost, split or called new, or if time or memory keep growing. [--days 365] [--visitors 40]
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Random } from '../../core/random.ts';
import { newRegister, ordinaryTraffic, play } from '../support/emitters.ts';
import { cpuSeconds, flags } from './measure.ts';

const { days, visitors } = flags({ days: 365, visitors: 40 });
/** The sensors' drift goes on from day to day, and comes round in eight. */
const [WATCH_SECONDS, CYCLE_DAYS] = [3927, 8];
const PARTS = 8;
setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');
const [register, random] = [newRegister(), new Random(1)];
const dayCount = PARTS * Math.ceil(Number(days) / PARTS);
/** Visitors use a band of their own, so that whatever else is listed must be a resident. */
const BAND = { lowHz: 400e6, highHz: 436e6 };
const residents = () => register.listed().filter(({ extent }) => extent.highHz > 432e6);

function playDay(day) {
  const visits = Array.from({ length: Number(visitors) }, () => ({
    at: (WATCH_SECONDS - 10) * random.uniform(),
    seconds: 0.2 + 3 * random.uniform(),
    hz: 401e6 + 30e6 * random.uniform(),
    widthHz: 5e3 * 4 ** (2 * random.uniform()),
    db: -40 + 20 * random.uniform(),
  }));
  const [from, skipped] = [86_400 * day, WATCH_SECONDS * (day % CYCLE_DAYS)];
  const usual = ordinaryTraffic(day, skipped + WATCH_SECONDS)
    .filter(({ at, seconds }) => at >= skipped || seconds === Infinity)
    .map((each) => ({ ...each, at: Math.max(0, each.at - skipped) }));
  const sent = [...usual, ...visits].map((each) => ({ ...each, at: from + each.at }));
  play(register, sent, { from, to: from + WATCH_SECONDS, band: BAND });
  register.roster.takeChanges();
}

const rows = [];
let firstIds;
for (let day = 0; day < dayCount;) {
  const seconds = cpuSeconds(() => {
    for (const end = day + dayCount / PARTS; day < end; day++) {
      playDay(day);
      firstIds ??= residents().map(({ record }) => record.id);
    }
  });
  const storedBytes = JSON.stringify([...register.roster.all()].map((entry) => register.recordOf(entry))).length;
  collectGarbage();
  rows.push({
    day,
    listed: register.listed().length,
    residents: residents().length,
    'CPU s': Math.round(seconds),
    'heap MB': Math.round(process.memoryUsage().heapUsed / 1e6),
    'stored MB': Number((storedBytes / 1e6).toFixed(1)),
  });
}
console.table(rows);
const last = residents().map((entry) => register.describe(entry));
console.table(last.map(({ status, summary, events }) => ({ status, summary, events })));
const checks = {
  'the residents are seven, and known': last.length === 7 && last.every(({ status }) => status === 'known'),
  'they keep their ids': firstIds.every((id) => register.roster.get(id)),
  'memory is flat at the end': rows.at(-1)['heap MB'] <= 1.1 * rows.at(-2)['heap MB'],
  'a day costs at most twice what it first did': rows.at(-1)['CPU s'] <= 2 * rows[0]['CPU s'],
};
console.table(checks);
if (Object.values(checks).includes(false)) process.exitCode = 1;
