import {legend} from '../charts.js';
import {h, replace} from '../dom.js';
import {count} from '../format.js';
import {toObject} from '../links.js';
import {Network} from '../network.js';
import {attempt, muted, toast} from '../widgets.js';
import {fetchObjects, nameOf, referencesIn} from './stored.js';

const GROWTH = 12;
const MOST_NODES = 300;

/** The graph around an object. Each click on a node adds some of what it refers to. */
export function neighbourhood(service, start) {
  const known = new Map();
  const colours = d3.scaleOrdinal(d3.range(6));
  const network = new Network('Objects and their references', id => attempt(() => grow(id)));
  const footer = h('div');

  const add = (object, near) => known.has(object.id) || known.set(object.id, {object, near, targets: referencesIn(object.fields)});
  const unseen = id => [...known.get(id).targets].filter(target => !known.has(target));

  async function grow(id) {
    const wanted = unseen(id).slice(0, GROWTH);
    if (known.size >= MOST_NODES) toast('The picture is full. Open an object to go on from there.', 'warn');
    else if (wanted.length) (await fetchObjects(service, wanted)).forEach(object => add(object, id));
    draw(id);
  }

  function draw(selected) {
    const ids = [...known.keys()];
    const within = targets => ids.filter(id => targets.has(id));
    network.draw(
      [...known].map(([id, {object, near, targets}]) =>
        ({id, near, label: nameOf(object), colour: colours(object.type), hasMore: within(targets).length < targets.size})),
      [...known].flatMap(([source, {targets}]) => within(targets).filter(id => id !== source).map(target => ({source, target}))),
      {selected});
    const more = unseen(selected).length;
    replace(footer, h('div', {class: 'spread'},
      legend(colours.domain().slice(0, 6).map(type => [type, colours(type)])),
      h('span', {class: 'legend'},
        more > 0 && muted(`${count(more, 'more reference')} `),
        selected !== start.id && h('a', {href: toObject(service, selected)}, `Open #${selected}`))));
  }

  add(start);
  draw(start.id);
  attempt(() => grow(start.id));
  return [network.element, footer];
}
