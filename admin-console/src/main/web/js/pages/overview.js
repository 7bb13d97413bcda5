import {address, get, servicePath} from '../api.js';
import {timeChart} from '../charts.js';
import {h} from '../dom.js';
import {bytes, capitalised, number} from '../format.js';
import {configureHistory} from '../history.js';
import {toService} from '../links.js';
import {live} from '../live.js';
import {leave} from '../peers/actions.js';
import {destroy, importFile, migrate, unload, verify} from '../service-actions.js';
import {may} from '../session.js';
import {button, card, columns, notice, stats} from '../widgets.js';
import {configure} from './collector.js';

export function overviewTab({name, storages, service: {upstream}}) {
  const path = servicePath(name);
  return [
    live(() => Promise.all([get(path), get(`${path}/history`)]), ([service, {samples}]) => [
      service.migration && migration(service.migration),
      upstream && relayNotice(service),
      service.seq === 0 && notice('', 'This service is empty. Import a file, or point a program at ',
        h('code', {}, new URL(address(path), location).href)),
      stats(
        ['Objects', number(service.objects), 'garbage included'],
        ['Size', bytes(service.bytes), `on ${service.storage}`],
        ['Commits a minute', number(service.commitsLastMinute), `${number(service.seq)} in all`],
        ['Partition size', number(service.partitionSize), 'objects']),
      columns(
        card({title: 'Objects over time'}, timeChart(samples, [['Objects', 'objects']], number)),
        card({title: 'Size over time'}, timeChart(samples, [['Size', 'bytes']], bytes))),
    ], {every: 2000}),
    columns(dataTasks(name, Boolean(upstream)), may('admin') && upkeepTasks(name, storages, Boolean(upstream))),
  ];
}

function relayNotice({name, upstream: {url, error}}) {
  return notice(error ? 'warn' : '', 'This is a relay of ', h('code', {}, url), error ? ', which cannot be used now. ' : '. ',
    h('a', {href: toService(name, 'peers')}, 'See its upstream'));
}

function migration({storage, phase, done, total, error}) {
  if (phase === 'done') return notice('good', `It was migrated to ${storage}.`);
  if (error) return notice('bad', `${capitalised(error)}. It stays on its old storage.`);
  return notice('', `Migrating to ${storage}: ${phase}, ${number(done)} of ${number(total)} objects.`,
    h('progress', {max: total || 1, value: done}));
}

function dataTasks(name, isRelay) {
  const download = (label, route, suffix) =>
    h('a', {class: 'button', href: address(`${servicePath(name)}/${route}`), download: name + suffix}, label);
  return tasks('Data', [
    may('writer') && ['Add a graph file or a JSON document, all or nothing.', button('Import', () => importFile(name), 'primary')],
    ['Save what the roots reach as a graph file.', download('Export', 'export', '.ndjson')],
    may('admin') && !isRelay && ['Save an exact copy, with ids and versions.', download('Back up', 'backup', '.backup')],
    may('admin') && ['Check every checksum and reference.', button('Verify', () => verify(name))],
  ]);
}

function upkeepTasks(name, storages, isRelay) {
  return tasks('Upkeep', [
    ['Choose when and how hard its collector works.', button('Configure', () => configure(name))],
    !isRelay && ['Choose how long it keeps its past, for reading and undo.', button('History', () => configureHistory(name))],
    ['Move it to another storage while it is in use.', button('Migrate', async () => migrate(await get(servicePath(name)), storages))],
    ['Close it and free its memory. The data stays.', button('Unload', () => unload(name))],
    isRelay && ['Hand its clients to the owner, and delete it.', button('Leave', () => leave(name), 'danger')],
    [isRelay ? 'Destroy it without telling the owner.' : 'Destroy it, with all its objects.', button('Delete', () => destroy(name, isRelay), 'danger')],
  ]);
}

function tasks(title, entries) {
  return card({title}, h('div', {class: 'tasks'}, entries.filter(Boolean).map(([about, control]) =>
    h('div', {class: 'spread'}, h('p', {class: 'muted'}, about), control))));
}
