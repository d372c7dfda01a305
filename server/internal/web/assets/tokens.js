// Cuts SPARQL into tokens, for colours and completion. It accepts anything: the
// server's parser is the judge of a query.

/** @typedef {{kind: string, text: string, start: number}} Token */

export const keywords = new Set(`SELECT CONSTRUCT DESCRIBE ASK WHERE PREFIX BASE DISTINCT REDUCED FROM NAMED AS OPTIONAL
  UNION MINUS GRAPH SERVICE SILENT FILTER BIND VALUES UNDEF EXISTS NOT IN GROUP ORDER BY HAVING ASC DESC LIMIT OFFSET
  COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT SEPARATOR STR LANG LANGMATCHES DATATYPE BOUND IRI URI BNODE RAND ABS CEIL
  FLOOR ROUND CONCAT STRLEN UCASE LCASE ENCODE_FOR_URI CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER YEAR MONTH DAY
  HOURS MINUTES SECONDS TIMEZONE TZ NOW UUID STRUUID MD5 SHA1 SHA256 SHA384 SHA512 COALESCE IF STRLANG STRDT SAMETERM
  ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC REGEX SUBSTR REPLACE TRUE FALSE`.split(/\s+/));

/** The first kind that matches counts. */
const kinds = Object.entries({
  space: /\s+/y,
  comment: /#.*/y,
  string: /(?:"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?)(?:@[a-zA-Z-]+)?/y,
  iri: /<[^\0- <>"{}|^`]*>/y,
  variable: /[?$][\p{L}\d_]+/uy,
  name: /(?:[\p{L}_][\p{L}\d_.-]*)?:(?:\.*(?:[\p{L}\d_:%-]|\\.))*/uy,
  number: /\d*\.?\d+(?:[eE][-+]?\d+)?/y,
  word: /[\p{L}_][\p{L}\d_]*/uy,
  mark: /\^\^|[^]/uy,
});

/**
 * @param {string} query
 * @returns {Token[]} tokens whose texts add up to the query
 */
export function tokenize(query) {
  const tokens = [];
  for (let start = 0; start < query.length;) {
    for (const [kind, pattern] of kinds) {
      pattern.lastIndex = start;
      const text = pattern.exec(query)?.[0];
      if (!text) continue;
      const reserved = kind === 'word' && (text === 'a' || keywords.has(text.toUpperCase()));
      tokens.push({ kind: reserved ? 'keyword' : kind, text, start });
      start += text.length;
      break;
    }
  }
  return tokens;
}
