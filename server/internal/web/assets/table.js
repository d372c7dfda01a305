// A table of results that has elements only for the rows in view.

import { make } from './dom.js';
import { split } from './names.js';

/**
 * A term, as Cell in query.go writes it.
 * @typedef {{k?: 'literal' | 'bare' | 'blank', v: string, s?: string, l?: string, p?: string}} Cell
 */

/** In pixels, as editor.css sets it. */
const rowHeight = 34;
/** Rows beyond each end of the view, for fast scrolling and the Tab key. */
const spare = 20;
/** The browser's own search finds only rows that exist, so a small table has all. */
const whole = 200;

export class Table {
  element = make('div', { class: 'results', role: 'region', 'aria-label': 'Results', tabindex: '0' });
  /** @type {(Cell | null)[][]} */
  rows = [];
  #table;
  #body = make('tbody');
  #above = make('tr', { class: 'gap', 'aria-hidden': 'true' }, make('td'));
  #below = make('tr', { class: 'gap', 'aria-hidden': 'true' }, make('td'));
  /** The rows that have elements are those from first up to end. */
  #first = 0;
  #end = 0;
  #prefixes;
  #fragments;

  /**
   * @param {string[]} heading
   * @param {import('./names.js').Prefixes} prefixes
   * @param {string} fragments the path of the dataset's fragments, or empty
   */
  constructor(heading, prefixes, fragments) {
    this.#prefixes = prefixes;
    this.#fragments = fragments;
    const names = make('tr', { 'aria-rowindex': '1' }, ...heading.map((name) => make('th', { scope: 'col' }, name)));
    this.#table = make('table', { class: 'windowed' }, make('thead', {}, names), this.#body);
    this.#table.style.minWidth = `${heading.length * 12}rem`;
    this.#body.append(this.#above, this.#below);
    this.element.append(this.#table);
    this.element.addEventListener('scroll', () => this.draw(), { passive: true });
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(this.element);
  }

  /** Brings the elements up to date. Rows that stay keep theirs, and so the focus. */
  draw() {
    const count = this.rows.length, top = Math.floor(this.element.scrollTop / rowHeight);
    const first = count <= whole ? 0 : Math.min(count, Math.max(0, top - spare));
    const end = count <= whole ? count : Math.min(count, top + Math.ceil(innerHeight / rowHeight) + spare);
    if (first >= this.#end || end <= this.#first) {
      this.#body.replaceChildren(this.#above, this.#below);
      this.#first = this.#end = first;
    }
    for (; this.#first < first; this.#first++) this.#above.nextSibling?.remove();
    for (; this.#end > end; this.#end--) this.#below.previousSibling?.remove();
    while (this.#first > first) this.#above.after(this.#row(--this.#first));
    while (this.#end < end) this.#below.before(this.#row(this.#end++));
    this.#above.style.height = `${first * rowHeight}px`;
    this.#below.style.height = `${(count - end) * rowHeight}px`;
    this.#table.ariaRowCount = String(count + 1);
  }

  /** @param {number} index */
  #row(index) {
    const cells = this.rows[index].map((cell) => make('td', {}, cell ? this.#term(cell) : ''));
    return make('tr', { 'aria-rowindex': String(index + 2) }, ...cells);
  }

  /** @param {Cell} cell */
  #term({ k: kind, v: value, s: suffix = '', l: label, p: page }) {
    /** @param {string} text */
    const dim = (text) => make('span', { class: 'dim' }, text);
    if (kind === 'blank') return make('a', {}, dim('_:'), value);
    if (kind === 'bare') return make('span', { class: 'literal' }, value);
    if (kind === 'literal') {
      return make('a', { title: `"${value}"${suffix}` }, make('span', { class: 'literal' }, '"', make('bdi', {}, value), '"'), dim(suffix));
    }
    const [prefix, rest] = split(this.#prefixes, value), spelling = [dim(prefix), rest];
    const term = make('a', { title: value }, ...(label ? [make('bdi', {}, label), ' ', make('small', {}, ...spelling)] : spelling));
    // The IRI is only ever a parameter of one of this server's paths.
    if (page) term.href = `${page}?${new URLSearchParams({ item: value })}`;
    else if (this.#fragments) term.href = `${this.#fragments}?${new URLSearchParams({ subject: `<${value}>` })}`;
    return term;
  }
}
