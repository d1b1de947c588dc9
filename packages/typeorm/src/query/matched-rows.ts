import type { SqlNames, Rows } from '@respo/core/adapter';
import type { ObjectLiteral, QueryRunner } from 'typeorm';
import type { RoleColumn } from '../column/role-column.js';
import { selectLike, type Column, type WriteBuilder } from '../internals/members.js';
import { quotedTable } from './check.js';
import { keySqlOf, readPage } from './read-page.js';

/** Columns, each with the value that a row must have in it, as the driver takes it. */
export type Match = readonly (readonly [Column, unknown])[];

/** The stored rows that an UPDATE selects, or all for an upsert, as far as they meet any of `wheres`. */
export function matchedRows(
  runner: QueryRunner,
  column: RoleColumn,
  builder: WriteBuilder,
  wheres: readonly Match[],
): Rows {
  const parameters: ObjectLiteral = {};
  let count = 0;
  const matches = wheres.map((match) => {
    const terms = match.map(([{ databaseName }, value]) => {
      parameters[`respo_match_${++count}`] = value;
      return `${builder.escape(databaseName)} = :respo_match_${count}`;
    });
    return terms.join(' AND ') || '1 = 1';
  });
  return {
    dialect: column.dialect,
    isInTransaction: runner.isTransactionActive,
    read(page) {
      const query = selectLike(builder, runner).andWhere(
        `(${matches.map((each) => `(${each})`).join(' OR ')})`,
        parameters,
      );
      const { key, column: cell } = namesOf(column, builder);
      return readPage(query, runner, { dialect: column.dialect, key, column: cell }, page);
    },
  };
}

/** How SQL names a column, its table and its key, with no alias. */
export function namesOf({ column, entity, dialect }: RoleColumn, builder: WriteBuilder): SqlNames {
  return {
    dialect,
    table: quotedTable(entity),
    column: builder.escape(column.databaseName),
    key: keySqlOf(entity, dialect, ({ databaseName }) => builder.escape(databaseName)),
  };
}
