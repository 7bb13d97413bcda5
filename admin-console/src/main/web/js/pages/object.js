import {h} from '../dom.js';
import {count, number} from '../format.js';
import {go, reload, toObject} from '../links.js';
import {live} from '../live.js';
import {neighbourhood} from '../objects/neighbourhood.js';
import {retainers} from '../objects/retainers.js';
import {setRoot} from '../objects/roots.js';
import {isSet, setCard} from '../objects/sets.js';
import {fetchObjects, nameOf, peerReferencesIn, referencesIn} from '../objects/stored.js';
import {Values} from '../objects/values.js';
import {may} from '../session.js';
import {badge, button, card, muted, row} from '../widgets.js';
import {idForm} from './objects.js';

export function objectTab({name, id, query}) {
  const values = new Values(name);
  return live(async () => (await fetchObjects(name, [id])).get(id), object => [
    h('div', {class: 'spread'},
      h('div', {},
        row(h('h2', {}, nameOf(object)), badge(object.type)),
        muted(`#${id} · version ${number(object.version)} · refers to ${targets(object)}${isSet(object) ? ' besides its members' : ''}`)),
      row(
        button('Why is this alive?', () => go(`${toObject(name, id)}?why`), 'primary'),
        may('writer') && id !== '0' && button('Set as root', () => setRoot(name, id, reload)),
        idForm(name))),
    query.has('why') && card({title: 'Why it is alive', about: 'A shortest path from something that holds it.'}, retainers(values, id)),
    isSet(object) && setCard(values, id),
    h('div', {class: 'columns top'},
      card({title: 'Fields'}, Object.keys(object.fields).length ? values.members(object.fields) : muted('It has no fields.')),
      card({title: 'Graph', about: 'Click a node to grow it. Drag to pan; Ctrl and the wheel zoom.'},
        neighbourhood(name, object))),
  ]);
}

function targets({fields}) {
  const here = count(referencesIn(fields).size, 'object');
  const inPeers = peerReferencesIn(fields).size;
  return inPeers ? `${here} here and ${number(inPeers)} in peers` : here;
}
