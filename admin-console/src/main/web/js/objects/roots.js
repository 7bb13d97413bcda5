import {post, servicePath} from '../api.js';
import {ask, field} from '../dialogs.js';
import {h} from '../dom.js';
import {toast} from '../widgets.js';
import {wireKey} from './stored.js';

const commit = (service, changes) => post(`${servicePath(service)}/commit`, changes);

export function setRoot(service, id, done) {
  ask({title: 'Set a root', verb: 'Set root', submit: async values => {
    const key = wireKey(values.name);
    const set = {[key]: {$ref: values.id.trim().replace(/^#/, '')}};
    // Replacing a root may turn all that it held into garbage, so that is never a side effect.
    await commit(service, {update: [{id: '0', expect: values.replace ? {} : {[key]: null}, set}]}).catch(problem => {
      throw problem.status === 409 && problem.message.includes('expects')
        ? new Error('A root of this name exists. Choose another name, or allow replacing it.') : problem;
    });
    toast(`The root "${values.name}" is set.`);
    done();
  }},
  field('Name', {name: 'name', required: true}),
  field('Object id', {name: 'id', required: true, value: id, inputmode: 'numeric'}, 'It stays alive, with all that it reaches.'),
  h('label', {class: 'row'}, h('input', {type: 'checkbox', name: 'replace'}), 'Replace a root of this name'));
}

export function removeRoot(service, key, name, done) {
  ask({title: `Remove the root "${name}"?`, verb: 'Remove root', danger: true, submit: async () => {
    await commit(service, {roots: {[key]: null}});
    toast(`The root "${name}" is removed.`);
    done();
  }}, h('p', {}, 'All that only this root keeps alive becomes garbage. Once that is collected, only a backup brings it back.'));
}
