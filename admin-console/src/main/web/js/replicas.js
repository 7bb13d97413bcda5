const TICKET = 'export ticket';
const RELAY = 'relay ';

/** The server keeps export tickets and relays as replicas, and only their names tell them apart. */
export function replicaKind(name) {
  if (name === TICKET) return {what: 'export ticket', title: ''};
  return name.startsWith(RELAY) ? {what: 'relay', title: name.slice(RELAY.length)} : {what: 'replica', title: name};
}
