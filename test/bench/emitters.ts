// How well emitters are grouped and named. [--trials 40 of each kind] [--snr 15] [--scenes FOLDER,FOLDER of recordings with truth]
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCli } from '../support/daemon.ts';
import { modulationTrials } from '../support/emitters.ts';
import { KINDS } from '../support/modulations.ts';
import { flags } from './measure.ts';

const { trials, snr, scenes } = flags({ trials: 40, snr: 15, scenes: '' });
const TRUE_KINDS = { wfm: 'fm', nfm: 'fm', ofdm: 'noise-like', ook: 'ook', morse: 'ook', fsk: 'fsk', lora: 'chirp' };
const SPREAD = { hopper: 'hopping', smps: 'comb', mains: 'impulses', mains_busy: 'impulses' };

function printConfusion(results) {
  const count = (holds) => results.filter(holds).length;
  const row = (kind) =>
    Object.fromEntries(
      [...KINDS, null].map((said) => [said, count((each) => each.kind === kind && each.said === said)]),
    );
  console.table(Object.fromEntries(KINDS.map((kind) => [kind, row(kind)])));
  const [right, unsure] = [count(({ kind, said }) => said === kind), count(({ said }) => said === null)];
  console.log(`Of ${results.length}: ${right} right, ${unsure} null, ${results.length - right - unsure} wrong.`);
  for (const { kind, said, label } of results)
    if (said && said !== kind) console.log(`  ${kind} (${label}) as ${said}`);
}

async function scoreScene(stem, tally) {
  const truth = JSON.parse(readFileSync(`${stem}.truth.json`, 'utf8'));
  const { stdout } = await runCli(['analyze', `${stem}.sigmf-meta`, '--emitters', '--workers', '1']);
  const emitters = stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  const binHz = truth.sampleRateHz / 1024;
  const spurs = truth.transmitters.filter(({ kind }) => kind === 'spur');
  const isSpur = ({ centerHz, bandwidthHz, peakDb }) =>
    spurs.some(
      (spur) => Math.abs(spur.centreHz - centerHz) < 2 * binHz && bandwidthHz < 6 * binHz && peakDb < spur.levelDb + 8,
    );
  const unexplained = new Set(emitters.filter((emitter) => !isSpur(emitter)));
  function check(name, own, periodSeconds) {
    own.forEach((emitter) => unexplained.delete(emitter));
    if (own.length !== 1) console.log(`  ${stem}: ${name} is ${own.length} emitters`);
    const [chief] = own.toSorted((a, b) => b.events - a.events);
    if (periodSeconds) tally.periodErrors.push(Math.abs((chief?.periodSeconds?.value ?? Infinity) / periodSeconds - 1));
    return own.length === 1;
  }
  const pattern = SPREAD[truth.scene];
  if (pattern) {
    const own = emitters.filter((emitter) => emitter.pattern === pattern);
    tally.spread.push(check(pattern, own, truth.notes.dwellSeconds ?? truth.notes.periodSeconds));
  }
  for (const { id, kind, centreHz, bandwidthHz } of truth.transmitters) {
    const [trueKind, sent] = [
      TRUE_KINDS[kind.split('-')[0]],
      truth.emissions.filter(({ transmitter }) => transmitter === id),
    ];
    if (!trueKind || sent.length === 0) continue;
    const near = emitters.filter(
      (each) => each.pattern !== 'impulses' && Math.abs(each.centerHz - centreHz) < Math.max(bandwidthHz / 2, binHz),
    );
    const own = near.every(isSpur) ? near : near.filter((each) => !isSpur(each));
    tally.single.push(check(id, own, truth.scene === 'ism' && sent[1].startSeconds - sent[0].startSeconds));
    tally.kinds.push(...own.map(({ modulation }) => ({ kind: trueKind, said: modulation, label: `${stem} ${id}` })));
  }
  for (const { summary } of unexplained) console.log(`  ${stem}: nothing sent ${summary}`);
  tally.unexplained += unexplained.size;
}

if (Number(trials) > 0) {
  console.log(`Signals at ${snr} dB. Rows are the truth:`);
  printConfusion(
    modulationTrials(
      Array.from({ length: Number(trials) }, (_, k) => 2000 + k),
      { snrDb: Number(snr) },
    ),
  );
}
if (scenes) {
  const tally = { single: [], spread: [], periodErrors: [], kinds: [], unexplained: 0 };
  for (const folder of scenes.split(',')) {
    for (const file of readdirSync(folder).filter((name) => name.endsWith('.truth.json')))
      await scoreScene(join(folder, file.slice(0, -11)), tally);
  }
  const of = (results) => `${results.filter(Boolean).length} of ${results.length}`;
  console.log(
    `Exactly one emitter: ${of(tally.single)} transmitters, and ${of(tally.spread)} hoppers, combs and sparks.`,
  );
  console.log(`Emitters that are neither a transmitter nor a spur: ${tally.unexplained}.`);
  console.log(
    `Periods within 1%: ${of(tally.periodErrors.map((error) => error <= 0.01))}; the worst is off by ${(100 * Math.max(...tally.periodErrors)).toPrecision(2)}%.`,
  );
  printConfusion(tally.kinds);
}
