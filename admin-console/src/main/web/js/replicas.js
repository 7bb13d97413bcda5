import {moment} from './format.js';

const TICKET = 'export ticket';
const RELAY = 'relay ';

/** The server keeps export tickets and relays as replicas, and only their names tell them apart. */
export function replicaKind(name) {
  if (name === TICKET) return {what: 'export ticket', title: ''};
  return name.startsWith(RELAY) ? {what: 'relay', title: name.slice(RELAY.length)} : {what: 'replica', title: name};
}

/** A restart renews every lease, but is no sign of life. A server of the first release stored no time. */
export function lastSeen({lastSeen, unseen}) {
  if (!unseen) return moment(lastSeen);
  return Date.parse(lastSeen) > 0 ? [moment(lastSeen), ', not heard from since a restart or handover'] : 'before the restart';
}
