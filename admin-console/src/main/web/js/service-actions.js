import {get, post, put, remove, servicePath, upload} from './api.js';
import {ask, checkConfirmed, choice, confirmation, field, tell} from './dialogs.js';
import {h, replace} from './dom.js';
import {bytes, count, number} from './format.js';
import {go, reload, toService, toServices} from './links.js';
import {endpointFields} from './peers/actions.js';
import {identity} from './session.js';
import {loading, muted, notice, toast} from './widgets.js';

const STORAGES = {xodus: 'Xodus, in the data directory', h2: 'H2, in the data directory', database: 'The server’s database'};

const storageChoice = storages => choice('Storage', 'storage', storages.map(name => [name, STORAGES[name] ?? name]));

/** A token names its service, so those of an earlier service of that name would open the new one. */
function nameField() {
  const name = field('Name',
    {name: 'name', required: true, pattern: '[A-Za-z0-9][A-Za-z0-9._\\-]{0,63}', value: identity.service},
    'Letters, digits, dots, hyphens and underscores.');
  const input = name.querySelector('input');
  const warning = h('div', {class: 'inherited', hidden: true});
  const known = get('/tokens').then(({tokens}) => tokens, () => []);
  async function showInherited() {
    const tokens = (await known).filter(token => token.service === input.value);
    warning.hidden = tokens.length === 0;
    replace(warning, notice('warn', `It inherits ${count(tokens.length, 'token')}: ${tokens.map(token => `${token.name} (${token.role})`).join(', ')}.`));
  }
  input.addEventListener('input', showInherited);
  showInherited();
  return [name, warning];
}

export function create({services, storages}) {
  const kind = choice('Kind', 'kind', [['owner', 'A service with its own objects'], ['relay', 'A relay of another service']]);
  const ofOwner = h('fieldset', {class: 'stack'},
    choice('Partition size', 'size', [64, 1024, 16384, 65536, 1048576].map(size => [size, `${number(size)} objects`]),
      {selected: 65536, hint: 'The collector can work on one partition at a time. This cannot change later.'}));
  const ofRelay = h('fieldset', {class: 'stack', hidden: true, disabled: true},
    muted('A relay serves reads from its own copy of this upstream, also while that is down, and passes commits on.'), endpointFields());
  kind.addEventListener('change', ({target}) => {
    // Disabled too, or the form would still require the hidden fields.
    ofOwner.hidden = ofOwner.disabled = target.value === 'relay';
    ofRelay.hidden = ofRelay.disabled = target.value !== 'relay';
  });
  ask({title: 'New service', verb: 'Create', submit: async ({name, storage, size, url, token}, {show}) => {
    if (services.some(service => service.name === name)) throw new Error('A service of this name exists.');
    if (url) show(loading('Copying the upstream…'));
    await put(servicePath(name), url ? {storage, upstream: {url, token}} : {storage, partitionSize: Number(size)});
    go(toService(name));
  }}, nameField(), kind, storageChoice(storages), ofOwner, ofRelay);
}

export function restore({storages}) {
  ask({title: 'Restore a backup', verb: 'Restore', submit: async ({name, storage, file}, dialog) => {
    const service = await send(`${servicePath(name)}/restore?storage=${storage}`, file, dialog);
    toast(`Restored ${count(service.objects, 'object')}.`);
    go(toService(name));
  }},
  h('p', {}, 'A restore makes a new service, and changes no other.'),
  field('Backup file', {name: 'file', type: 'file', required: true}), nameField(), storageChoice(storages));
}

export function importFile(name) {
  ask({title: `Import into ${name}`, verb: 'Import', submit: async ({file, root}, dialog) => {
    const result = await send(`${servicePath(name)}/import${root ? '?root=' + encodeURIComponent(root) : ''}`, file, dialog);
    const imported = `Imported ${count(result.objects, 'object')}`;
    reload();
    if (result.unreachable) tell(imported, notice('warn', `No root reaches ${number(result.unreachable)} of them, and the collector will reclaim those.`));
    else toast(`${imported}.`);
  }},
  h('p', {}, 'All of the file is imported, or nothing. Its roots replace those of the same names.'),
  field('File', {name: 'file', type: 'file', required: true}, 'A graph file or a JSON document, plain or gzipped.'),
  field('Root, for a JSON document', {name: 'root'}, 'Leave it empty for a graph file, which names its own.'));
}

function send(path, file, {show, signal}) {
  const onProgress = sent => show(sent < file.size
    ? [h('progress', {max: file.size, value: sent}), muted(`Sent ${bytes(sent)} of ${bytes(file.size)}`)]
    : [h('progress'), muted('Sent. The server is storing it, also if you close this.')]);
  onProgress(0);
  return upload(path, file, {onProgress, signal});
}

export function migrate(service, storages) {
  ask({title: `Migrate ${service.name}`, verb: 'Migrate', submit: async ({storage}) => {
    await post(`${servicePath(service.name)}/migrate`, {storage});
    reload();
  }},
  h('p', {}, 'Clients keep working meanwhile. The old copy is dropped once the new one is checked.'),
  storageChoice(storages.filter(storage => storage !== service.storage)));
}

export function verify(name) {
  ask({title: `Verify ${name}`, verb: 'Verify', submit: async (values, {show}) => {
    show(loading('Reading every object…'));
    const {ok, objects, problems} = await post(`${servicePath(name)}/verify`);
    tell(`Verified ${count(objects, 'object')}`, ok ? notice('good', 'No problems.') : [
      notice('bad', `${count(problems.length, 'problem')}. Restore a backup, or save what is readable with "holdfast salvage".`),
      h('ul', {}, problems.map(problem => h('li', {}, problem))),
    ]);
  }}, h('p', {}, 'This reads the whole store, and checks every checksum and reference. Clients keep working.'));
}

export async function load(name) {
  await post(`${servicePath(name)}/load`);
  reload();
}

export function unload(name) {
  ask({title: `Unload ${name}?`, verb: 'Unload', danger: true, submit: async () => {
    await post(`${servicePath(name)}/unload`);
    reload();
  }}, h('p', {}, 'Its data stays. Its open transactions end, and its clients are refused until it is loaded again.'));
}

export function destroy(name, isRelay) {
  ask({title: `Delete ${name}?`, verb: 'Delete for good', danger: true, submit: async ({typed, tokens}) => {
    checkConfirmed(typed, name);
    await remove(`${servicePath(name)}?revokeTokens=${tokens === 'revoke'}`);
    toast(`The service "${name}" is deleted.`);
    go(toServices);
  }},
  notice('warn', isRelay
    ? 'Its copy is destroyed, and the owner does not take its clients over. If its upstream answers, let it leave instead.'
    : 'All its objects are destroyed, and only a backup brings them back.'),
  choice('Its tokens', 'tokens', [['revoke', 'Revoke them'], ['keep', 'Keep them, for a later service of this name']]),
  confirmation(name));
}
