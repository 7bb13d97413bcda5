import {post, servicePath} from '../api.js';
import {ask, choice, field} from '../dialogs.js';
import {h} from '../dom.js';
import {count, duration, moment, number} from '../format.js';
import {may} from '../session.js';
import {badge, button, card, empty, loading, muted, notice, paged, table, toast} from '../widgets.js';

const DETECTORS = [
  ['cuts', 'Cuts: gather all summaries'],
  ['algebra', 'Algebra: follow the references'],
  ['backtrace', 'Backtrace: ask back for a root'],
];

const OUTCOMES = {
  'reclaimed': ['reclaimed', 'good'],
  'nothing-found': ['nothing found'],
  'called-off': ['called off', 'warn'],
};

export function cyclesCard(service, searches, directory, place, done) {
  return card({
    title: 'Cycles',
    about: 'Garbage that spans services keeps itself alive until a search finds it.',
    actions: may('admin') && button('Search for cycles', () => search(service, directory, done)),
  }, searches.length
    ? paged(searches, 10, part => searchTable(part, directory), place)
    : empty('No searches yet', 'Those that start here are listed until the service closes; automatic ones only if they find something.'));
}

export function frozenNotice(service, frozen, done) {
  return notice('warn', h('div', {class: 'spread'},
    h('p', {}, h('strong', {}, `${count(frozen, 'object')} ${frozen === 1 ? 'is' : 'are'} frozen`),
      ' until the services of a garbage cycle agree. That ends by itself once all of them answer.'),
    may('admin') && button('Abandon', () => abandon(service, done), 'danger')));
}

function searchTable(searches, directory) {
  return table([
    ['Started', run => moment(run.started)],
    ['Detector', run => [run.detector, run.automatic && muted(' · automatic')]],
    ['Outcome', run => [badge(...OUTCOMES[run.outcome] ?? [run.outcome]), muted(absences(run, directory))], 'wrap'],
    ['Across', run => run.services.length ? titles(run.services, directory) : muted('–'), 'wrap wide'],
    ['References', run => number(run.references), 'number'],
    ['Reclaimed', run => number(run.reclaimed), 'number'],
    ['Took', run => duration(run.millis), 'number'],
  ], searches);
}

const titles = (identities, directory) => identities.map(identity => directory.title(identity)).sort().join(', ');

function absences({silent, paused}, directory) {
  return (silent.length ? ` No answer from ${titles(silent, directory)}.` : '')
    + (paused.length ? ` The collector is paused in ${titles(paused, directory)}.` : '');
}

function search(service, directory, done) {
  ask({title: 'Search for cycles', verb: 'Search', submit: async ({detector, suspect}, {show}) => {
    show(loading('Asking the other services…'));
    const run = await post(`${servicePath(service)}/gc/cycles`, {detector, wait: true, suspect: suspect.replace(/\D/g, '') || undefined});
    const absent = absences(run, directory);
    toast(summary(run) + absent, absent || run.outcome === 'called-off' ? 'warn' : 'good');
    done();
  }},
  h('p', {}, 'The garbage that it finds is reclaimed in every service. Clients keep working.'),
  choice('Detector', 'detector', DETECTORS, {hint: 'All are safe. Automatic searches use cuts.'}),
  field('Suspect', {name: 'suspect', pattern: '\\s*#?[0-9]+\\s*', inputmode: 'numeric', placeholder: 'Object id'},
    'Optional. Only garbage that leads to this object is reclaimed.'));
}

function summary({outcome, reclaimed, services}) {
  if (outcome === 'reclaimed') return `Reclaimed ${count(reclaimed, 'object')} across ${count(services.length, 'service')}.`;
  return outcome === 'called-off' ? 'The search was called off: the cycle was touched meanwhile, or a service could not take part.' : 'No garbage cycle was found.';
}

function abandon(service, done) {
  ask({title: 'Stop waiting for the other services?', verb: 'Abandon', danger: true, submit: async () => {
    await post(`${servicePath(service)}/gc/cycles/abandon`);
    toast('Nothing is frozen any more.');
    done();
  }},
  notice('warn', 'If other services have reclaimed their part of the cycle, the thawed objects refer to nothing there.'),
  h('p', {}, 'Do this only if a service is lost for good.'));
}
