// What every page gains from scripts: completion in its text boxes, and word of
// a slow request.

import { find } from './dom.js';
import { complete } from './names.js';
import { Suggestions } from './suggestions.js';

/**
 * Makes a box complete the kind of names that its data-complete says.
 * @param {HTMLInputElement} box
 */
export function completeNames(box) {
  const route = document.body.dataset.names;
  if (!route) return;
  // The box shows the name of the chosen item, and the form sends its IRI.
  let chosen = { name: '', iri: '' };
  box.form?.addEventListener('submit', () => {
    if (box.value === chosen.name) box.value = chosen.iri;
  });
  new Suggestions(box, async (signal) => {
    const text = box.value.trim();
    // A variable, a literal or an IRI is no name.
    if (!text || /^[?$"<]|:\/\//.test(text)) return [];
    const matches = await complete(route, text.replace(/^[\w-]*:(?=\S)/, ''), box.dataset.complete ?? 'any', signal);
    return matches.map(({ item, description }) => ({
      text: item.label ?? item.value,
      detail: description || item.value,
      accept() {
        chosen = { name: item.label ?? item.value, iri: item.value };
        box.value = chosen.name;
      },
    }));
  });
}

for (const box of document.querySelectorAll('input')) {
  if (box.dataset.complete) completeNames(box);
}

const waiting = find('#waiting', HTMLElement);
/** @type {ReturnType<typeof setTimeout>[]} */
let notices = [];

function stopWaiting() {
  notices.forEach(clearTimeout);
  waiting.textContent = '';
}

function startWaiting() {
  stopWaiting();
  notices = [
    setTimeout(() => { waiting.textContent = 'Working…'; }, 400),
    setTimeout(() => { waiting.textContent = 'Still working. The first request to a dataset may have to build an index.'; }, 4000),
  ];
}

addEventListener('submit', (event) => event.defaultPrevented || startWaiting());
addEventListener('click', (event) => {
  // Other links may be downloads, after which the page stays.
  const leaves = event.target instanceof Element && event.target.closest('.chips a, .examples a, .pages a');
  if (leaves && !event.ctrlKey && !event.metaKey && !event.shiftKey) startWaiting();
});
addEventListener('keydown', (event) => event.key === 'Escape' && stopWaiting());
addEventListener('pagehide', stopWaiting);
