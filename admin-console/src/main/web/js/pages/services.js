import {get} from '../api.js';
import {h, icon} from '../dom.js';
import {bytes, number} from '../format.js';
import {toService} from '../links.js';
import {live} from '../live.js';
import {create, restore} from '../service-actions.js';
import {may} from '../session.js';
import {badge, button, card, empty, heading, paged, stats, table} from '../widgets.js';

export function stateBadge({state, migration, upstream}) {
  if (migration && !['done', 'failed'].includes(migration.phase)) return badge('migrating', 'warn');
  return [
    badge(state, {open: 'good', unloaded: ''}[state] ?? 'bad'),
    upstream && [' ', upstream.error ? badge('relay, cut off', 'warn') : badge('relay')],
  ];
}

export function servicesPage() {
  const place = {start: 0};
  const withList = action => async () => action(await get('/services'));
  return [
    heading('Services', 'Each is one graph of objects, with its own roots and its own collector.', may('admin') && [
      button('Restore', withList(restore)),
      button([icon('plus'), 'New service'], withList(create), 'primary'),
    ]),
    live(() => get('/services'), ({services}) => services.length ? [totals(services), list(services, place)] : card({},
      may('admin')
        ? empty('No services yet', 'Create one and import a file into it, or restore a backup.', button('Create a service', withList(create), 'primary'))
        : empty('No services yet', 'Ask an admin to create one.')), {every: 3000}),
  ];
}

function totals(services) {
  const sum = member => d3.sum(services, service => service[member]);
  return stats(
    ['Services', number(services.length)],
    ['Objects', number(sum('objects'))],
    ['Size', bytes(sum('bytes'))],
    ['Commits a minute', number(sum('commitsLastMinute'))]);
}

function list(services, place) {
  return card({}, paged(services, 50, part => table([
    ['Name', service => h('a', {href: toService(service.name)}, h('strong', {}, service.name))],
    ['State', stateBadge],
    ['Storage', service => service.storage],
    ...services.some(service => service.node) ? [['Node', service => h('code', {}, service.node)]] : [],
    ['Objects', service => number(service.objects), 'number'],
    ['Size', service => bytes(service.bytes), 'number'],
    ['Commits a minute', service => number(service.commitsLastMinute), 'number'],
  ], part), place));
}
