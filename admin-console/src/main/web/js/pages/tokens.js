import {get, post, remove} from '../api.js';
import {ask, choice, field, tell} from '../dialogs.js';
import {h, icon} from '../dom.js';
import {moment} from '../format.js';
import {live} from '../live.js';
import {identity} from '../session.js';
import {badge, button, card, empty, heading, muted, notice, paged, table, toast} from '../widgets.js';

const DAY_SECONDS = 86400;

export function tokensPage() {
  const place = {start: 0};
  const list = live(() => get('/tokens'), ({tokens}) => card({}, tokens.length
    ? paged(tokens, 50, part => table([
      ['Name', token => h('strong', {}, token.name), 'wrap'],
      ['Role', token => badge(token.role, token.role === 'admin' ? 'warn' : '')],
      ['For', token => token.service ?? muted('The whole server')],
      ['Id', token => h('code', {}, token.id)],
      ['Issued', token => moment(token.created)],
      ['Expires', expiry],
      ['', token => button('Revoke', () => revoke(token, list.refresh), 'quiet danger', {'aria-label': `Revoke ${token.name}`}), 'number'],
    ], part), place)
    : empty('No tokens yet', 'Give each program its own, with the least role that it needs.')));
  return [
    heading('Tokens', 'What programs and people sign in with. The server keeps only their hashes.',
      button([icon('plus'), 'Issue token'], () => issue(list.refresh), 'primary')),
    list,
  ];
}

function expiry({expires}) {
  if (!expires) return muted('Never');
  return Date.parse(expires) < Date.now() ? badge('expired', 'bad') : moment(expires);
}

async function issue(done) {
  const {services} = await get('/services');
  const scopes = identity.service ? [[identity.service, identity.service]]
    : [...services.map(({name}) => [name, name]), ['', 'The whole server']];
  ask({title: 'Issue a token', verb: 'Issue', submit: async ({name, role, service, days}) => {
    const {token} = await post('/tokens', {name, role, service: service || undefined, expiresInSeconds: days * DAY_SECONDS || undefined});
    tell('The new token', notice('warn', 'Copy it now. It is not shown again.'), h('code', {class: 'secret'}, token),
      navigator.clipboard && h('div', {}, button('Copy', () => navigator.clipboard.writeText(token).then(() => toast('Copied.')))));
    done();
  }},
  field('Name', {name: 'name', required: true, maxlength: 200}, 'Who or what will use it.'),
  choice('Role', 'role', [['reader', 'Reader: fetches and exports'], ['writer', 'Writer: also commits and imports'], ['admin', 'Admin: everything']]),
  choice('For', 'service', scopes),
  choice('Expires', 'days', [[1, 'In a day'], [30, 'In 30 days'], [365, 'In a year'], [0, 'Never']], {selected: 365}));
}

function revoke(token, done) {
  ask({title: `Revoke "${token.name}"?`, verb: 'Revoke', danger: true, submit: async () => {
    await remove(`/tokens/${token.id}`);
    toast('The token is revoked.');
    done();
  }}, h('p', {}, 'It stops working, and its sessions and event streams end. Its replicas keep their holdings until their leases end.'));
}
