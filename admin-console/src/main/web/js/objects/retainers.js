import {get, servicePath} from '../api.js';
import {h} from '../dom.js';
import {capitalised, count} from '../format.js';
import {pastHolder} from '../history.js';
import {toService} from '../links.js';
import {live} from '../live.js';
import {replicaKind} from '../replicas.js';
import {muted, notice, stack} from '../widgets.js';
import {Values} from './values.js';

const SHOWN_AT_EACH_END = 12;

/** The path to an object from what holds it, through other services if need be. */
export function retainers(values, id) {
  async function load() {
    const found = await get(`${servicePath(values.service)}/objects/${id}/retainers`);
    return {found, directory: found.beyond?.length > 0 && await values.directory()};
  }

  return live(load, ({found, directory}) => {
    if (!found.alive) return notice('warn', 'Nothing holds it. It is garbage, and a collection will reclaim it unless something links to it first.');
    if (directory) return legs(found, values, directory);
    const path = chain(holder(found.holder), found.path, id => values.link(id));
    return found.holder.kind === 'peer' && !found.rooted ? stack(path, doubt(found.rooted, values.service)) : path;
  }, {waiting: 'Searching from the roots…'});
}

/** A line for each service, from the root down. A leg's identity is in the holder of the leg before it. */
function legs(found, values, directory) {
  const all = [{...found, service: values.service}, ...found.beyond];
  const linkIn = identity => {
    const local = directory.local(identity);
    const there = local && new Values(local);
    return id => there ? there.link(id) : h('a', {href: directory.link(identity, id)}, `#${id}`);
  };
  return h('dl', {class: 'fields legs'}, all.map((leg, index) => [
    h('dt', {}, 'in ', h('strong', {}, leg.service)),
    h('dd', {}, chain(
      index === all.length - 1 ? holder(leg.holder) : h('span', {class: 'crossing'}, `from ${all[index + 1].service}`),
      leg.path,
      index === 0 ? id => values.link(id) : linkIn(all[index - 1].holder.id))),
  ]).reverse());
}

function doubt(rooted, service) {
  return rooted === false
    ? notice('warn', 'No root or client reaches it in any service. It goes once the peer has collected, or, if it hangs on a cycle, with a ',
      h('a', {href: toService(service, 'peers')}, 'search for cycles'), '.')
    : notice('warn', 'What holds it there is not known: a service did not answer, or cannot be asked from here. It stays while the peer refers to it.');
}

function holder({kind, name}) {
  const {what, title} = kind === 'replica' ? replicaKind(name) : pastHolder({kind, name}) ?? {what: kind, title: name};
  return h('span', {class: 'holder'}, `${capitalised(what)} `, h('strong', {}, h('bdi', {}, title)));
}

function chain(start, path, link) {
  const links = ids => ids.map(id => link(id));
  const hidden = path.length - 2 * SHOWN_AT_EACH_END;
  const steps = hidden <= 0 ? links(path)
    : [...links(path.slice(0, SHOWN_AT_EACH_END)), muted(count(hidden, 'more object')), ...links(path.slice(-SHOWN_AT_EACH_END))];
  return h('ol', {class: 'path'}, [start, ...steps].map(step => h('li', {}, step)));
}
