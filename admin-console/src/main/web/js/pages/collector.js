import {get, post, put, servicePath} from '../api.js';
import {timeChart} from '../charts.js';
import {ask, choice, field} from '../dialogs.js';
import {h} from '../dom.js';
import {bytes, capitalised, count, duration, moment, number} from '../format.js';
import {pastHolder} from '../history.js';
import {live} from '../live.js';
import {partitionMap} from '../partition-map.js';
import {may} from '../session.js';
import {badge, button, card, columns, empty, muted, paged, row, stats, table, toast} from '../widgets.js';

const PHASES = {
  starting: 'Starting',
  indexing: 'Indexing references between partitions',
  marking: 'Marking what is alive',
  sweeping: 'Sweeping the garbage',
  compacting: 'Giving space back',
};

export function collectorTab({name}) {
  const path = servicePath(name);
  const place = {start: 0};
  const steer = verb => async () => {
    await post(`${path}/gc/${verb}`);
    await view.refresh();
  };
  const run = async request => {
    const ended = post(`${path}/gc`, {...request, wait: true});
    view.refresh();
    const report = await ended;
    toast(outcome(report), report.outcome === 'completed' ? 'good' : 'warn');
    await view.refresh();
  };
  const view = live(() => Promise.all([get(`${path}/gc`), get(path), get(`${path}/history`)]), ([gc, service, {samples}]) => [
    activity(gc, may('admin') && [
      button('Collect now', () => run({}), 'primary', {disabled: gc.settings.paused}),
      button('Dry run', () => run({dryRun: true}), '', {disabled: gc.settings.paused}),
      gc.settings.paused ? button('Resume', steer('resume'), '', {'data-key': 'pause'}) : button('Pause', steer('pause'), '', {'data-key': 'pause'}),
      button('Cancel', steer('cancel'), '', {disabled: gc.phase === 'idle'}),
      button('Settings', () => configure(name)),
    ]),
    stats(
      ['Objects', number(service.objects), 'garbage included'],
      ['PRT', number(gc.prt), 'cuts that snapshots need'],
      ['COT', number(gc.cot), 'objects of open transactions'],
      ['IRL', number(gc.irl), 'references between partitions']),
    card({title: 'Partitions', about: `Larger has more objects; warmer has more cut references.${may('admin') ? ' Click one to collect it.' : ''}`},
      partitionMap(gc, may('admin') && (partition => run({partition})))),
    columns(
      card({title: 'Table sizes'}, timeChart(samples, [['PRT', 'prt'], ['COT', 'cot'], ['IRL', 'irl']], number)),
      card({title: 'Space reclaimed'}, timeChart(freed(gc.collections), [['By the runs below', 'bytes']], bytes))),
    card({title: 'Past runs'}, gc.collections.length
      ? paged(gc.collections, 10, runTable, place)
      : empty('No collection yet', 'A dry run counts the garbage, and reclaims nothing.')),
  ], {every: 1000});
  return view;
}

function activity({phase, running, done, total, settings}, controls) {
  const idle = phase === 'idle';
  const words = idle
    ? (settings.automatic ? 'It starts by itself when there may be garbage.' : 'It runs only when asked to.')
    : [running && scope(running), total > 0 && `${number(done)} of at most ${count(total, 'object')}`].filter(Boolean).join(' · ');
  return card({},
    h('div', {class: 'spread'},
      h('div', {},
        row(h('h2', {}, idle ? 'Idle' : PHASES[phase] ?? phase), settings.paused && badge('paused', 'warn')),
        muted(settings.paused ? 'Nothing is collected until it is resumed.' : words)),
      row(controls)),
    !idle && h('progress', total > 0 ? {max: total, value: done} : {}));
}

function scope({partition, dryRun}) {
  return (partition === undefined ? 'Full pass' : `Partition ${partition}`) + (dryRun ? ', dry run' : '');
}

function outcome(report) {
  if (report.outcome !== 'completed') return `The collection ended early: ${report.error ?? report.outcome}.`;
  return report.dryRun
    ? `${number(report.garbage)} of ${count(report.examined, 'object')} are garbage.`
    : `Reclaimed ${number(report.reclaimed)} of ${count(report.examined, 'object')}.`;
}

/** The running total, oldest first. */
function freed(collections) {
  let sum = 0;
  return collections.toReversed().flatMap(run => [
    {time: run.started, bytes: sum},
    {time: new Date(Date.parse(run.started) + run.millis).toISOString(), bytes: sum += run.freedBytes},
  ]);
}

function runTable(runs) {
  return table([
    ['Started', run => moment(run.started)],
    ['Scope', run => [scope(run), run.automatic && muted(' · automatic')], 'wrap'],
    ['Outcome', run => [
      badge(run.outcome, {completed: 'good', failed: 'bad'}[run.outcome]),
      run.error && ` ${capitalised(run.error)}`,
      run.deferred.length > 0 && muted(` held back by ${run.deferred.slice(0, 3).map(holder => pastHolder(holder) ? holder.name : `${holder.kind} ${holder.name}`).join(', ')}`),
    ], 'wrap'],
    ['Examined', run => number(run.examined), 'number'],
    ['Garbage', run => number(run.garbage), 'number'],
    ['Reclaimed', run => number(run.reclaimed), 'number'],
    ['Freed', run => bytes(run.freedBytes), 'number'],
    ['Took', run => duration(run.millis), 'number'],
  ], runs);
}

export async function configure(name) {
  const path = `${servicePath(name)}/gc/settings`;
  const settings = await get(path);
  const amount = (label, member, min, max, hint) =>
    field(label, {name: member, type: 'number', required: true, min, max, value: settings[member]}, hint);
  ask({title: 'Collector settings', verb: 'Save', submit: async ({automatic, ...amounts}) => {
    const numbers = Object.entries(amounts).map(([member, text]) => [member, Number(text)]);
    await put(path, {automatic: automatic === 'yes', ...Object.fromEntries(numbers)});
    toast('The settings are saved.');
  }},
  choice('Collect', 'automatic', [['yes', 'Automatically'], ['no', 'Only when asked']], {selected: settings.automatic ? 'yes' : 'no'}),
  amount('Share of the time while clients work, in percent', 'busyPercent', 1, 100),
  amount('Share of the time otherwise, in percent', 'idlePercent', 1, 100),
  amount('Delay, in seconds', 'delaySeconds', 0, 86400, 'How long automatic runs leave a cut reference or a new object alone.'),
  amount('Least time between automatic full passes, in seconds', 'fullIntervalSeconds', 0));
}
