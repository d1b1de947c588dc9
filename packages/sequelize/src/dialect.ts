import { RespoError } from '@respo/core';
import type { Dialect } from '@respo/core/adapter';
import type { Sequelize } from 'sequelize';

/** The SQL that a database speaks. Throws for one on which roles could not be kept safe. */
export function dialectOf(sequelize: Sequelize): Dialect {
  const dialect = sequelize.getDialect();
  if (dialect === 'mariadb') return 'mysql';
  if (dialect === 'postgres' || dialect === 'mysql' || dialect === 'sqlite') return dialect;
  throw new RespoError(
    'ERR_RESPO_USAGE',
    `Roles columns work on postgres, mysql, mariadb and sqlite; this database is "${dialect}".`,
  );
}
