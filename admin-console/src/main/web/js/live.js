import {h, replace} from './dom.js';
import {failure, loading, notice} from './widgets.js';

/**
 * A part of a page that loads its data, and shows the wait or the failure. With `every` it keeps up
 * to date while it is on the page; a failure then leaves the last data in view. `refresh` loads now.
 */
export function live(load, show, {every, waiting} = {}) {
  const element = h('div', {class: 'stack'}, loading(waiting));
  const warning = notice('warn');
  let shown, shownAt, timer;
  let latest = 0;

  element.refresh = async () => {
    const turn = ++latest;
    clearTimeout(timer);
    try {
      const data = await load();
      if (turn !== latest) return;
      if (every && shown !== undefined && isInUse()) return schedule();
      warning.remove();
      // Times such as "just now" age, also when the data does not.
      const text = every ? JSON.stringify(data) : turn;
      if (text !== shown || Date.now() - shownAt > 15000) {
        replace(element, show(data));
        [shown, shownAt] = [text, Date.now()];
      }
    } catch (problem) {
      if (turn !== latest) return;
      if (shown === undefined || !every || problem.status === 404) {
        shown = undefined;
        replace(element, failure(problem, element.refresh));
      } else {
        warning.textContent = `This may be out of date, and is tried again. ${problem.message}`;
        element.prepend(warning);
      }
    }
    if (every) schedule();
  };

  /** A redraw would swallow the click or the typing that is under way. */
  function isInUse() {
    return element.matches(':active') || element.querySelector('input:focus');
  }

  function schedule() {
    timer = setTimeout(() => {
      if (!element.isConnected) return;
      if (document.hidden) schedule();
      else element.refresh();
    }, every);
  }

  element.refresh();
  return element;
}
