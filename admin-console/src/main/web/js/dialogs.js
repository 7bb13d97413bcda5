import {h, replace} from './dom.js';
import {button, notice, toast} from './widgets.js';

export function field(label, properties, hint) {
  return labelled(label, h('input', {autocomplete: 'off', spellcheck: 'false', ...properties}), hint);
}

/** Each option is a value and its words. */
export function choice(label, name, options, {selected, hint} = {}) {
  return labelled(label, h('select', {name},
    options.map(([value, words]) => h('option', {value, selected: value === selected}, words))), hint);
}

/** Makes the form's value `typed`, so that what cannot be undone is not done by a slip. */
export function confirmation(name) {
  return field(`Type "${name}" to confirm`, {name: 'typed', required: true});
}

export function checkConfirmed(typed, name) {
  if (typed !== name) throw new Error(`That is not the name. Type "${name}".`);
}

function labelled(label, control, hint) {
  return h('label', {class: 'field'}, h('span', {}, label), control, hint && h('small', {}, hint));
}

/**
 * Asks in a modal form, which stays open and shows the cause if `submit` fails. That gets the
 * form's values, a place for its progress, and a signal that the user has left.
 */
export function ask({title, verb, danger, submit}, ...content) {
  const status = h('div', {hidden: true});
  const show = (...parts) => {
    status.hidden = false;
    replace(status, parts);
  };
  const left = new AbortController();
  const confirm = h('button', {class: `button primary ${danger ? 'danger' : ''}`}, verb);
  const form = h('form', {class: 'stack', onsubmit: async event => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit(Object.fromEntries(new FormData(form)), {show, signal: left.signal});
      dialog.close();
    } catch (problem) {
      if (dialog.open) show(notice('bad', problem.message));
      else toast(`${title}: ${problem.message}`, 'bad');
    }
    confirm.disabled = false;
  }}, h('h2', {}, title), content, status, h('footer', {class: 'row'}, button('Cancel', () => dialog.close()), confirm));
  const dialog = open(title, form);
  dialog.addEventListener('close', () => left.abort());
}

export function tell(title, ...content) {
  const dialog = open(title, h('div', {class: 'stack'},
    h('h2', {}, title), content, h('footer', {class: 'row'}, button('Done', () => dialog.close(), 'primary'))));
}

function open(title, content) {
  const dialog = h('dialog', {'aria-label': title, onclose: () => dialog.remove()}, content);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
