import { KeySql, readCell, type SqlNames, type Rows } from '@respo/core/adapter';
import { DataTypes } from 'sequelize';
import { dialectOf } from '../column/dialect.js';
import {
  generatorOf,
  type ModelClass,
  type QueryOptions,
  type Values,
} from '../internals/members.js';
import { selectBeside } from './check.js';

/** The stored rows that a statement's `where` selects, as far as they have all the values of any of `wheres`. */
export function matchedRows(
  model: ModelClass,
  field: string,
  { where, options }: { where?: unknown; options: QueryOptions },
  wheres: readonly Values[],
): Rows {
  const generator = generatorOf(model.sequelize);
  const { dialect, table, column, key } = namesOf(model, field);
  const sqlOf = (each: unknown): string =>
    `(${generator.getWhereConditions(each ?? {}, undefined, model, {}) || '1=1'})`;
  const lock = { postgres: ' FOR NO KEY UPDATE', mysql: ' FOR UPDATE', sqlite: '' }[dialect];
  const { transaction, replacements } = options;
  return {
    dialect,
    isInTransaction: Boolean(transaction),
    async read(page) {
      const selected = [column, ...key.selected].map((sql, index) => `${sql} AS respo_${index}`);
      const conditions = [
        sqlOf(where),
        `(${wheres.map(sqlOf).join(' OR ')})`,
        ...key.conditions(page, (part) => generator.escape(part)),
      ];
      const sql =
        `SELECT ${selected.join(', ')} FROM ${table} WHERE ${conditions.join(' AND ')} ` +
        `ORDER BY ${key.order.join(', ')} LIMIT ${page.limit}${page.lock && transaction ? lock : ''}`;
      const rows = await selectBeside(model, sql, options, { replacements });
      return rows.map((row) => ({
        key: key.selected.map((_, index) => row[`respo_${index + 1}`]),
        cell: readCell(row.respo_0),
      }));
    },
  };
}

/** How SQL names a column, its table and its key, with no alias. */
export function namesOf(model: ModelClass, field: string): SqlNames {
  const generator = generatorOf(model.sequelize);
  return {
    dialect: dialectOf(model.sequelize),
    table: generator.quoteTable(model.getTableName()),
    column: generator.quoteIdentifier(field),
    key: keySqlOf(model, (each) => generator.quoteIdentifier(each)),
  };
}

/** The SQL for a model's primary key, whose columns `name` names. */
export function keySqlOf(model: ModelClass, name: (field: string) => string): KeySql {
  const columns = model.primaryKeyAttributes.map((key) => {
    const { field, type } = model.getAttributes()[key]!;
    return { sql: name(field!), isEnum: type instanceof DataTypes.ENUM };
  });
  return new KeySql(dialectOf(model.sequelize), columns);
}
