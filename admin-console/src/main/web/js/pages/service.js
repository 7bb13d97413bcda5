import {get, Problem} from '../api.js';
import {h, replace} from '../dom.js';
import {reload, toService, toServices} from '../links.js';
import {live} from '../live.js';
import {destroy, load} from '../service-actions.js';
import {may} from '../session.js';
import {button, card, empty, row} from '../widgets.js';
import {clientsTab} from './clients.js';
import {collectorTab} from './collector.js';
import {objectTab} from './object.js';
import {objectsTab} from './objects.js';
import {overviewTab} from './overview.js';
import {peersTab} from './peers.js';
import {stateBadge} from './services.js';

const TABS = [
  {path: '', title: 'Overview', role: 'reader', show: overviewTab},
  {path: 'objects', title: 'Objects', role: 'reader', show: view => view.id ? objectTab(view) : objectsTab(view)},
  {path: 'collector', title: 'Collector', role: 'reader', show: collectorTab},
  {path: 'peers', title: 'Peers', role: 'reader', show: peersTab},
  {path: 'clients', title: 'Clients', role: 'admin', show: clientsTab},
];

export function servicePage([name, path = '', id], query) {
  return live(() => find(name), ({service, services, storages}) => {
    const current = TABS.find(tab => tab.path === path) ?? TABS[0];
    return [
      h('header', {}, h('a', {href: toServices, class: 'muted'}, 'Services /'), row(h('h1', {}, name), state(service))),
      service.state !== 'open' ? closed(service) : [
        h('nav', {class: 'tabs', 'aria-label': 'Service'}, TABS.filter(tab => may(tab.role)).map(tab =>
          h('a', {href: toService(name, tab.path), 'aria-current': tab === current && 'page'}, tab.title))),
        current.show({name, id, query, service, services, storages}),
      ],
    ];
  });
}

/** It also draws the page anew when the service is loaded, unloaded or lost by someone else. */
function state(shown) {
  const place = h('span', {}, stateBadge(shown));
  const timer = setInterval(async () => {
    if (!place.isConnected) return clearInterval(timer);
    const {service} = document.hidden ? {} : await find(shown.name).catch(() => ({}));
    if (!service || !place.isConnected) return;
    if (service.state === shown.state) replace(place, stateBadge(service));
    else reload();
  }, 3000);
  return place;
}

/** From the list, which also describes a service that failed to open. */
async function find(name) {
  const {services, storages} = await get('/services');
  const service = services.find(each => each.name === name);
  if (!service) throw new Problem(404, `There is no service "${name}" that you may see. Choose one under Services.`);
  return {service, services, storages};
}

function closed({name, state, error}) {
  const deletion = may('admin') && button('Delete', () => destroy(name), 'danger');
  return card({}, state === 'unloaded'
    ? empty('This service is unloaded', 'Its data is kept, and its clients are refused until an admin loads it.',
      may('admin') && button('Load', () => load(name), 'primary'), deletion)
    : empty('This service is not available', error, button('Try again', reload), deletion));
}
