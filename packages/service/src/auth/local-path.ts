/** Any origin will do to resolve a path against. */
const BASE = 'http://localhost';

/** A second slash, which starts a host's name, or what may turn into one when a later step decodes it. */
const LEADS_AWAY = /^\/(\/|%(25)*(2f|5c|09|0a|0d))/i;

/** A path of the same origin, ready for a `Location` header, or nothing if `text` is anything else. */
export function localPath(text: unknown): string | undefined {
  // Browsers read a backslash as a slash, and pass over tabs and line breaks.
  if (typeof text !== 'string' || !/^\/(?!\/)[^\\\p{Cc}]*$/u.test(text)) return undefined;
  // As resolved, since `/.//host` comes to `//host`.
  const { pathname, search, hash } = new URL(text, BASE);
  return LEADS_AWAY.test(pathname) ? undefined : pathname + search + hash;
}
