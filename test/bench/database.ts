// What loading 10,000 rows from Postgres costs with a roles column, against a plain text column.
// npm run bench -- database [--quick]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { DataTypes, Sequelize } from 'sequelize';
import { Column, DataSource, Entity, PrimaryColumn } from 'typeorm';
import { RespoClient } from '@respo/core';
import { respoColumn } from '@respo/drizzle/pg';
import { RESPO } from '@respo/sequelize';
import { RespoColumn } from '@respo/typeorm';
import { model } from '../adapters/support/policy';
import { queryOnce } from '../support/databases';
import { medians, quick, run, withDatabase } from './with-database';

const [ROWS, ROUNDS] = quick ? [500, 3] : [10_000, 101];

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
  @RespoColumn() roles;
}
@Entity('users')
class Initialised extends Row {
  @RespoColumn() roles = new RespoClient();
}

const checkEach = (users) =>
  assert.equal(users.filter(({ roles }) => roles.hasPermission('user.read', model)).length, ROWS);

async function compare(orm, contenders) {
  const times = await medians(contenders, ROUNDS);
  for (const name of Object.keys(contenders)) {
    const ratio = times[name] / times['plain text'];
    console.log(
      `${orm}, ${name}: ${times[name].toFixed(1)} ms, ${ratio.toFixed(2)} times plain text`,
    );
  }
}

const ORMS = {
  async TypeORM(url) {
    const connect = (entity) =>
      new DataSource({ type: 'postgres', url, entities: [entity] }).initialize();
    const [plain, ours, initialised] = [
      await connect(Plain),
      await connect(Ours),
      await connect(Initialised),
    ];
    await compare('TypeORM', {
      'plain text': () => plain.manager.find(Plain),
      roles: () => ours.manager.find(Ours),
      'roles, and a check of every row': async () => checkEach(await ours.manager.find(Ours)),
      'roles with a field initialiser': () => initialised.manager.find(Initialised),
    });
    for (const dataSource of [plain, ours, initialised]) await dataSource.destroy();
  },

  async Sequelize(url) {
    const sequelize = new Sequelize(url, { logging: false });
    const define = (name, roles) =>
      sequelize.define(
        name,
        { name: DataTypes.TEXT, roles },
        { tableName: 'users', timestamps: false },
      );
    const [PlainModel, OurModel] = [define('Plain', DataTypes.TEXT), define('Ours', RESPO)];
    await compare('Sequelize', {
      'plain text': () => PlainModel.findAll(),
      roles: () => OurModel.findAll(),
      'roles, and a check of every row': async () => checkEach(await OurModel.findAll()),
    });
    await sequelize.close();
  },

  async Drizzle(url) {
    const db = drizzle(url);
    const tableWith = (roles) => pgTable('users', { id: integer(), name: text(), roles });
    const [plainTable, ourTable] = [tableWith(text()), tableWith(respoColumn())];
    await compare('Drizzle', {
      'plain text': () => db.select().from(plainTable),
      roles: () => db.select().from(ourTable),
      'roles, and a check of every row': async () => checkEach(await db.select().from(ourTable)),
    });
    await db.$client.end();
  },
};

async function main({ url }) {
  // Up to three roles in a row, and 2,500 different cells.
  await queryOnce(
    url,
    `CREATE TABLE users AS SELECT n AS id, 'user ' || n AS name, 'editor,r' || n % 50 || ',r' || n / 50 % 50 AS roles FROM generate_series(1, ${ROWS}) n`,
  );
  // A process each, since an application has one ORM.
  for (const orm of Object.keys(ORMS)) {
    const args = [...process.execArgv, __filename, '--measure', orm, url, ...process.argv.slice(2)];
    execFileSync(process.execPath, args, { stdio: 'inherit' });
  }
}

const [flag, orm, url] = process.argv.slice(2);
run(() => (flag === '--measure' ? ORMS[orm](url) : withDatabase('postgres', main)));
