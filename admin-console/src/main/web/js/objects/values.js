import {ExactNumber} from '../api.js';
import {h, replace} from '../dom.js';
import {bytes, count, number} from '../format.js';
import {toObject} from '../links.js';
import {Directory} from '../peers/directory.js';
import {badge, button, muted, paged} from '../widgets.js';
import {fetchObjects, isContainer, nameOf, plainKey} from './stored.js';

const PAGE = 25;
const LONGEST_TEXT = 1000;
const OPEN_LEVELS = 2;
const NAMED_AT_ONCE = 500;

/** Draws the stored values of one service. However large, a value costs only what is in view. */
export class Values {
  #unnamed = [];
  #directory;

  constructor(service) {
    this.service = service;
  }

  members(struct, level = 0) {
    return paged(Object.keys(struct), 2 * PAGE, keys => this.#list(keys.map(key => [plainKey(key), struct[key]]), level));
  }

  value(value, level = 0) {
    if (typeof value === 'string') return text(value);
    if (!isContainer(value)) return h('span', {class: 'literal'}, value instanceof ExactNumber ? value.digits : String(value));
    if (Array.isArray(value)) {
      return folded(count(value.length, 'element'), value.length, level, () =>
        paged(value, PAGE, (part, start) => this.#list(part.map((element, i) => [number(start + i), element]), level)));
    }
    if (Object.hasOwn(value, '$peer')) return this.#intoPeer(value.$peer, value.$ref);
    if (Object.hasOwn(value, '$ref')) return this.link(value.$ref);
    if (Object.hasOwn(value, '$bytes')) return [badge('bytes'), ' ', bytes(Math.floor(value.$bytes.replace(/=+$/, '').length * 3 / 4))];
    const keys = Object.keys(value);
    if (keys.length === 1 && /^\$[^$]/.test(keys[0])) return [badge(keys[0].slice(1)), ' ', this.value(value[keys[0]], level)];
    return folded(count(keys.length, 'member'), keys.length, level, () => this.members(value, level));
  }

  /** A link that shows the id at once, and the object's name when that has come. */
  link(id) {
    const link = h('a', {href: toObject(this.service, id)}, `#${id}`);
    if (this.#unnamed.push([id, link]) === 1) queueMicrotask(() => this.#name());
    return link;
  }

  /** Loaded on first use, since most services have no peers. */
  directory() {
    return this.#directory ??= Directory.of(this.service);
  }

  /** It becomes a link once the peer's address is known. */
  #intoPeer(name, id) {
    const link = h('a', {}, `#${id}`);
    const element = h('span', {}, link, muted(' in peer '), badge(name));
    this.directory().then(directory => {
      const peer = directory.peer(name);
      const href = peer && directory.link(peer.identity, id);
      if (peer?.removed) element.append(' ', badge('removed', 'bad'));
      else if (href) link.href = href;
    });
    return element;
  }

  async #name() {
    const links = this.#unnamed.splice(0).slice(0, NAMED_AT_ONCE);
    // Without names the links still work.
    const objects = await fetchObjects(this.service, links.map(([id]) => id)).catch(() => new Map());
    for (const [id, link] of links.filter(([id]) => objects.has(id))) {
      replace(link, h('bdi', {}, nameOf(objects.get(id))), ' ', muted(`#${id}`));
    }
  }

  #list(entries, level) {
    return h('dl', {class: 'fields'}, entries.map(([key, value]) => [h('dt', {}, key), h('dd', {}, this.value(value, level + 1))]));
  }
}

function text(value) {
  if (value === '') return muted('empty text');
  const element = h('span', {class: 'text'}, value.slice(0, LONGEST_TEXT));
  if (value.length > LONGEST_TEXT) {
    element.append('… ', button(`Show all ${number(value.length)} characters`, () => replace(element, value), 'quiet'));
  }
  return element;
}

function folded(summary, size, level, content) {
  if (size === 0) return muted(summary);
  const open = level < OPEN_LEVELS;
  const details = h('details', {open, ontoggle: () => details.children.length === 1 && details.append(content())},
    h('summary', {}, summary), open && content());
  return details;
}
