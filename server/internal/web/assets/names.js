// Finds items by name, and abbreviates their IRIs.

/** @typedef {{item: {type: string, value: string, label?: string}, description?: string}} Match */
/** @typedef {Record<string, string>} Prefixes */

/**
 * Asks a dataset's completion route. A failure gives no matches: typing goes on.
 * @param {string} route
 * @param {string} text
 * @param {string} kind any, entity, predicate or class
 * @param {AbortSignal} signal
 * @returns {Promise<Match[]>}
 */
export async function complete(route, text, kind, signal) {
  const lang = new URLSearchParams(location.search).get('lang') ?? '';
  try {
    const reply = await fetch(`${route}?${new URLSearchParams({ text, kind, lang, limit: '8' })}`, { signal });
    /** @type {Match[]} */
    const matches = reply.ok ? (await reply.json()).matches : [];
    return matches.filter((match) => match.item.type === 'uri');
  } catch {
    return [];
  }
}

/**
 * Splits an IRI at the longest namespace that begins it.
 * @param {Prefixes} prefixes
 * @param {string} iri
 * @returns {[prefix: string, rest: string]} the prefix has its colon, or is empty
 */
export function split(prefixes, iri) {
  let prefix = '', rest = iri;
  for (const [name, namespace] of Object.entries(prefixes)) {
    const length = iri.length - namespace.length;
    if (length > 0 && length < rest.length && iri.startsWith(namespace)) [prefix, rest] = [`${name}:`, iri.slice(-length)];
  }
  return [prefix, rest];
}

/**
 * Writes an IRI as a query must have it.
 * @param {Prefixes} prefixes
 * @param {string} iri
 */
export function inQuery(prefixes, iri) {
  const [prefix, rest] = split(prefixes, iri);
  if (prefix && /^[\p{L}\d_]([\p{L}\d_.-]*[\p{L}\d_-])?$/u.test(rest)) return prefix + rest;
  return `<${iri.replace(/[\0- <>"{}|^`\\]/g, encodeURIComponent)}>`;
}
