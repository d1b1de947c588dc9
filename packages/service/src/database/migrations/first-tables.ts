import { createRespoIndex } from '@respo/typeorm';
import { Table, type MigrationInterface, type QueryRunner, type TableOptions } from 'typeorm';

const id = {
  name: 'id',
  type: 'integer',
  isPrimary: true,
  isGenerated: true,
  generationStrategy: 'increment',
} as const;

const TABLES: TableOptions[] = [
  {
    name: 'respo_accounts',
    columns: [id, { name: 'name', type: 'text' }, { name: 'name_key', type: 'text' }],
    indices: [{ name: 'respo_accounts_name_key', columnNames: ['name_key'], isUnique: true }],
  },
  {
    name: 'respo_users',
    columns: [
      id,
      { name: 'username', type: 'text' },
      { name: 'name_key', type: 'text' },
      { name: 'full_name', type: 'text', isNullable: true },
      { name: 'active', type: 'boolean' },
      { name: 'account_id', type: 'integer' },
      { name: 'roles', type: 'text', default: "''" },
      { name: 'password_hash', type: 'text' },
      { name: 'stamp', type: 'text' },
    ],
    indices: [
      { name: 'respo_users_name_key', columnNames: ['name_key'], isUnique: true },
      { name: 'respo_users_account_id', columnNames: ['account_id'] },
    ],
    foreignKeys: [
      {
        name: 'respo_users_account',
        columnNames: ['account_id'],
        referencedTableName: 'respo_accounts',
        referencedColumnNames: ['id'],
      },
    ],
  },
  {
    name: 'respo_signing_keys',
    columns: [
      { name: 'id', type: 'text', isPrimary: true },
      { name: 'private_jwk', type: 'text' },
    ],
  },
  {
    name: 'respo_ended_sessions',
    columns: [
      { name: 'id', type: 'text', isPrimary: true },
      { name: 'expires_at', type: 'bigint' },
    ],
  },
];

/** The schema of the first release. A released migration never changes: add another. */
export class FirstTables implements MigrationInterface {
  readonly name = 'FirstTables1797811200000';

  async up(runner: QueryRunner): Promise<void> {
    for (const table of TABLES) await runner.createTable(new Table(table));
    await createRespoIndex(runner, 'respo_users', 'roles');
  }

  down(): Promise<void> {
    return Promise.reject(new Error('The first migration cannot be undone.'));
  }
}
