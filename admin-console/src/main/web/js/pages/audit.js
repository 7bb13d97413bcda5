import {get} from '../api.js';
import {h} from '../dom.js';
import {capitalised, moment} from '../format.js';
import {live} from '../live.js';
import {badge, card, empty, heading, muted, row, table} from '../widgets.js';

export function auditPage(parts, query) {
  const before = query.get('before');
  return [
    heading('Audit log', 'Administrative actions, newest first.'),
    live(() => get(`/audit${before ? '?before=' + encodeURIComponent(before) : ''}`), ({entries, next}) => [
      card({}, entries.length ? table([
        ['When', entry => moment(entry.time)],
        ['Who', entry => h('span', {title: entry.tokenId}, entry.tokenName), 'wrap'],
        ['Action', entry => [h('strong', {}, capitalised(entry.action)), ' ', entry.detail && muted(entry.detail)], 'wrap'],
        ['Service', entry => entry.service ?? muted('–'), 'wrap'],
        ['Outcome', outcome, 'number'],
      ], entries) : empty('Nothing yet', 'What admins do appears here.')),
      row(before && h('a', {class: 'button', href: '#/audit'}, 'Newest'), next && h('a', {class: 'button', href: `#/audit?before=${next}`}, 'Older')),
    ]),
  ];
}

function outcome({status, action}) {
  if (status === undefined) return badge('begun', 'warn');
  // These go on after their answer's status is sent.
  if (status === 202 || (status === 200 && ['export', 'back up'].includes(action))) return badge('started');
  return status < 400 ? badge('done', 'good') : badge(`failed: ${status}`, 'bad');
}
