import {h} from '../dom.js';
import {count, number} from '../format.js';
import {consoleAt, hostOf, serviceAt} from './directory.js';
import {picture} from './picture.js';

const MOST_IN_A_ROW = 5;
/** A relay reports every minute, and at once when its upstream is back. */
const SILENT_AFTER_MILLIS = 180_000;

export const isSilent = relay => relay.unseen || Date.now() - Date.parse(relay.lastSeen) > SILENT_AFTER_MILLIS;

/** One entry for each service, however many names it has. A removed name matters only while references use it. */
export function distinct(peers) {
  return d3.groups(peers.filter(peer => !peer.removed || peer.stubs > 0), peer => peer.removed ? `removed ${peer.name}` : peer.identity)
    .map(([, names]) => ({
      ...names[0],
      title: names.map(peer => peer.title).join(', '),
      stubs: d3.sum(names, peer => peer.stubs),
      counting: names.some(peer => peer.counting),
      scions: names[0].removed ? 0 : names[0].scions,
    }));
}

/** The peers that fit into the picture. */
export const drawn = peers => firstOf(distinct(peers), peer => peer.error || peer.removed);

/** @param theirPeers the peers of each peer on this server, by its identity */
export function ownerPicture(service, {peers, relays}, theirPeers, directory) {
  const self = selfBox(service, 'this service');
  const boxes = new Map(drawn(peers).map(peer => [peer, peerBox(peer, directory)]));
  const reachable = [...boxes].filter(([peer]) => !peer.removed);
  const below = relayBoxes(relays);
  return [
    picture('This service, its peers and its relays', [[...boxes.values()], [self], below], [
      ...[...boxes].flatMap(([{stubs, counting, scions, error, removed}, box]) => [
        (stubs > 0 || counting || scions === 0) && {from: self, to: box, label: counting ? 'counting…' : count(stubs, 'stub'), kind: error || removed ? 'bad' : stubs ? 'stubs' : 'idle'},
        scions > 0 && {from: box, to: self, label: count(scions, 'scion'), kind: 'scions'},
      ]).filter(Boolean),
      ...reachable.flatMap(([peer, from]) => distinct(theirPeers[peer.identity] ?? []).flatMap(({identity, stubs, removed}) => {
        const [, to] = reachable.find(([other]) => other.identity === identity) ?? [];
        return to && stubs > 0 && !removed ? [{from, to, label: count(stubs, 'stub'), kind: ''}] : [];
      })),
      ...below.map(box => copies(self, box)),
    ]),
    key([
      ['stubs', 'Stubs: a peer’s objects referred to here'],
      ['scions', 'Scions: objects here that a peer holds'],
      below.length > 0 && ['copy', 'Copied by a relay'],
    ], distinct(peers).length - boxes.size + relays.length - below.length),
  ];
}

export function relayPicture(service, relays) {
  const {url, error} = service.upstream;
  const upstream = {title: serviceAt(url), remark: error ? 'cannot be used' : hostOf(url), kind: error && 'bad', hint: error ?? url, href: consoleAt(url)};
  const self = selfBox(service, 'this relay');
  const below = relayBoxes(relays);
  return [
    picture('This relay, its upstream and its own relays', [[upstream], [self], below], [
      {from: upstream, to: self, label: 'copy', kind: error ? 'bad' : 'copy'},
      {from: self, to: upstream, label: 'commits', kind: error ? 'bad' : 'stubs'},
      ...below.map(box => copies(self, box)),
    ]),
    key([], relays.length - below.length),
  ];
}

function selfBox({name, objects}, remark) {
  return {title: name, remark, hint: count(objects, 'object'), kind: 'self'};
}

function peerBox({title, identity, url, removed, error}, directory) {
  if (removed) return {title, remark: 'removed', kind: 'bad gone'};
  const where = directory.local(identity) ? 'on this server' : url ? hostOf(url) : 'only refers here';
  return {title, remark: error ? 'last call failed' : where, kind: error && 'bad', hint: error ?? url, href: directory.link(identity)};
}

function relayBoxes(relays) {
  return firstOf(relays, isSilent).map(relay =>
    ({title: relay.name, remark: isSilent(relay) ? 'relay, silent' : 'relay', kind: isSilent(relay) ? 'warn' : '', holdings: relay.holdings}));
}

const copies = (from, to) => ({from, to, label: `holds ${number(to.holdings)}`, kind: `copy ${to.kind}`});

/** When not all fit, those in trouble do. */
function firstOf(all, inTrouble) {
  return all.length <= MOST_IN_A_ROW ? all : d3.sort(all, each => !inTrouble(each)).slice(0, MOST_IN_A_ROW);
}

function key(entries, leftOut) {
  return h('div', {class: 'row legend'},
    entries.filter(Boolean).map(([kind, words]) => h('span', {class: `arrow ${kind}`}, h('i'), words)),
    leftOut > 0 && h('span', {}, `${number(leftOut)} more in the tables below`));
}
