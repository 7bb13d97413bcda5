import {call, exactly, ExactNumber, servicePath} from '../api.js';
import {shortened} from '../format.js';

const NAMING_FIELDS = ['name', 'title', 'label', 'key', 'id'];
const NEIGHBOUR_BYTES = 2 << 20;

/** The objects by id. Those beyond a few megabytes are left out, but never the first. */
export async function fetchObjects(service, ids) {
  const body = {ids: [...new Set(ids)], limitBytes: NEIGHBOUR_BYTES, omit: ['types']};
  const graph = await call('POST', `${servicePath(service)}/fetch`, {body, reviver: exactly});
  return new Map(graph.objects.map(object => [object.id, object]));
}

/** What a person would call an object. */
export function nameOf(object) {
  const name = NAMING_FIELDS.map(key => object.fields[key]).find(value => typeof value === 'string' && value.trim());
  return shortened(name ?? object.type, 80);
}

export const isContainer = value => typeof value === 'object' && value !== null && !(value instanceof ExactNumber);

/** The ids of this service that a value refers to, without repeats. */
export function referencesIn(value, found = new Set()) {
  if (isContainer(value) && !Object.hasOwn(value, '$peer')) {
    if (Object.hasOwn(value, '$ref')) found.add(value.$ref);
    else Object.values(value).forEach(part => referencesIn(part, found));
  }
  return found;
}

/** The objects of peers that a value refers to, without repeats. */
export function peerReferencesIn(value, found = new Set()) {
  if (isContainer(value)) {
    if (Object.hasOwn(value, '$peer')) found.add(`${value.$ref} ${value.$peer}`);
    else Object.values(value).forEach(part => peerReferencesIn(part, found));
  }
  return found;
}

/** A user's key without the extra "$" that it travels with, and the other way round. */
export const plainKey = key => key.startsWith('$$') ? key.slice(1) : key;
export const wireKey = key => key.startsWith('$') ? '$' + key : key;
