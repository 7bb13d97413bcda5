import {get, post, servicePath} from '../api.js';
import {h} from '../dom.js';
import {count, number} from '../format.js';
import {live} from '../live.js';
import {badge, card, muted, row, table} from '../widgets.js';
import {plainKey} from './stored.js';

const SHOWN_MEMBERS = 25;
const TONES = {ready: 'good', building: 'warn', failed: 'bad'};

export const isSet = object => object.type === 'holdfast.IndexedSet';

/** The size, the indexes and the first members of an indexed set, whose fields show none of that. */
export function setCard(values, id) {
  const path = servicePath(values.service);
  const load = async () => ({
    status: await get(`${path}/objects/${id}/indexes`),
    first: (await post(`${path}/query`, {in: id, limit: SHOWN_MEMBERS, limitBytes: 1, omit: ['types']})).matches,
  });
  return card({title: 'Indexed set'}, live(load, ({status, first}) => [
    h('p', {}, count(status.members, 'member')),
    Object.keys(status.indexes).length ? indexTable(values, status.indexes) : muted('It has no indexes, so each query is a scan.'),
    row(first.map(member => values.link(member)), status.members > first.length && muted(`and ${number(status.members - first.length)} more`)),
  ], {every: 3000}));
}

function indexTable(values, indexes) {
  return table([
    ['Index', ([name]) => plainKey(name)],
    ['Fields', ([, index]) => row(index.fields.join(', '), index.unique && badge('unique'), index.words && badge('words'))],
    ['State', ([, index]) => row(badge(index.state, TONES[index.state]), index.error, (index.duplicates ?? []).map(member => values.link(member)))],
  ], Object.entries(indexes));
}
