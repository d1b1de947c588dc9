import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Dialect } from '@respo/core/adapter';
import { usageError } from '../failure.js';

/** Where a database is. */
export interface Address {
  readonly dialect: Dialect;
  /** The URL for the driver, or the path of the file. */
  readonly location: string;
  /** What messages call it. This has no password. */
  readonly label: string;
}

const SERVERS = new Map<string, [Dialect, string]>([
  ['postgres', ['postgres', 'Postgres']],
  ['postgresql', ['postgres', 'Postgres']],
  ['mysql', ['mysql', 'MySQL']],
  ['mariadb', ['mysql', 'MariaDB']],
]);

const FORMS = 'a postgres:// or mysql:// URL, or the path of a SQLite file';

/** Reads the value of `--database`. What cannot be read is never repeated, since it may hold a password. */
export function addressOf(text: string | undefined): Address {
  if (!text) throw usageError(`Name the database with --database or DATABASE_URL: ${FORMS}.`);
  const [, scheme = '', authority = '', rest = ''] = /^(\w+):\/\/([^/?#]*)(.*)$/s.exec(text) ?? [];
  const server = SERVERS.get(scheme.toLowerCase());
  if (server) {
    // The driver would take a part of such a password for the host or the database, and name it.
    if (rest.replace(/[?&]\w+=[^&]*/g, '').includes('@')) {
      throw usageError(
        'In the URL of the database, write a "/", "?" or "#" of the password as %2F, %3F or %23.',
      );
    }
    const [dialect, product] = server;
    const host = authority.slice(authority.lastIndexOf('@') + 1);
    return {
      dialect,
      location: dialect + text.slice(scheme.length),
      label: host ? `${product} at ${host}` : product,
    };
  }
  const path = text.startsWith('file:///')
    ? fileURLToPath(text)
    : text.replace(/^(sqlite|file):(\/\/)?/, '');
  if (/:\/\/|:.*@|\b(password|pwd)\s*=/is.test(path) && !existsSync(path))
    throw usageError(`The database must be ${FORMS}.`);
  return { dialect: 'sqlite', location: path, label: path };
}
