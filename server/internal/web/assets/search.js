// The search page: typing in the last row of the form adds another.

import { find } from './dom.js';
import { completeNames } from './site.js';

/** As many patterns as a search can have. */
const mostRows = 8;
const rows = find('.patterns', HTMLElement);

rows.addEventListener('input', ({ target }) => {
  const last = rows.lastElementChild;
  if (!(target instanceof Node) || !last?.contains(target) || rows.childElementCount >= mostRows) return;
  const row = rows.appendChild(/** @type {Element} */ (last.cloneNode(true)));
  for (const box of row.querySelectorAll('input')) {
    box.value = '';
    completeNames(box);
  }
});
