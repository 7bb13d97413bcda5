import {h, icon} from './dom.js';
import {reload, toServices} from './links.js';
import {identity, signOut} from './session.js';
import {button, muted} from './widgets.js';

const THEME = 'holdfast.theme';

export const brand = () => h('a', {class: 'brand', href: toServices}, h('img', {src: 'logo.svg', alt: ''}), 'Holdfast');

/** The frame around every page. */
export function shell(sections, current, content) {
  const main = h('main', {class: 'stack', tabindex: -1}, content);
  return h('div', {class: 'shell'},
    button('Skip to the content', () => main.focus(), 'skip'),
    h('aside', {class: 'sidebar'}, h('div', {},
      brand(),
      h('nav', {'aria-label': 'Server'}, sections.map(section =>
        h('a', {href: `#/${section.path}`, 'aria-current': section === current && 'page'}, icon(section.path), section.title))),
      h('div', {class: 'account'},
        h('div', {}, h('strong', {}, identity.name), muted(`${identity.role} of ${identity.service ?? 'all'}`)),
        iconButton('theme', 'Switch between light and dark', switchTheme),
        iconButton('out', 'Sign out', () => signOut().then(reload))))),
    main);
}

export function applyTheme() {
  document.documentElement.dataset.theme = localStorage.getItem(THEME) ?? 'system';
}

function switchTheme() {
  const chosen = localStorage.getItem(THEME);
  const dark = chosen ? chosen === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  localStorage.setItem(THEME, dark ? 'light' : 'dark');
  applyTheme();
}

function iconButton(name, words, action) {
  return button(icon(name), action, 'quiet', {title: words, 'aria-label': words});
}
