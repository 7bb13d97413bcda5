import {get, post, servicePath} from '../api.js';
import {ask, choice} from '../dialogs.js';
import {h} from '../dom.js';
import {count, moment} from '../format.js';
import {toService} from '../links.js';
import {live} from '../live.js';
import {badge, button, card, empty, heading, muted, notice, row, stack, table, toast} from '../widgets.js';

const TONES = {up: 'good', draining: 'warn', silent: 'bad'};

export function nodesPage() {
  const view = live(() => get('/nodes'), ({nodes}) => nodes.length
    ? h('div', {class: 'columns top'}, nodes.map(node => nodeCard(node, nodes, view.refresh)))
    : card({}, empty('This server runs alone', 'Servers that are started with the same --database form a cluster, and take over from each other.')),
  {every: 2000});
  return [heading('Nodes', 'Each service is served by one node. Any node takes any request, and forwards it.'), view];
}

function nodeCard(node, nodes, done) {
  const others = nodes.filter(other => other !== node && other.state === 'up');
  const key = {'data-key': node.id};
  return card({
    title: `Node ${node.id}`,
    about: ['Started ', moment(node.started)],
    actions: [badge(node.state, TONES[node.state]), node.state === 'draining'
      ? button('Resume', () => post(`/nodes/${node.id}/resume`).then(done), '', key)
      : button('Drain', () => drain(node, done), '', {...key, disabled: !others.length})],
  }, stack(row(node.url ? h('code', {}, node.url) : muted('It has no address.'), node.self && badge('answering you')), node.services.length ? table([
    [count(node.services.length, 'service'), name => h('a', {href: toService(name)}, name), 'wrap'],
    ['', name => button('Move', () => move(name, others, done), 'quiet', {'aria-label': `Move ${name}`, 'data-key': name, disabled: !others.length}), 'number'],
  ], node.services) : muted('It serves no service, and forwards all requests.')));
}

function drain(node, done) {
  ask({title: `Drain node ${node.id}?`, verb: 'Drain', submit: async () => {
    await post(`/nodes/${node.id}/drain`);
    done();
  }}, h('p', {}, 'Its services move to the other nodes, and it gets none until you resume it. Those stored in its own data directory stay.'),
  notice('warn', 'Their open transactions and imports end, and must start again.'));
}

function move(name, others, done) {
  ask({title: `Move ${name}`, verb: 'Move', submit: async ({node}) => {
    await post(`${servicePath(name)}/move`, {node});
    toast(`Node ${node} serves "${name}" now.`);
    done();
  }}, choice('To', 'node', others.map(node => [node.id, `Node ${node.id}, with ${count(node.services.length, 'service')}`])),
  notice('warn', 'Its open transactions and imports end, and must start again.'));
}
