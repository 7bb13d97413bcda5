import {get, remove, servicePath} from '../api.js';
import {ask} from '../dialogs.js';
import {h} from '../dom.js';
import {count, duration, number} from '../format.js';
import {live} from '../live.js';
import {lastSeen, replicaKind} from '../replicas.js';
import {badge, button, card, empty, muted, notice, paged, table, toast} from '../widgets.js';

const SHARED_COLUMNS = [
  ['Token', client => client.tokenName ?? muted(client.tokenId ? `${client.tokenId} (revoked)` : 'handed over by a relay'), 'wrap'],
  ['Last seen', lastSeen, 'wrap'],
  ['Lease', client => duration(client.leaseSeconds * 1000), 'number'],
  ['Holds', client => number(client.holdings), 'number'],
];

export function clientsTab({name}) {
  const path = servicePath(name);
  const places = [{start: 0}, {start: 0}];
  const eviction = (verb, route, question, warning) => ['', client => button(verb, () =>
    ask({title: question(client), verb, danger: true, submit: async () => {
      await remove(`${path}/${route}/${client.id}`);
      toast('Done. What only it held can now be collected.');
      await view.refresh();
    }}, notice('warn', warning(client))), 'quiet danger', {'data-key': client.id}), 'number'];

  // A relay asks its upstream for the model, so the lists must not wait for that answer.
  const demand = h('div', {hidden: true});
  get(`${path}/model`).then(({leastVersion}) => {
    demand.append(notice('', `Programs need model version ${leastVersion} or later to commit. Older ones are told to update.`));
    demand.hidden = !leastVersion;
  }, () => {});

  const view = live(() => Promise.all([get(`${path}/replicas`), get(`${path}/transactions`)]), ([{replicas}, {transactions}]) => [
    demand,
    card({title: 'Replicas', about: 'Programs and relays that keep copies, and export tickets. What they hold is not collected while their lease runs.'}, replicas.length
      ? paged(replicas, 25, part => table([
        ['Name', replica => h('strong', {}, titleOf(replica)), 'wrap'],
        ['Kind', replica => [badge(kindOf(replica)), ' ', replica.unreported && badge('keeps all garbage until it reports', 'warn')]],
        ...SHARED_COLUMNS,
        ['Set aside', setAsideOf, 'number'],
        eviction('Evict', 'replicas', replica => `Evict "${titleOf(replica)}"?`, replicaWarning),
      ], part), places[0])
      : empty('No replicas', 'Each Java program that connects to this service appears here.')),
    card({title: 'Open transactions', about: 'Each keeps its snapshot, and so holds garbage back.'}, transactions.length
      ? paged(transactions, 25, part => table([
        ['Id', open => h('code', {title: open.id}, open.id.slice(0, 8))],
        ['Snapshot', open => `commit ${number(open.seq)}`],
        ...SHARED_COLUMNS,
        ['Staged', open => number(open.staged), 'number'],
        eviction('Roll back', 'transactions', () => 'Roll this transaction back?',
          open => `Its changes and ${count(open.staged, 'staged object')} are dropped, and its program must start it again.`),
      ], part), places[1])
      : empty('No open transactions', 'Most are over too soon to be seen here.')),
  ], {every: 2000});
  return view;
}

const titleOf = ({id, name}) => replicaKind(name).title || `Ticket ${id.slice(0, 8)}`;

/** Work that is set aside waits for a person, so any of it stands out. */
function setAsideOf({setAside}) {
  if (setAside === undefined) return muted('–');
  return setAside ? badge(count(setAside, 'commit'), 'warn') : number(0);
}

function kindOf({name, durable}) {
  const {what} = replicaKind(name);
  return what !== 'replica' ? what : durable ? 'works offline' : 'connected';
}

function replicaWarning({name, holdings, durable}) {
  const {what} = replicaKind(name);
  if (what === 'export ticket') return 'It keeps an object alive while a reference to it travels. That object may be collected before the reference arrives.';
  if (what === 'relay') {
    return `The ${count(holdings, 'object')} that it holds, also for its own clients, may be collected. If it still runs, let it leave instead.`;
  }
  return `The ${count(holdings, 'object')} that it holds lose that protection, and may be collected. ` + (durable
    ? 'If it has worked offline on those, it recovers what it can from its own copy when it returns, and sets the rest aside.'
    : 'Its program registers again, and gets an error if it then uses one that is gone.')
    + ' To keep it out, revoke its token too.';
}
