import {get, put, servicePath} from './api.js';
import {ask, checkConfirmed, choice, field} from './dialogs.js';
import {h} from './dom.js';
import {toast} from './widgets.js';

const UNITS = [[86400, 'Days'], [3600, 'Hours'], [60, 'Minutes'], [1, 'Seconds']];

/** History and tags come as snapshots, since older clients know no other kind. Any other holder gives undefined. */
export function pastHolder({kind, name}) {
  if (kind !== 'snapshot') return undefined;
  if (name === 'history') return {what: 'the', title: 'history'};
  return name.startsWith('tag ') ? {what: 'tag', title: name.slice('tag '.length)} : undefined;
}

export async function configureHistory(name) {
  const path = `${servicePath(name)}/commits/settings`;
  const {keepSeconds} = await get(path);
  const [unit] = UNITS.find(([seconds]) => keepSeconds % seconds === 0);
  ask({title: 'History', verb: 'Save', submit: async values => {
    const wanted = Number(values.amount) * Number(values.unit);
    if (wanted < keepSeconds) checkConfirmed(values.typed, name);
    await put(path, {keepSeconds: wanted});
    toast(wanted > 0 ? 'History is on.' : 'History is off.');
  }},
  h('p', {}, 'While a state is kept, it can be read, and the commit that replaced it can be undone. Tags keep their states whatever you set here.'),
  field('Keep the past for', {name: 'amount', type: 'number', required: true, min: 0, value: keepSeconds / unit}, '0 keeps none.'),
  choice('Unit', 'unit', UNITS, {selected: unit}),
  keepSeconds > 0 && field(`To shorten the time, type "${name}"`, {name: 'typed'}, 'What a shorter time leaves out is gone at once.'));
}
