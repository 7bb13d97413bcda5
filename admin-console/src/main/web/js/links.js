// The address of each page. All that a page shows is in it, so that it can be shared.

export const toServices = '#/services';
export const toService = (name, tab) => `${toServices}/${encodeURIComponent(name)}${tab ? '/' + tab : ''}`;
export const toObject = (name, id) => toService(name, `objects/${encodeURIComponent(id)}`);

export function go(link) {
  if (location.hash === link) reload();
  else location.hash = link;
}

export function reload() {
  dispatchEvent(new Event('hashchange'));
}
