// The list of suggestions under a text box, as WAI-ARIA's combobox has it: the
// focus stays in the box, and the arrow keys choose.

import { make } from './dom.js';

/** @typedef {{text: string, detail?: string, accept: () => void}} Suggestion */

/** How long typing must pause before the server is asked, in milliseconds. */
const pause = 120;
let lists = 0;

export class Suggestions {
  /** @type {Suggestion[]} */
  #shown = [];
  #chosen = -1;
  #list = make('ul', { id: `suggestions-${++lists}`, class: 'suggestions', role: 'listbox', 'aria-label': 'Suggestions', hidden: '' });
  #pending = new AbortController();
  #box;
  #suggest;
  #anchor;

  /**
   * @param {HTMLInputElement | HTMLTextAreaElement} box
   * @param {(signal: AbortSignal) => Promise<Suggestion[]>} suggest
   * @param {() => DOMRect} anchor the place under which the list opens
   */
  constructor(box, suggest, anchor = () => box.getBoundingClientRect()) {
    this.#box = box;
    this.#suggest = suggest;
    this.#anchor = anchor;
    box.form?.append(this.#list);
    box.setAttribute('autocomplete', 'off');
    box.setAttribute('aria-autocomplete', 'list');
    box.setAttribute('aria-controls', this.#list.id);
    if (box instanceof HTMLInputElement) box.role = 'combobox';
    this.close();

    box.addEventListener('input', () => this.open());
    box.addEventListener('keydown', (event) => this.#press(/** @type {KeyboardEvent} */ (event)));
    for (const type of ['blur', 'pointerdown']) box.addEventListener(type, () => this.close());
    box.form?.addEventListener('submit', () => this.close());
    this.#list.addEventListener('mousedown', (event) => event.preventDefault()); // keeps the focus
  }

  /** Suggests for what the box holds now. The old list no longer fits it. */
  open() {
    this.close();
    const { signal } = this.#pending;
    setTimeout(async () => {
      const found = signal.aborted ? [] : await this.#suggest(signal);
      if (!signal.aborted) this.#show(found);
    }, pause);
  }

  close() {
    this.#pending.abort();
    this.#pending = new AbortController();
    this.#show([]);
  }

  /** @param {Suggestion[]} found */
  #show(found) {
    const list = this.#list;
    this.#shown = found;
    list.replaceChildren(...found.map(({ text, detail }, i) => {
      const option = make('li', { id: `${list.id}-${i}`, role: 'option' }, make('bdi', {}, text), make('small', {}, detail ?? ''));
      option.addEventListener('click', () => this.#accept(i));
      return option;
    }));
    list.hidden = found.length === 0;
    if (this.#box.role) this.#box.ariaExpanded = String(!list.hidden);
    this.#choose(-1);
    if (list.hidden) return;
    const { left, bottom } = this.#anchor();
    list.style.left = `${scrollX + Math.max(0, Math.min(left, document.body.getBoundingClientRect().right - list.offsetWidth - 8))}px`;
    list.style.top = `${scrollY + bottom + 4}px`;
  }

  /** @param {number} index or -1 for none */
  #choose(index) {
    this.#chosen = index;
    [...this.#list.children].forEach((option, i) => { option.ariaSelected = String(i === index); });
    if (index < 0) this.#box.removeAttribute('aria-activedescendant');
    else this.#box.setAttribute('aria-activedescendant', this.#list.children[index].id);
  }

  /** @param {number} index */
  #accept(index) {
    this.#shown[index].accept();
    this.close();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const count = this.#shown.length, { key } = event;
    if (event.isComposing || event.ctrlKey || event.metaKey) return;
    if (count > 0 && key === 'ArrowDown') this.#choose((this.#chosen + 1) % count);
    else if (count > 0 && key === 'ArrowUp') this.#choose((Math.max(this.#chosen, 0) + count - 1) % count);
    else if (this.#chosen >= 0 && (key === 'Enter' || key === 'Tab')) this.#accept(this.#chosen);
    else if (count > 0 && key === 'Escape') this.close();
    else {
      if (/^(Arrow|Home|End|Page|Escape)/.test(key)) this.close();
      return;
    }
    event.preventDefault();
  }
}
