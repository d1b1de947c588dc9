import { expect } from 'chai';
import { refuses } from './support/apps';
import { describeOnDatabases } from './support/databases';
import { DRIVERS, VERSION as DRIZZLE } from './support/drizzle-drivers';
import { model } from './support/policy';
import { adapter, connectTypeorm, typeorm, VERSION } from './support/typeorm';

const ROWS = 1200;
const day = (index) => `2026-01-01 00:00:00.${String(index + 1).padStart(6, '0')}`;

// Keys that JavaScript would round, or that sort in one way and compare in another.
const KEYS = {
  'a large integer': {
    postgres: 'bigint',
    mysql: 'bigint',
    sqlite: 'bigint',
    value: (index) => `${2n ** 60n + BigInt(index)}`,
  },
  'a time in microseconds': {
    postgres: 'timestamp',
    mysql: 'datetime(6)',
    sqlite: 'datetime',
    value: (index) => `'${day(index)}'`,
  },
  'an ENUM': { mysql: "enum('z', 'm', 'a')", value: (index) => `'${'zma'[index % 3]}'` },
  bytes: {
    mysql: 'binary(2)',
    sqlite: 'blob',
    value: (index) => `X'${(0xf000 + index).toString(16)}'`,
  },
};

const ORMS = {
  async [`TypeORM ${VERSION}`](database, type) {
    const a = {
      type: type.replace(/\(.*/, ''),
      primary: true,
      ...(type.startsWith('enum') && { enum: ['z', 'm', 'a'] }),
    };
    const columns = {
      a,
      b: { type: 'int', primary: true },
      n: { type: 'int' },
      roles: adapter.respoColumnOptions(),
    };
    const Thing = new typeorm.EntitySchema({ name: 'Thing', tableName: 'things', columns });
    const { dataSource, sql } = await connectTypeorm(database, [Thing], { synchronize: false });
    return {
      ...adapter,
      sql,
      things: dataSource.getRepository(Thing),
      close: () => dataSource.destroy(),
    };
  },
  async [`Drizzle ${DRIZZLE}`](database, type) {
    const { adapter: ours, connectDrizzle, dialectOf, orm } = require('./support/drizzle');
    const { table, int, text, mysqlEnum, primaryKey, respoColumn } = dialectOf(database.kind);
    const { db, sql, close } = await connectDrizzle(database, DRIVERS[''][database.kind]);
    const a = type.startsWith('enum') ? mysqlEnum(['z', 'm', 'a']) : text();
    const things = table('things', { a, b: int(), n: int(), roles: respoColumn() }, (t) => [
      primaryKey({ columns: [t.a, t.b] }),
    ]);
    const rows = (where) =>
      where === 'all' ? where : orm.or(...[where].flat().map(({ n }) => orm.eq(things.n, n)));
    return {
      sql,
      close,
      things: things.roles,
      grantRole: (column, where, ...rest) => ours.grantRole(db, column, rows(where), ...rest),
      revokeRole: (column, where, ...rest) => ours.revokeRole(db, column, rows(where), ...rest),
      auditRoles: (...args) => ours.auditRoles(db, ...args),
      changeRoles: (column, where, change, policy, { keep }) =>
        ours.changeRoles(db, column, rows(where), change, policy, {
          keep: { ...keep, among: rows(keep.among) },
        }),
    };
  },
  ...(VERSION === '1' && {
    async Sequelize(database, type) {
      const [{ DataTypes }, ours] = [require('sequelize'), require('@respo/sequelize')];
      const { sequelize, sql } = require('./support/sequelize').connectSequelize(database, {
        minifyAliases: true,
      });
      const a = {
        type: type.startsWith('enum') ? DataTypes.ENUM('z', 'm', 'a') : type,
        primaryKey: true,
      };
      const attributes = {
        a,
        b: { type: DataTypes.INTEGER, primaryKey: true },
        n: DataTypes.INTEGER,
        roles: ours.RESPO,
      };
      return {
        ...ours,
        sql,
        things: sequelize.define('thing', attributes, { timestamps: false }),
        close: () => sequelize.close(),
      };
    },
  }),
};

for (const [orm, open] of Object.entries(ORMS)) {
  describeOnDatabases(`Grants and upkeep: ${orm}`, (database) => {
    for (const [what, { [database.kind]: type, value }] of Object.entries(KEYS)) {
      if (!type) continue;
      it(`reach each row once if its key holds ${what}`, async () => {
        const { sql, things, grantRole, revokeRole, changeRoles, auditRoles, close } = await open(
          database,
          type,
        );
        try {
          await sql(
            `CREATE TABLE things (a ${type}, b int, n int, roles text, PRIMARY KEY (a, b))`,
          );
          const rows = Array.from(
            { length: ROWS },
            (_, n) => `(${value(n)}, ${what === 'an ENUM' ? n : 0}, ${n}, 'admin')`,
          );
          await sql(`INSERT INTO things VALUES ${rows.join(', ')}`);
          expect(await grantRole(things, { n: 7 }, 'r1', model)).to.equal(1);
          expect((await auditRoles(things, model)).roles).to.eql({ admin: ROWS, r1: 1 });
          const keep = { role: 'admin', among: [{ n: 7 }, { n: 8 }] };
          if (orm === 'Sequelize') keep.among = { n: [7, 8] };
          const demote = (n) => changeRoles(things, { n }, { remove: ['admin'] }, model, { keep });
          expect((await demote(8)).removed).to.eql(['admin']);
          await refuses(demote(7), 'LAST_HOLDER');
          expect(await revokeRole(things, 'all', 'admin', model)).to.equal(ROWS - 1);
          expect(await sql(`SELECT n, roles FROM things WHERE roles <> ''`)).to.eql([
            { n: 7, roles: 'r1' },
          ]);
        } finally {
          await sql('DROP TABLE things').finally(close);
        }
      });
    }
  });
}
