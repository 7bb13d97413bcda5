import {h} from './dom.js';
import {reload, toServices} from './links.js';
import {auditPage} from './pages/audit.js';
import {nodesPage} from './pages/nodes.js';
import {servicePage} from './pages/service.js';
import {servicesPage} from './pages/services.js';
import {signInPage} from './pages/sign-in.js';
import {tokensPage} from './pages/tokens.js';
import {forget, identity, may, resume, signIn} from './session.js';
import {applyTheme, shell} from './shell.js';
import {empty, failure} from './widgets.js';

const SECTIONS = [
  {path: 'services', title: 'Services', offered: () => true, show: (parts, query) => parts.length ? servicePage(parts, query) : servicesPage()},
  {path: 'nodes', title: 'Nodes', offered: () => may('admin') && !identity.service, show: nodesPage},
  {path: 'tokens', title: 'Tokens', offered: () => may('admin'), show: tokensPage},
  {path: 'audit', title: 'Audit log', offered: () => may('admin'), show: auditPage},
];

function show(title, page) {
  const app = document.getElementById('app');
  const isFirst = !app.hasChildNodes();
  document.title = `${title} · Holdfast`;
  app.replaceChildren(page);
  // Keyboards and screen readers go on in the new content, and not at the top again.
  (app.querySelector('[data-first]') ?? (isFirst ? null : app.querySelector('main')))?.focus({preventScroll: true});
}

async function route() {
  const [path, search] = location.hash.replace(/^#\/?/, '').split('?');
  const query = new URLSearchParams(search);
  let remark;
  if (path === 'sign-in') {
    // The code must not stay in the history.
    history.replaceState(null, '', toServices);
    if (query.has('code')) {
      remark = await signIn(query.get('code')).catch(() => 'This link was used or has expired. Sign in with a token.');
    }
  }
  await resume();
  if (!identity) return show('Sign in', signInPage(remark));

  const [first = 'services', ...parts] = path === 'sign-in' ? [] : path.split('/').filter(Boolean).map(decodeURIComponent);
  const section = SECTIONS.find(each => each.path === first);
  show(parts[0] ?? section?.title ?? 'Not found', shell(SECTIONS.filter(each => each.offered()), section, section?.offered()
    ? section.show(parts, query)
    : empty(section ? 'This page is for admins' : 'There is no such page',
      section ? 'Sign in with another token, or start from the list.' : 'Check the link, or start from the list.',
      h('a', {class: 'button', href: toServices}, 'Services'))));
}

addEventListener('hashchange', event => {
  if (event.isTrusted) {
    document.querySelectorAll('dialog').forEach(dialog => dialog.close());
    scrollTo(0, 0);
  }
  route().catch(problem => show('Error', failure(problem, reload)));
});

addEventListener('unauthorized', () => {
  const wasSignedIn = Boolean(identity);
  forget();
  if (wasSignedIn) {
    document.querySelectorAll('dialog').forEach(dialog => dialog.close());
    show('Sign in', signInPage('Your session is over. Sign in again to go on where you were.'));
  }
});

applyTheme();
reload();
