import {get, servicePath} from '../api.js';
import {h} from '../dom.js';
import {capitalised, count} from '../format.js';
import {live} from '../live.js';
import {muted, notice} from '../widgets.js';

const SHOWN_AT_EACH_END = 12;

/** The path to an object from what holds it. */
export function retainers(values, id) {
  return live(() => get(`${servicePath(values.service)}/objects/${id}/retainers`), found => found.alive
    ? h('ol', {class: 'path'}, [holder(found.holder), ...steps(found.path, values)].map(step => h('li', {}, step)))
    : notice('warn', 'Nothing holds it. It is garbage, and a collection will reclaim it unless something links to it first.'),
  {waiting: 'Searching from the roots…'});
}

function holder({kind, name}) {
  return h('span', {class: 'holder'}, `${capitalised(kind)} `, h('strong', {}, h('bdi', {}, name)));
}

function steps(path, values) {
  const links = ids => ids.map(id => values.link(id));
  const hidden = path.length - 2 * SHOWN_AT_EACH_END;
  return hidden <= 0 ? links(path)
    : [...links(path.slice(0, SHOWN_AT_EACH_END)), muted(count(hidden, 'more object')), ...links(path.slice(-SHOWN_AT_EACH_END))];
}
