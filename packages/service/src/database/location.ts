import { resolve } from 'node:path';

/** Where the database is. */
export type Location =
  | { readonly kind: 'sqlite'; readonly file: string }
  | { readonly kind: 'postgres'; readonly url: string };

/** Reads `DATABASE_URL`. No message repeats it, since it may hold a password. */
export function parseLocation(url: string): Location {
  if (/^postgres(ql)?:\/\//i.test(url)) return { kind: 'postgres', url };
  const file = url.replace(/^(sqlite|file):(\/\/(\/(?=\.\.?\/))?)?/i, '');
  if (file === ':memory:') return { kind: 'sqlite', file };
  // A mistyped URL must not become the name of a new, empty database. One letter is a Windows drive.
  if (file === '' || /^[^/\\]{2,}:|:\/\/|^\s|^\w+=|^postgres(ql)?\/\//i.test(file)) {
    throw new Error('Expected the path of an SQLite file, or a URL that starts with postgres://.');
  }
  return { kind: 'sqlite', file: resolve(file) };
}
