import {call, exactly, get, servicePath} from '../api.js';
import {tone} from '../charts.js';
import {h, icon, replace} from '../dom.js';
import {bytes, number} from '../format.js';
import {go, toObject} from '../links.js';
import {live} from '../live.js';
import {removeRoot, setRoot} from '../objects/roots.js';
import {plainKey} from '../objects/stored.js';
import {Values} from '../objects/values.js';
import {importFile} from '../service-actions.js';
import {may} from '../session.js';
import {button, card, empty, muted, paged, table} from '../widgets.js';

/** Counting reads every object, so a larger store is counted only on request. */
const COUNTED_UNASKED = 200_000;

export function objectsTab({name, service}) {
  return [idForm(name), h('div', {class: 'columns top'}, roots(name), types(name, service.objects))];
}

export function idForm(name) {
  const input = h('input', {name: 'id', required: true, pattern: '\\s*#?[0-9]+\\s*', inputmode: 'numeric', size: 12, placeholder: 'Object id', 'aria-label': 'Object id'});
  return h('form', {class: 'row', onsubmit: event => {
    event.preventDefault();
    go(toObject(name, input.value.replace(/\D/g, '')));
  }}, input, h('button', {class: 'button'}, 'Open'));
}

function roots(name) {
  const values = new Values(name);
  const place = {start: 0};
  const list = live(() => call('GET', `${servicePath(name)}/roots`, {reviver: exactly}), ({roots}) => Object.keys(roots).length
    ? paged(Object.keys(roots), 25, keys => table([
      ['Name', key => h('strong', {}, plainKey(key)), 'wrap'],
      ['Value', key => values.value(roots[key], 2), 'wrap'],
      ['', key => may('writer') && button('Remove', () => removeRoot(name, key, plainKey(key), list.refresh), 'quiet danger',
        {'aria-label': `Remove the root ${plainKey(key)}`}), 'number'],
    ], keys), place)
    : empty('No roots', 'Without a root, only clients keep objects alive.', may('writer') && button('Import a file', () => importFile(name))));
  return card({
    title: 'Roots',
    about: 'An object lives while a root, a client or a peer reaches it.',
    actions: may('writer') && button([icon('plus'), 'Set root'], () => setRoot(name, '', list.refresh)),
  }, list);
}

function types(name, objects) {
  const counted = () => live(() => get(`${servicePath(name)}/types`), found => found.types.length
    ? paged(found.types, 12, part => typeTable(name, part, found.types[0].objects))
    : empty('No objects', 'Types appear here once something is stored.'), {waiting: 'Counting…'});
  const body = h('div', {}, objects <= COUNTED_UNASKED ? counted()
    : empty('Not counted yet', `Counting reads all ${number(objects)} objects.`, button('Count by type', () => replace(body, counted()))));
  return card({title: 'Types', about: 'All objects, garbage included. A type leads to its oldest object.'}, body);
}

function typeTable(name, counts, most) {
  return table([
    ['Type', count => [
      h('a', {href: toObject(name, count.firstId)}, count.type || muted('All other types')),
      h('div', {class: 'bar', style: {...tone(0), width: `${100 * count.objects / most}%`}}),
    ], 'wrap'],
    ['Objects', count => number(count.objects), 'number'],
    ['Size', count => bytes(count.bytes), 'number'],
  ], counts);
}
