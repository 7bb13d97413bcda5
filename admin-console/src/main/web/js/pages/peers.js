import {get, servicePath} from '../api.js';
import {h, icon} from '../dom.js';
import {capitalised, moment, number} from '../format.js';
import {live} from '../live.js';
import {addPeer, changePeer, checkPeer, leave, reconnect, removePeer, untold} from '../peers/actions.js';
import {cyclesCard, frozenNotice} from '../peers/cycles.js';
import {Directory} from '../peers/directory.js';
import {distinct, drawn, isSilent, ownerPicture, relayPicture} from '../peers/topology.js';
import {lastSeen} from '../replicas.js';
import {may} from '../session.js';
import {badge, button, card, empty, muted, notice, paged, table} from '../widgets.js';

const MOST_NOTICES = 3;
/** The server calls each peer every ten seconds, unless others keep it waiting. */
const FRESH_MILLIS = 60_000;

export const peersTab = view => view.service.upstream ? relayTab(view) : ownerTab(view);

function ownerTab({name, services}) {
  const path = servicePath(name);
  const places = {peers: {start: 0}, relays: {start: 0}, searches: {start: 0}};
  const done = () => view.refresh();

  async function load() {
    const [service, list, {searches}] = await Promise.all([get(path), get(`${path}/peers`), get(`${path}/gc/cycles`)]);
    return {service, list, searches, theirPeers: await peersOfPeers(list.peers, new Directory(services, list.peers))};
  }

  const view = live(load, ({service, list, searches, theirPeers}) => {
    const {peers, relays, frozen} = list;
    const directory = new Directory(services, peers);
    const add = may('admin') && button([icon('plus'), 'Add peer'], () => addPeer(name, peers, done), 'primary');
    return [
      frozen > 0 && frozenNotice(name, frozen, done),
      distinct(peers).filter(peer => peer.error && !peer.removed).slice(0, MOST_NOTICES).map(failedCall),
      peers.filter(peer => peer.untold).slice(0, MOST_NOTICES).map(peer => notice('warn', untold(peer))),
      peers.length || relays.length
        ? card({title: 'Connections', about: 'The services that this one refers to, is referred to by, or is copied by.', actions: add},
          ownerPicture(service, list, theirPeers, directory))
        : card({}, empty('This service stands alone',
          `A peer is another service, on any server, whose objects this one may refer to. ${add ? 'A relay, which copies this service, is made under New service.' : 'An admin can add one.'}`, add)),
      peers.length > 0 && card({title: 'Peers', about: 'A reference that was cut counts until the next full collection of the service that had it.'},
        paged(peers, 25, part => peerTable(name, part, peers, done), places.peers)),
      relayCard(relays, places.relays),
      (peers.length > 0 || searches.length > 0) && cyclesCard(name, searches, directory, places.searches, done),
    ];
  }, {every: 2000});
  return view;
}

/** Of those on this server, so that a ring shows as a ring. */
async function peersOfPeers(peers, directory) {
  const near = drawn(peers).filter(peer => !peer.removed && !peer.error && directory.local(peer.identity));
  return Object.fromEntries(await Promise.all((near.length > 1 ? near : []).map(async ({identity}) =>
    [identity, await get(`${servicePath(directory.local(identity))}/peers`).then(list => list.peers, () => [])])));
}

function failedCall({title, error}) {
  return notice('warn', h('strong', {}, `The last call to ${title} failed. `), `${capitalised(error)}. What it holds here is kept.`);
}

function peerTable(service, part, peers, done) {
  const action = (verb, peer, run, kind = '') => button(verb, run, `quiet ${kind}`, {'aria-label': `${verb} ${peer.title}`});
  return table([
    ['Name', peer => [h('strong', {title: `Identity ${peer.identity}`}, peer.title), peer.url && h('div', {class: 'muted'}, h('code', {}, peer.url))], 'wrap wide'],
    ['State', peerState],
    ['Stubs', peer => peer.counting ? muted('counting…') : number(peer.stubs), 'number'],
    ['Scions', peer => number(peer.scions), 'number'],
    ['Last called', peer => peer.lastCalled ? moment(peer.lastCalled) : muted('–'), 'number'],
    ['', peer => may('admin') && [
      peer.url && action('Check', peer, () => checkPeer(service, peer, done)),
      peer.url ? action('Change', peer, () => changePeer(service, peer, done)) : action('Add', peer, () => addPeer(service, peers, done, peer.title)),
      !peer.removed && action('Remove', peer, () => removePeer(service, peer, done), 'danger'),
    ], 'number'],
  ], part);
}

function peerState({name, removed, untold, stubs, error, lastCalled}) {
  if (removed) return badge(untold ? 'removed, not told' : 'removed', stubs || untold ? 'bad' : '');
  if (error) return h('span', {title: error}, badge('last call failed', 'bad'));
  if (!name) return badge('only refers here');
  if (!lastCalled) return badge('not called yet');
  return Date.now() - Date.parse(lastCalled) > FRESH_MILLIS ? badge('not called lately') : badge('answered', 'good');
}

function relayCard(relays, place) {
  return relays.length > 0 && card({title: 'Relays', about: 'Each serves reads from its own copy. What it holds is not collected here.'},
    paged(relays, 25, part => table([
      ['Name', relay => h('strong', {}, relay.name), 'wrap'],
      ['State', relay => isSilent(relay) ? badge('silent', 'warn') : badge('following', 'good')],
      ['Last seen', lastSeen, 'wrap'],
      ['Holds', relay => number(relay.holdings), 'number'],
    ], part), place));
}

function relayTab({name}) {
  const path = servicePath(name);
  const place = {start: 0};

  async function load() {
    const service = await get(path);
    // The list comes through the upstream, and the page matters most when that is down.
    const list = service.upstream.error ? {} : await get(`${path}/peers`).catch(problem => ({problem: problem.message}));
    return {service, ...list};
  }

  const view = live(load, ({service, peers = [], relays = [], problem}) => {
    const {url, error} = service.upstream;
    const named = peers.filter(peer => !peer.removed);
    return [
      error ? notice('bad', h('strong', {}, 'The upstream cannot be used. '),
        `${capitalised(error)}. Any reads come from the copy, which may be old; commits are refused.`) : problem && notice('warn', problem),
      card({
        title: 'Upstream',
        about: [error ? badge('cut off', 'bad') : badge('following', 'good'), ' ', h('code', {}, url), ` · copied up to commit ${number(service.seq)}`],
        actions: may('admin') && [button('Reconnect', () => reconnect(service, view.refresh)), button('Leave', () => leave(name), 'danger')],
      }, relayPicture(service, relays)),
      relayCard(relays, place),
      named.length > 0 && card({title: 'The owner’s peers', about: 'Peers and cycles are managed at the service that owns the objects.'}, table([
        ['Name', peer => h('strong', {}, peer.title), 'wrap'],
        ['Address', peer => h('code', {}, peer.url), 'wrap'],
      ], named)),
    ];
  }, {every: 2000});
  return view;
}
