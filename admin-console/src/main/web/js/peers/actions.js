import {get, post, put, remove, servicePath} from '../api.js';
import {ask, checkConfirmed, confirmation, field} from '../dialogs.js';
import {h} from '../dom.js';
import {capitalised, count} from '../format.js';
import {go, toServices} from '../links.js';
import {loading, notice, toast} from '../widgets.js';

const peerPath = (service, peer) => `${servicePath(service)}/peers/${encodeURIComponent(peer)}`;

/** They make the form's values `url` and `token`. */
export function endpointFields(value) {
  return [
    field('Address', {name: 'url', type: 'url', required: true, value, placeholder: 'https://example.com/api/v1/services/warehouse'},
      'Up to the service’s name, as this server reaches it.'),
    field('Token', {name: 'token', type: 'password', required: true}, 'With the role writer there. It is never shown again.'),
  ];
}

/** @param suggested the name of one that was removed, or that only refers to this service */
export function addPeer(service, peers, done, suggested) {
  ask({title: 'Add a peer', verb: 'Add', submit: async ({name, url, token}, {show}) => {
    if (peers.some(peer => peer.name === name && !peer.removed)) throw new Error('A peer of this name exists. Change it, or choose another name.');
    show(loading('Calling it…'));
    await put(peerPath(service, name), {url, token});
    toast(`The peer "${name}" is added.`);
    done();
  }},
  h('p', {}, 'Objects here can then refer to objects there, and keep them alive. It must answer now.'),
  field('Name', {name: 'name', required: true, value: suggested}, 'What references into it call it.'),
  endpointFields());
}

export function changePeer(service, peer, done) {
  ask({title: `Change the peer ${peer.name}`, verb: 'Save', submit: async (endpoint, {show}) => {
    show(loading('Calling it…'));
    await put(peerPath(service, peer.name), endpoint);
    toast(`The peer "${peer.name}" is changed.`);
    done();
  }},
  h('p', {}, 'For a service that has moved, or a new token. Once references use this name, it must stay the same service.'),
  endpointFields(peer.url));
}

export async function checkPeer(service, peer, done) {
  const {error} = sameIn((await post(`${peerPath(service, peer.name)}/check`)).peers, peer);
  toast(error ? `The call to "${peer.title}" failed. ${capitalised(error)}.` : `"${peer.title}" answers.`, error ? 'warn' : 'good');
  done();
}

export const untold = ({title}) =>
  `The peer "${title}" is removed here, but could not be told. It keeps what this service referred to until you remove this service there.`;

const peersOf = async service => (await get(`${servicePath(service)}/peers`)).peers;

const sameIn = (peers, peer) => peers.find(other => other.name === peer.name && other.identity === peer.identity) ?? peer;

function breakage({stubs, counting}) {
  if (counting) return 'The references from here to it are still being counted. Any that exist lead nowhere afterwards.';
  return stubs > 0 && `References from here to ${count(stubs, 'object')} there lead nowhere afterwards.`;
}

export async function removePeer(service, shown, done) {
  const peers = await peersOf(service);
  const peer = sameIn(peers, shown);
  const otherName = peers.find(other => other !== peer && other.identity === peer.identity && !other.removed)?.name;
  ask({title: `Remove the peer ${peer.title}?`, verb: 'Remove for good', danger: true, submit: async ({typed}, {show}) => {
    checkConfirmed(typed, peer.title);
    show(loading('Telling it…'));
    await remove(peerPath(service, peer.name ?? peer.identity));
    if (sameIn(await peersOf(service), peer).untold) toast(untold(peer), 'warn');
    else toast(`The peer "${peer.title}" is removed.`);
    done();
  }},
  notice('warn', otherName
    ? `The service stays a peer as "${otherName}", but this name stops working. `
    : `It keeps ${count(peer.scions, 'object')} alive here. What only it reaches becomes garbage, and it can refer to nothing here again. `,
  breakage(peer)),
  h('p', {}, 'A peer that is only down needs no removal: all that it holds waits for it.'),
  confirmation(peer.title));
}

export function reconnect({name, upstream}, done) {
  ask({title: `Reconnect ${name}`, verb: 'Reconnect', submit: async (endpoint, {show}) => {
    show(loading('Calling it…'));
    await put(`${servicePath(name)}/upstream`, endpoint);
    toast('The relay is reconnected.');
    done();
  }},
  h('p', {}, 'Give it a new token, or another address of the same service: the owner, or another of its relays.'),
  endpointFields(upstream.url));
}

export function leave(name) {
  ask({title: `Let ${name} leave?`, verb: 'Leave for good', danger: true, submit: async ({typed}, {show}) => {
    checkConfirmed(typed, name);
    show(loading('Handing its clients over…'));
    const waiting = await post(`${servicePath(name)}/leave`);
    toast(`The relay "${name}" has left.${waiting ? ' It stays listed until its upstream has released its holdings.' : ''}`);
    go(toServices);
  }},
  notice('warn', 'The relay and its copy are deleted, and its open transactions end. Its clients and its own relays must connect to the owner.'),
  h('p', {}, 'The owner keeps all that they hold while their leases run, also for those that are offline now. If the owner does not answer, the relay works on.'),
  confirmation(name));
}
