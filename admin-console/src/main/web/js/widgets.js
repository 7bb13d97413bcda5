import {h, replace} from './dom.js';
import {number} from './format.js';

export const stack = (...parts) => h('div', {class: 'stack'}, parts);
export const row = (...parts) => h('div', {class: 'row'}, parts);
export const columns = (...parts) => h('div', {class: 'columns'}, parts);
export const muted = (...parts) => h('span', {class: 'muted'}, parts);
export const badge = (text, tone = '') => h('span', {class: `badge ${tone}`}, text);
export const notice = (tone, ...parts) => h('div', {class: `notice ${tone}`, role: tone === 'bad' && 'alert'}, parts);

export function heading(title, about, ...actions) {
  return h('header', {class: 'spread'}, h('div', {}, h('h1', {}, title), h('p', {class: 'muted'}, about)), row(actions));
}

export function card({title, about, actions}, ...content) {
  return h('section', {class: 'card', 'aria-label': title},
    title && h('header', {class: 'spread'},
      h('div', {}, h('h2', {}, title), about && h('p', {class: 'muted'}, about)), actions && row(actions)),
    h('div', {class: 'body'}, content));
}

/** Each figure is a label, a value and maybe a remark. */
export function stats(...figures) {
  return h('div', {class: 'stats'}, figures.map(([label, value, remark]) =>
    h('div', {class: 'card stat'}, h('span', {}, label), h('strong', {'data-stat': label}, value), h('small', {}, remark))));
}

/** It takes no second click while its action runs, and shows the action's failure. */
export function button(label, action, kind = '', properties = {}) {
  const element = h('button', {type: 'button', class: `button ${kind}`, ...properties, onclick: async () => {
    if (element.ariaDisabled === 'true') return;
    element.ariaDisabled = 'true';
    await attempt(action);
    element.ariaDisabled = null;
  }}, label);
  return element;
}

export async function attempt(action) {
  try {
    await action();
  } catch (problem) {
    toast(problem.message, 'bad');
  }
}

export function toast(text, tone = 'good') {
  const element = notice(tone, text);
  document.getElementById('toasts').append(element);
  setTimeout(() => element.remove(), tone === 'good' ? 5000 : 12000);
}

/** Each column is a title, what makes its cell from an item, and maybe a class. */
export function table(layout, items) {
  return h('div', {class: 'scroll'}, h('table', {},
    h('thead', {}, h('tr', {}, layout.map(([title, , kind]) => h(title ? 'th' : 'td', {class: kind, scope: 'col', style: {border: 0}}, title)))),
    h('tbody', {}, items.map(item => h('tr', {}, layout.map(([, cell, kind]) => h('td', {class: kind}, cell(item))))))));
}

/**
 * Shows a long list a page at a time.
 * @param place keeps the page across redraws, if it is passed again
 */
export function paged(items, size, show, place = {start: 0}) {
  const element = h('div');
  const turnTo = start => {
    place.start = Math.max(0, Math.min(start, Math.floor((items.length - 1) / size) * size));
    const end = Math.min(place.start + size, items.length);
    replace(element, show(items.slice(place.start, end), place.start), items.length > size && h('div', {class: 'spread pager'},
      muted(`${number(place.start + 1)}–${number(end)} of ${number(items.length)}`),
      row(
        items.length > 5 * size && h('input', {
          inputmode: 'numeric', size: 7, placeholder: 'Go to…', 'aria-label': 'Go to position', 'data-key': 'position',
          onchange: event => turnTo((Number(event.target.value.replace(/\D/g, '')) || 1) - 1),
        }),
        button('Previous', () => turnTo(place.start - size), 'quiet', {disabled: place.start === 0}),
        button('Next', () => turnTo(end), 'quiet', {disabled: end === items.length}))));
  };
  turnTo(place.start);
  return element;
}

export function empty(title, advice, ...actions) {
  return h('div', {class: 'state'}, h('h2', {}, title), h('p', {}, advice), row(actions));
}

export function loading(words = 'Loading…') {
  return h('div', {class: 'state', role: 'status'}, h('div', {class: 'spinner'}), h('p', {}, words));
}

export function failure(problem, retry) {
  const titles = {0: 'No connection', 403: 'Not allowed', 404: 'Not found', 503: 'Not available now'};
  return empty(titles[problem.status] ?? 'That did not work', problem.message, button('Try again', retry));
}
