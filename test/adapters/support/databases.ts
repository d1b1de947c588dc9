import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createDatabase, NO_MYSQL, SERVERS } from '../../support/databases';
import { skip } from '../../support/skip';

export const KINDS = ['sqlite', 'postgres', 'mysql'];

/** Makes an empty database. The caller drops it. */
export async function openDatabase(kind) {
  if (kind !== 'sqlite') return { kind, ...(await createDatabase(kind)) };
  const folder = mkdtempSync(join(tmpdir(), 'respo-'));
  return {
    kind,
    url: join(folder, 'test.sqlite'),
    drop: () => rmSync(folder, { recursive: true }),
  };
}

/** `describe`, once for each database. `body` gets an object that is that database while its tests run. */
export function describeOnDatabases(title, body, kinds = KINDS) {
  for (const kind of kinds) {
    describe(`${title}, ${kind}${kind === 'mysql' ? ' [slow]' : ''}`, () => {
      if (kind === 'mysql' && !SERVERS.mysql) return skip('all', NO_MYSQL);
      const database = { kind };
      before(async () => Object.assign(database, await openDatabase(kind)));
      body(database);
      after(() => database.drop());
    });
  }
}
