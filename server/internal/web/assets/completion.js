// Decides what could stand at the caret of a query.

import { complete, inQuery } from './names.js';
import { keywords, tokenize } from './tokens.js';

/** @typedef {import('./tokens.js').Token} Token */
/** @typedef {import('./names.js').Prefixes} Prefixes */

/**
 * Insert replaces the query from start to the caret.
 * @typedef {{text: string, detail?: string, start: number, insert: string}} Completion
 */

/**
 * An endpoint knows the declared prefixes. The editor knows more, and the routes
 * that complete names.
 * @typedef {{declared: Prefixes, prefixes: Prefixes, completions: string[]}} Endpoint
 */

const mostOfAKind = 5;

/**
 * @param {string} query
 * @param {number} caret
 * @param {Endpoint} endpoint
 * @param {AbortSignal} signal
 * @returns {Promise<Completion[]>}
 */
export async function completions(query, caret, endpoint, signal) {
  const tokens = tokenize(query.slice(0, caret)), last = tokens.at(-1);
  if (!last) return [];
  const before = tokens.slice(0, -1).filter(({ kind }) => kind !== 'space' && kind !== 'comment');
  const { text, start } = last, prefixes = { ...endpoint.prefixes, ...declared(query) };
  /** @param {Iterable<string>} all */
  const continuing = (all) => [...all]
    .filter((word) => word.length > text.length && word.toLowerCase().startsWith(text.toLowerCase())).slice(0, mostOfAKind);

  if (last.kind === 'variable' || text === '?') {
    const variables = tokenize(query).filter((token) => token.kind === 'variable' && token.start !== start);
    return continuing(new Set(variables.map((token) => token.text))).map((name) => ({ text: name, start, insert: name }));
  }
  if (!['word', 'keyword', 'name'].includes(last.kind)) return [];

  const known = Object.keys(prefixes).sort().map((name) => `${name}:`);
  /** @param {string} prefix */
  const namespace = (prefix) => prefixes[prefix.slice(0, -1)];
  if (before.at(-1)?.text.toUpperCase() === 'PREFIX') {
    return (known.includes(text) ? [text] : continuing(known))
      .map((prefix) => ({ text: prefix, detail: namespace(prefix), start, insert: `${prefix} <${namespace(prefix)}>` }));
  }
  const words = last.kind === 'name' ? [] : [
    ...continuing(known).map((prefix) => ({ text: prefix, detail: namespace(prefix), start, insert: prefix })),
    ...continuing(keywords).map((word) => ({ text: word, start, insert: `${word} ` })),
  ];
  if (last.kind === 'keyword' && keywords.has(text)) return [];

  // A name may have several words: all that are not SPARQL.
  let first = last;
  for (let previous; last.kind !== 'name' && (previous = before.at(-1));) {
    const plain = previous.kind === 'word' || /^(in|by)$/.test(previous.text);
    if (!plain || query.slice(previous.start, caret).includes('\n')) break;
    first = previous;
    before.pop();
  }
  const name = query.slice(first.start, caret).replace(/^[^:]*:/, '').replaceAll('_', ' ');
  const inPattern = before.some((token) => token.text === '{' || token.text.toUpperCase() === 'DESCRIBE');
  if (name.length < 2 && last.kind !== 'name') return [];
  if (!name || !inPattern) return words;
  const matches = await Promise.all(endpoint.completions.map((route) => complete(route, name, expected(before), signal)));
  const items = new Map(matches.flat().map(({ item, description }) => {
    const term = inQuery(prefixes, item.value);
    return [term, { text: item.label ?? term, detail: [term, description].filter(Boolean).join(' · '), start: first.start, insert: `${term} ` }];
  }));
  return [...[...items.values()].slice(0, 8), ...(first === last ? words : [])];
}

/**
 * Returns the lines that declare the known prefixes which a query uses and lacks.
 * @param {string} query
 * @param {Endpoint} endpoint
 */
export function missingDeclarations(query, endpoint) {
  const have = { ...endpoint.declared, ...declared(query) };
  const used = new Set(tokenize(query).filter(({ kind }) => kind === 'name').map(({ text }) => text.split(':')[0]));
  return [...used].filter((name) => Object.hasOwn(endpoint.prefixes, name) && !Object.hasOwn(have, name))
    .map((name) => `PREFIX ${name}: <${endpoint.prefixes[name]}>\n`).join('');
}

/**
 * Returns the prefixes that a query declares.
 * @param {string} query
 * @returns {Prefixes}
 */
function declared(query) {
  return Object.fromEntries([...query.matchAll(/\bPREFIX\s+([^\s:]*):\s*<([^>]*)>/gi)].map(([, name, iri]) => [name, iri]));
}

/**
 * Returns the kind of item that follows some tokens of a group of patterns.
 * @param {Token[]} tokens
 */
function expected(tokens) {
  let position = 0; // subject, predicate, object
  for (const { kind, text } of tokens) {
    if (text === ';' || text === '[') position = 1;
    else if (text === ',') position = 2;
    else if (text === '/' || text === '|') position--;
    else if (kind === 'mark') position = '{}.'.includes(text) ? 0 : position;
    else if (kind !== 'keyword' || text === 'a') position++;
  }
  if (position === 1) return 'predicate';
  return ['a', 'rdf:type'].includes(tokens.at(-1)?.text ?? '') ? 'class' : 'entity';
}
