import {field} from '../dialogs.js';
import {h, replace} from '../dom.js';
import {reload} from '../links.js';
import {signIn} from '../session.js';
import {brand} from '../shell.js';
import {card, notice, stack} from '../widgets.js';

/** @param remark why the visitor is here, if there is a reason to give */
export function signInPage(remark) {
  const status = h('div', {hidden: !remark}, remark && notice('warn', remark));
  const form = h('form', {class: 'stack', onsubmit: async event => {
    event.preventDefault();
    try {
      await signIn(form.elements.token.value.trim());
      reload();
    } catch (problem) {
      status.hidden = false;
      replace(status, notice('bad', problem.status === 401 ? 'This token is unknown, revoked or expired.' : problem.message));
    }
  }},
  h('h1', {}, 'Sign in'),
  field('Token', {name: 'token', type: 'password', required: true, 'data-first': true},
    ['The admin token is in the file ', h('code', {}, 'admin-token'), ' in the server’s data directory.']),
  status,
  h('div', {}, h('button', {class: 'button primary'}, 'Sign in')));
  return h('main', {class: 'sign-in'}, stack(brand(), card({}, form)));
}
