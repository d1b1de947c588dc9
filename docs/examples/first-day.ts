// Compiles a policy, stores users with roles through TypeORM, Sequelize and Drizzle, and reads them back.
// npm start [-- FILE]
import { join, resolve } from 'node:path';
import { RespoClient, RespoError, type RespoModel } from '@respo/core';
import { loadRespoModel } from '@respo/core/node';
import { changeRoles } from '@respo/drizzle';
import { respoColumn } from '@respo/drizzle/sqlite';
import '@respo/sequelize';
import { respoTransformer } from '@respo/typeorm';
import { eq, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { Column, DataSource, Entity, PrimaryColumn } from 'typeorm';

const NAMES = ['ada', 'bob', 'cleo', 'dan', 'eva'];

@Entity()
class User {
  @PrimaryColumn({ type: 'text' }) name!: string;
  @Column({ type: 'text', transformer: respoTransformer }) roles!: RespoClient;
}

class Member extends Model {
  declare name: string;
  declare roles: RespoClient;
}

const people = sqliteTable('people', { name: text().primaryKey(), roles: respoColumn() });

async function withTypeorm(model: RespoModel): Promise<void> {
  const dataSource = await new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    entities: [User],
    synchronize: true,
  }).initialize();
  const users = dataSource.getRepository(User);

  for (const [index, name] of NAMES.entries()) {
    const user = await users.save(users.create({ name, roles: new RespoClient() }));
    giveRoles(user.roles, index, model);
    await users.save(user);
  }

  console.log('\nTypeORM');
  for (const user of await users.find()) {
    const [row] = await dataSource.sql`SELECT roles FROM user WHERE name = ${user.name}`;
    print(user, row.roles, model);
  }
  await dataSource.destroy();
}

async function withSequelize(model: RespoModel): Promise<void> {
  const sequelize = new Sequelize({ dialect: 'sqlite', storage: ':memory:', logging: false });
  Member.init(
    { name: { type: DataTypes.TEXT, primaryKey: true }, roles: DataTypes.RESPO },
    { sequelize },
  );
  await sequelize.sync();

  for (const [index, name] of NAMES.entries()) {
    const member = await Member.create({ name });
    giveRoles(member.roles, index, model);
    await member.save();
  }

  console.log('\nSequelize');
  for (const member of await Member.findAll()) {
    const row = await Member.findByPk(member.name, { raw: true, rejectOnEmpty: true });
    print(member, String(row.roles), model);
  }
  await sequelize.close();
}

async function withDrizzle(model: RespoModel): Promise<void> {
  const db = drizzle(':memory:');
  db.run(`CREATE TABLE people (name text PRIMARY KEY, roles text NOT NULL DEFAULT '')`);

  for (const [index, name] of NAMES.entries()) {
    await db.insert(people).values({ name });
    // Drizzle has no save, so a change goes straight to the row.
    const wanted = new RespoClient();
    giveRoles(wanted, index, model);
    await changeRoles(db, people.roles, eq(people.name, name), { add: wanted.roles }, model);
  }

  console.log('\nDrizzle');
  for (const row of await db.select({ person: people, cell: sql<string>`roles` }).from(people)) {
    print(row.person, row.cell, model);
  }
}

/** Knows no role by name, so that any policy will do: one role each, and the last user asks for three. */
function giveRoles(client: RespoClient, index: number, model: RespoModel): void {
  const isLast = index === NAMES.length - 1;
  for (const role of isLast ? model.roles.slice(0, 3) : model.roles.slice(index, index + 1)) {
    try {
      client.addRole(role, model);
    } catch (error) {
      // The policy may forbid this role beside one that the user holds.
      if (!(error instanceof RespoError && error.code === 'ERR_RESPO_CONSTRAINT')) throw error;
    }
  }
}

function print({ name, roles }: User, cell: string, model: RespoModel): void {
  const permissions = roles.permissions(model);
  const more = permissions.length > 8 ? ` and ${permissions.length - 8} more` : '';
  console.log(`  ${name}, stored as '${cell}'`);
  console.log(`    may: ${permissions.slice(0, 8).join(', ') || 'nothing'}${more}`);
}

async function main(file: string): Promise<void> {
  const model = loadRespoModel(file);
  console.log(`${file}: ${model.roles.length} roles, ${model.permissions.length} permissions`);
  await withTypeorm(model);
  await withSequelize(model);
  await withDrizzle(model);
}

// npm runs a script in the package's folder. INIT_CWD is where the command was typed.
const [file] = process.argv.slice(2);
main(file ? resolve(process.env.INIT_CWD ?? '.', file) : join(__dirname, 'respo.yml')).catch(
  (error: unknown) => {
    console.error(error instanceof RespoError ? error.message : error);
    process.exitCode = 1;
  },
);
