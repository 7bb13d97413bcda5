// Elements are built from nodes and never from markup, so stored text can only be text.

/** An element. Properties that start with "on" are listeners; children may be nested or absent. */
export function h(tag, properties, ...children) {
  return fill(document.createElement(tag), properties, children);
}

export function svg(tag, properties, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), properties, children);
}

function fill(element, properties, children) {
  for (const [name, value] of Object.entries(properties ?? {})) {
    if (value === undefined || value === null || value === false) continue;
    if (name.startsWith('on')) {
      element.addEventListener(name.slice(2), value);
    } else if (name === 'style') {
      // The content security policy forbids the attribute.
      Object.entries(value).forEach(([key, part]) => element.style.setProperty(key, part));
    } else {
      element.setAttribute(name, value === true ? '' : value);
    }
  }
  element.append(...nodes(children));
  return element;
}

function nodes(children) {
  return children.flat(Infinity).filter(child => child !== undefined && child !== null && child !== false);
}

/** Replaces an element's content, and keeps the keyboard's focus on the same control. */
export function replace(element, ...children) {
  const keyOf = control => control.dataset.key ?? control.ariaLabel ?? control.getAttribute('href') ?? control.textContent;
  const focused = element.contains(document.activeElement) ? keyOf(document.activeElement) : null;
  const scrolled = [...element.querySelectorAll('.scroll')].map(part => part.scrollLeft);
  element.replaceChildren(...nodes(children));
  element.querySelectorAll('.scroll').forEach((part, index) => part.scrollTo(scrolled[index] ?? 0, 0));
  if (focused !== null) {
    // From the end, where a list's own pager comes after those of lists inside it.
    const controls = [...element.querySelectorAll('a, button:enabled, input, summary, [tabindex]')].reverse();
    (controls.find(control => keyOf(control) === focused) ?? controls[0])?.focus({preventScroll: true});
  }
}

const ICONS = {
  services: 'M4 6c0-4 16-4 16 0s-16 4-16 0v12c0 4 16 4 16 0V6M4 12c0 4 16 4 16 0',
  nodes: 'M4 4h16v6H4zM4 14h16v6H4zM8 7h.1M8 17h.1',
  tokens: 'M12 12a4 4 0 1 0-8 0 4 4 0 0 0 8 0h9M17 12v4M21 12v3',
  audit: 'M6 3h12v18H6zM9 8h6M9 12h6M9 16h3',
  theme: 'M20 14A8.5 8.5 0 1 1 10 4a7 7 0 0 0 10 10z',
  out: 'M10 4H5v16h5M10 12h10M16 8l4 4-4 4',
  plus: 'M12 5v14M5 12h14',
};

export function icon(name) {
  return svg('svg', {class: 'icon', viewBox: '0 0 24 24', 'aria-hidden': 'true'}, svg('path', {d: ICONS[name]}));
}
