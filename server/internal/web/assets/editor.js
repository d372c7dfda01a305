// Turns a text area into an editor. The text area keeps the text, the caret and
// the undo history; a copy behind it has the colours.

import { completions, missingDeclarations } from './completion.js';
import { make } from './dom.js';
import { Suggestions } from './suggestions.js';
import { tokenize } from './tokens.js';

export class Editor {
  #area;
  #endpoint;
  #mirror = make('div', { class: 'mirror', 'aria-hidden': 'true' });

  /**
   * @param {HTMLTextAreaElement} area
   * @param {import('./completion.js').Endpoint} endpoint
   */
  constructor(area, endpoint) {
    this.#area = area;
    this.#endpoint = endpoint;
    area.before(this.#mirror);
    area.addEventListener('input', () => this.paint());
    this.paint();

    const suggestions = new Suggestions(area, async (signal) => {
      const caret = area.selectionEnd;
      const found = await completions(area.value, caret, endpoint, signal);
      return found.map((completion) => ({ ...completion, accept: () => this.#replace(completion.start, caret, completion.insert) }));
    }, () => this.#caret());

    area.addEventListener('keydown', (event) => {
      if (event.defaultPrevented || event.isComposing) return;
      if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) area.form?.requestSubmit();
      else if (event.key === 'Enter') this.#breakLine();
      else if (event.key === ' ' && event.ctrlKey) suggestions.open();
      else return;
      event.preventDefault();
    });
  }

  /**
   * Colours the text, and marks a place in it if line is not 0. Both count from
   * 1, the column in characters.
   */
  paint(line = 0, column = 0) {
    const query = this.#area.value, fault = line > 0 ? offsetOf(query, line, column) : -1;
    const lines = [make('div')];
    for (const { kind, text, start } of tokenize(query)) {
      const faulty = kind !== 'space' && start <= fault && fault < start + text.length;
      text.split('\n').forEach((part, i) => {
        if (i > 0) lines.push(make('div'));
        if (part) lines[lines.length - 1].append(make('span', { class: faulty ? `${kind} fault` : kind }, part));
      });
    }
    lines[line - 1]?.classList.add('faulty');
    this.#mirror.replaceChildren(...lines);
    this.#area.ariaInvalid = String(line > 0);
  }

  /** Declares the prefixes that the query uses and the endpoint does not know. */
  declarePrefixes() {
    const { value, selectionEnd } = this.#area, lines = missingDeclarations(value, this.#endpoint);
    if (!lines) return;
    this.#replace(0, 0, lines);
    this.#area.setSelectionRange(selectionEnd + lines.length, selectionEnd + lines.length);
  }

  /**
   * @param {number} start
   * @param {number} end
   * @param {string} text
   */
  #replace(start, end, text) {
    this.#area.focus();
    this.#area.setSelectionRange(start, end);
    // Only execCommand keeps the undo history.
    if (!document.execCommand('insertText', false, text)) this.#area.setRangeText(text, start, end, 'end');
    this.paint();
  }

  #breakLine() {
    const { value, selectionStart, selectionEnd } = this.#area;
    const line = value.slice(0, selectionStart).split('\n').pop() ?? '';
    const indent = (/^[ \t]*/.exec(line)?.[0] ?? '') + (line.trimEnd().endsWith('{') ? '  ' : '');
    this.#replace(selectionStart, selectionEnd, `\n${indent}`);
  }

  /** Returns where on the screen the token before the caret is. */
  #caret() {
    const lines = this.#area.value.slice(0, this.#area.selectionEnd).split('\n');
    const line = this.#mirror.children[lines.length - 1];
    let column = lines[lines.length - 1].length;
    const token = [...line.children].find((span) => (column -= span.textContent?.length ?? 0) <= 0);
    return (token ?? line).getBoundingClientRect();
  }
}

/**
 * @param {string} text
 * @param {number} line
 * @param {number} column
 */
function offsetOf(text, line, column) {
  const lines = text.split('\n');
  const above = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0);
  return above + [...lines[line - 1] ?? ''].slice(0, column - 1).join('').length;
}
