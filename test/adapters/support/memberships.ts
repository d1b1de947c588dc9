// Organisations, written for each ORM behind one interface. A membership is known in one of three ways:
// `members` has an id of its own, `pairs` has the organisation and the user as its key, and `joined`
// reaches `members` through its organisation and its user, as an application with relations does.
import { definePolicy } from '@respo/core/compiler';
import { describeOnDatabases, KINDS } from './databases';
import { drizzleApps } from './drizzle-drivers';
import { PLAIN_ROLES } from './policy';

export const model = definePolicy({
  permissions: ['project.read', 'project.delete', 'invoice.read'],
  roles: [
    { name: 'member', permissions: ['project.read'] },
    { name: 'billing', permissions: ['invoice.read'] },
    { name: 'auditor' },
    {
      name: 'admin',
      include: ['member'],
      permissions: ['project.delete'],
      assigns: ['member', 'admin'],
      renamed_from: ['manager'],
    },
    { name: 'owner', include: ['admin', 'billing'], assigns: ['owner', 'billing', 'auditor'] },
    { name: 'founder', include: ['owner'] },
    { name: 'support', include: ['member'], assigns: '*' },
    ...PLAIN_ROLES.map((name) => ({ name })),
  ],
  constraints: [{ exclusive: ['billing', 'auditor'] }],
});

/** Each organisation and each user has an id up to this. */
const MOST = 1000;

async function openTypeorm(database, { otherMysql, ...options }) {
  if (otherMysql && database.kind === 'mysql') options.type = 'mysql';
  const { adapter, connectTypeorm, typeorm } = require('./typeorm');
  const id = { type: 'int', primary: true };
  const common = {
    status: { type: 'varchar', length: 20, default: 'active' },
    roles: adapter.respoColumnOptions(),
    version: { type: 'int', version: true, default: 1 },
    updatedAt: { type: Date, updateDate: true },
    deletedAt: { type: Date, deleteDate: true, nullable: true },
  };
  const to = (target) => ({ type: 'many-to-one', target, joinColumn: true });
  const entities = [
    { name: 'orgs', columns: { id } },
    { name: 'people', columns: { id } },
    {
      name: 'members',
      columns: {
        id: { ...id, generated: true },
        orgId: { type: 'int' },
        userId: { type: 'int' },
        ...common,
      },
      relations: { org: to('orgs'), user: to('people') },
      uniques: [{ columns: ['orgId', 'userId'] }],
    },
    { name: 'pairs', columns: { orgId: id, userId: id, ...common } },
  ].map((each) => new typeorm.EntitySchema(each));
  const { dataSource, queries, sql } = await connectTypeorm(database, entities, options);

  const storeOf = (table, who, among) => {
    const rows = (transaction) => (transaction ?? dataSource).getRepository(table);
    return {
      table,
      who,
      among,
      change: (where, change, options, transaction, policy = model) =>
        adapter.changeRoles(rows(transaction), where, change, policy, options),
      respo: () => adapter.respoTable(rows(), { model }),
      grant: (where, role) => adapter.grantRole(rows(), where, role, model),
      revoke: (where, role) => adapter.revokeRole(rows(), where, role, model),
      delete: (orgId, userId, transaction) => rows(transaction).delete({ orgId, userId }),
      softDelete: (orgId, userId) => rows().softDelete({ orgId, userId }),
    };
  };
  return {
    queries,
    sql,
    members: storeOf('members', who, among),
    pairs: storeOf('pairs', who, among),
    joined: storeOf(
      'members',
      (org, user) => ({ org: { id: org }, user: { id: user } }),
      (org) => ({ org: { id: org } }),
    ),
    sqlIn: (transaction, text) => transaction.query(quoted(database, text)),
    transaction: (work) => dataSource.transaction(work),
    close: () => dataSource.destroy(),
  };
}

async function openSequelize(database, { synchronize = true, otherMysql }) {
  const { DataTypes } = require('sequelize');
  const adapter = require('@respo/sequelize');
  const { sequelize, queries, sql } = require('./sequelize').connectSequelize(database, {
    pool: { max: 10 },
    ...(otherMysql && database.kind === 'mysql' && { dialect: 'mariadb' }),
  });
  const number = (more) => ({ type: DataTypes.INTEGER, allowNull: false, ...more });
  const define = (tableName, attributes, options) =>
    sequelize.define(tableName, attributes, { tableName, timestamps: false, ...options });
  const membership = (tableName, key, options) =>
    define(
      tableName,
      {
        orgId: number(key),
        userId: number(key),
        status: { type: DataTypes.STRING(20), defaultValue: 'active' },
        roles: DataTypes.RESPO,
      },
      { timestamps: true, createdAt: false, paranoid: true, version: true, ...options },
    );
  const [Org, Person] = ['orgs', 'people'].map((name) =>
    define(name, { id: number({ primaryKey: true }) }),
  );
  const Member = membership(
    'members',
    {},
    { indexes: [{ unique: true, fields: ['orgId', 'userId'] }] },
  );
  const Pair = membership('pairs', { primaryKey: true });
  const include = [
    Member.belongsTo(Org, { as: 'org', foreignKey: 'orgId' }),
    Member.belongsTo(Person, { as: 'user', foreignKey: 'userId' }),
  ].map((association) => ({ association, attributes: [] }));
  if (database.kind === 'sqlite') await sequelize.query('PRAGMA synchronous = OFF');
  if (synchronize) await sequelize.sync();

  const storeOf = (Class, who, among, Plain = Class) => ({
    table: Class.tableName,
    who,
    among,
    change: (where, change, options, transaction, policy = model) =>
      adapter.changeRoles(
        Class,
        where,
        change,
        policy,
        transaction ? { ...options, transaction } : options,
      ),
    respo: () => adapter.respoTable(Class, { model }),
    grant: (where, role) => adapter.grantRole(Class, where, role, model),
    revoke: (where, role) => adapter.revokeRole(Class, where, role, model),
    delete: (orgId, userId, transaction) =>
      Plain.destroy({ where: { orgId, userId }, force: true, transaction }),
    softDelete: (orgId, userId) => Plain.destroy({ where: { orgId, userId } }),
  });
  return {
    queries,
    sql,
    members: storeOf(Member, who, among),
    pairs: storeOf(Pair, who, among),
    joined: storeOf(
      Member.scope({ include }),
      (org, user) => ({ '$org.id$': org, '$user.id$': user }),
      (org) => ({ '$org.id$': org }),
      Member,
    ),
    sqlIn: (transaction, text) =>
      sequelize.query(quoted(database, text), {
        transaction,
        type: /^SELECT/.test(text) ? 'SELECT' : 'RAW',
      }),
    transaction: (work) => sequelize.transaction(work),
    close: () => sequelize.close(),
  };
}

const who = (orgId, userId) => ({ orgId, userId });
const among = (orgId) => ({ orgId });
const quoted = ({ kind }, text) => (kind === 'mysql' ? text.replaceAll('"', '`') : text);

const version = process.env.RESPO_TYPEORM ?? '1';
export const ORMS = {
  [`TypeORM ${version}`]: (database, options = {}) => openTypeorm(database, options),
  ...(version === '1' && {
    Sequelize: (database, options = {}) => openSequelize(database, options),
  }),
  ...drizzleApps(
    (driver) => (database, options) =>
      require('./drizzle-app').openMemberships(database, driver, model, options),
  ),
};

/** Opens the application on an empty database, with what the tests do behind the ORM's back. */
export async function openMemberships(orm, database, options) {
  const app = await ORMS[orm](database, options);
  const ids = Array.from({ length: MOST }, (_, index) => `(${index + 1})`).join();
  for (const table of ['orgs', 'people']) await app.sql(`INSERT INTO ${table} (id) VALUES ${ids}`);
  const then = `'2001-01-01 00:00:00${database.kind === 'sqlite' ? '.000 +00:00' : ''}'`;
  return {
    ...app,
    /** Gives each of these organisations a user for each cell, with the ids 1, 2, ... */
    async seed(cells, { orgs = [1], table = 'members', firstUser = 1 } = {}) {
      const rows = orgs.flatMap((org) =>
        cells.map((_, index) => `(${org}, ${firstUser + index}, ?, 1, ${then})`),
      );
      const values = orgs.flatMap(() => cells);
      for (let at = 0; at < rows.length; at += 400) {
        const some = rows.slice(at, at + 400).join();
        await app.sql(
          `INSERT INTO ${table} ("orgId", "userId", roles, version, "updatedAt") VALUES ${some}`,
          values.slice(at, at + 400),
        );
      }
    },
    rows: (table = 'members') => app.sql(`SELECT * FROM ${table} ORDER BY "orgId", "userId"`),
    async cells(table = 'members') {
      const rows = await app.sql(`SELECT roles FROM ${table} ORDER BY "orgId", "userId"`);
      return rows.map(({ roles }) => roles);
    },
    async clear() {
      for (const table of ['members', 'pairs']) await app.sql(`DELETE FROM ${table}`);
    },
  };
}

/**
 * `describe`, once for each ORM and database. `body` gets the application, with no membership in it.
 * Each ORM has two ways to speak to MySQL, and `otherMysql` takes the second.
 */
export function describeMemberships(title, body, { kinds = KINDS, otherMysql } = {}) {
  for (const orm of Object.keys(ORMS)) {
    describeOnDatabases(
      `${title}: ${orm}`,
      (database) => {
        const app = { orm, database, kind: database.kind, isDrizzle: orm.startsWith('Drizzle') };
        before(async () =>
          Object.assign(app, await openMemberships(orm, database, { otherMysql })),
        );
        beforeEach(() => app.clear());
        after(() => app.close());
        body(app);
      },
      kinds.filter((kind) => !ORMS[orm].drivers || kind in ORMS[orm].drivers),
    );
  }
}
