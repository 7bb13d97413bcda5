import {call, get, remove} from './api.js';

// Only a hint: scripts cannot see the cookie, and a first visit should not start with a refusal.
const HINT = 'holdfast.signed-in';
const ROLES = ['reader', 'writer', 'admin'];

/** Who is signed in; undefined if nobody is. */
export let identity;

export async function resume() {
  if (!identity && localStorage.getItem(HINT)) {
    identity = await get('/session').catch(problem => {
      if (problem.status !== 401) throw problem;
    });
  }
}

export async function signIn(secret) {
  if (!/^[!-~]+$/.test(secret)) throw new Error('A token is one word of letters, digits and signs.');
  identity = await call('POST', '/session', {headers: {Authorization: `Bearer ${secret}`}});
  localStorage.setItem(HINT, 'yes');
}

export async function signOut() {
  await remove('/session');
  forget();
}

export function forget() {
  identity = undefined;
  localStorage.removeItem(HINT);
}

/** Decides only what to offer; the server decides what is allowed. */
export function may(role) {
  return ROLES.indexOf(identity.role) >= ROLES.indexOf(role);
}
