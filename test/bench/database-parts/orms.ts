// Each ORM on one table `users`, with its `roles` as plain text and as a roles column. A side can
// `load` every row, and `toggle` a role of one user: load the row, add or remove the role, and save.
import Sqlite from 'better-sqlite3';
import { eq } from 'drizzle-orm';
import { drizzle as drizzleOnSqlite } from 'drizzle-orm/better-sqlite3';
import { drizzle as drizzleOnPostgres } from 'drizzle-orm/node-postgres';
import * as pgCore from 'drizzle-orm/pg-core';
import * as sqliteCore from 'drizzle-orm/sqlite-core';
import { DataTypes, Sequelize } from 'sequelize';
import { Column, DataSource, Entity, PrimaryColumn } from 'typeorm';
import { RespoClient } from '@respo/core';
import { addRole, removeRole } from '@respo/drizzle';
import { respoColumn as postgresColumn } from '@respo/drizzle/pg';
import { respoColumn as sqliteColumn } from '@respo/drizzle/sqlite';
import { RESPO } from '@respo/sequelize';
import { RespoColumn } from '@respo/typeorm';
import { model } from '../../adapters/support/policy';

export const ROLE = 'admin';

/** Makes the table, with up to three roles in a row, and 2,500 different cells. */
export async function fill({ query }, rows) {
  await query('DROP TABLE IF EXISTS users');
  await query('CREATE TABLE users (id integer PRIMARY KEY, name text, roles text NOT NULL)');
  await query(
    `WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${rows}) ` +
      `INSERT INTO users SELECT n, 'user ' || n, 'editor,r' || (n % 50) || ',r' || (n / 50 % 50) FROM numbers`,
  );
}

function toggled(text) {
  const names = text.split(',');
  return (names.includes(ROLE) ? names.filter((name) => name !== ROLE) : [...names, ROLE]).join();
}

const toggleText = (user) => (user.roles = toggled(user.roles));
const toggleClient = ({ roles }) => roles.addRole(ROLE, model) || roles.removeRole(ROLE, model);

class Row {
  @PrimaryColumn('int') id;
  @Column('text') name;
}
@Entity('users')
class Plain extends Row {
  @Column('text') roles;
}
@Entity('users')
class Ours extends Row {
  @RespoColumn({ model }) roles;
}
@Entity('users')
class Initialised extends Row {
  @RespoColumn({ model }) roles = new RespoClient();
}

export const ORMS = {
  async TypeORM({ kind, url }) {
    const place =
      kind === 'sqlite' ? { type: 'better-sqlite3', database: url } : { type: kind, url };
    const side = async (entity, change) => {
      const source = await new DataSource({ ...place, entities: [entity] }).initialize();
      const users = source.getRepository(entity);
      return {
        load: () => users.find(),
        async toggle(id) {
          const user = await users.findOneBy({ id });
          change(user);
          await users.save(user);
        },
        query: (sql) => source.query(sql),
        close: () => source.destroy(),
      };
    };
    return {
      plain: await side(Plain, toggleText),
      ours: await side(Ours, toggleClient),
      initialised: await side(Initialised, toggleClient),
    };
  },

  Sequelize({ kind, url }) {
    const side = (roles, change) => {
      const sequelize = new Sequelize(kind === 'sqlite' ? `sqlite:${url}` : url, {
        logging: false,
      });
      const User = sequelize.define('user', { name: DataTypes.TEXT, roles }, { timestamps: false });
      return {
        load: () => User.findAll(),
        async toggle(id) {
          const user = await User.findByPk(id);
          change(user);
          await user.save();
        },
        query: (sql) => sequelize.query(sql),
        close: () => sequelize.close(),
      };
    };
    return { plain: side(DataTypes.TEXT, toggleText), ours: side(RESPO({ model }), toggleClient) };
  },

  Drizzle({ kind, url }) {
    const isSqlite = kind === 'sqlite';
    const { integer, text, pgTable, sqliteTable } = isSqlite ? sqliteCore : pgCore;
    const side = (roles, changed) => {
      const db = isSqlite ? drizzleOnSqlite(new Sqlite(url)) : drizzleOnPostgres(url);
      const users = (sqliteTable ?? pgTable)('users', { id: integer(), name: text(), roles });
      return {
        load: () => db.select().from(users),
        async toggle(id) {
          const [user] = await db.select().from(users).where(eq(users.id, id));
          await db
            .update(users)
            .set({ roles: changed(user.roles, users.roles) })
            .where(eq(users.id, id));
        },
        query: (sql) => (isSqlite ? db.$client.exec(sql) : db.$client.query(sql)),
        close: () => (isSqlite ? db.$client.close() : db.$client.end()),
      };
    };
    // Drizzle has no save: a change is an expression in the UPDATE.
    const changed = (client, column) =>
      (client.hasRole(ROLE, model) ? removeRole : addRole)(column, ROLE, model);
    return {
      plain: side(text(), toggled),
      ours: side((isSqlite ? sqliteColumn : postgresColumn)({ model }), changed),
    };
  },
};
