import { Table, type MigrationInterface, type QueryRunner } from 'typeorm';
import { searchKey } from '../../users/name-key.js';

const ROLE_CHANGES = {
  name: 'respo_role_changes',
  columns: [
    {
      name: 'id',
      type: 'integer',
      isPrimary: true,
      isGenerated: true,
      generationStrategy: 'increment' as const,
    },
    { name: 'user_id', type: 'integer' },
    { name: 'by_id', type: 'integer', isNullable: true },
    ...['at', 'added', 'removed'].map((name) => ({ name, type: 'text' })),
  ],
  indices: [{ name: 'respo_role_changes_user_id', columnNames: ['user_id', 'id'] }],
};

interface Names {
  id: number;
  username: string;
  full_name: string | null;
}

/** The schema of release 0.2: a history of roles, and a key to search users by. */
export class HistoryAndSearch implements MigrationInterface {
  readonly name = 'HistoryAndSearch1798156800000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.createTable(new Table(ROLE_CHANGES));
    // On SQLite, `addColumn` copies the table, and a deleted user's id could then be given out again.
    await runner.query('ALTER TABLE respo_users ADD COLUMN "search_key" text');
    for (let last = 0; ;) {
      const users = await runner.sql<Names[]>`
        SELECT id, username, full_name FROM respo_users WHERE id > ${last} ORDER BY id LIMIT 500`;
      if (users.length === 0) return;
      await setSearchKeys(runner, users);
      last = users.at(-1)!.id;
    }
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Undoing this migration would lose the history of roles.'));
  }
}

async function setSearchKeys(runner: QueryRunner, users: Names[]): Promise<void> {
  const { driver } = runner.dataSource;
  const rows = users.map(({ id }, index) => `(${id}, ${driver.createParameter('key', index)})`);
  await runner.query(
    `UPDATE respo_users SET search_key = keys.column2
     FROM (VALUES ${rows.join()}) AS keys WHERE id = keys.column1`,
    users.map((user) => searchKey(user.username, user.full_name ?? '')),
  );
}
