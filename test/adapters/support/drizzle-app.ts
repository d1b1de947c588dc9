// The common applications on Drizzle. Their `where`s are objects, as for the other ORMs, which this turns into conditions.
import { adapter, connectDrizzle, dialectOf, orm } from './drizzle';
import { model } from './policy';

/** An operator is a function of its column. What is no plain object goes to the adapter as it is. */
function conditionOf(table, where) {
  if (where?.constructor !== Object) return where;
  const parts = Object.entries(where).map(([key, value]) =>
    typeof value === 'function' ? value(table[key]) : orm.eq(table[key], value),
  );
  return orm.and(...parts);
}

const combined =
  (operator) =>
  (...operands) =>
  (column) =>
    operator(
      ...operands.map((each) => (typeof each === 'function' ? each(column) : orm.eq(column, each))),
    );

function storeOf(db, table) {
  const rows = (where) => conditionOf(table, where);
  const ids = async (where) =>
    (await db.select({ id: table.id }).from(table).where(rows(where)).orderBy(table.id)).map(
      ({ id }) => id,
    );
  return {
    table,
    ids,
    count: async (where) =>
      (await db.select({ n: orm.count() }).from(table).where(rows(where)))[0].n,
    load: async (id, tx = db) => (await tx.select().from(table).where(rows({ id })))[0],
    update: async (where, values) => db.update(table).set(values).where(rows(where)),
    delete: async (where) => db.delete(table).where(rows(where)),
    // Drizzle knows nothing of soft deletes, so such a row is like any other.
    softDelete() {},
    grant: (where, role, policy, tx = db) =>
      adapter.grantRole(tx, table.roles, rows(where), role, policy),
    revoke: (where, role, policy, tx = db) =>
      adapter.revokeRole(tx, table.roles, rows(where), role, policy),
    audit: (policy) => adapter.auditRoles(db, table.roles, policy),
    repair: (policy, options) => adapter.repairRoles(db, table.roles, policy, options),
    withIds: (list) => orm.inArray(table.id, list),
  };
}

export async function openDrizzle(database, driver, { synchronize = true, ...options } = {}) {
  const { table, int, text, respoColumn } = dialectOf(database.kind);
  const connection = await connectDrizzle(database, driver, options);
  const define = async (name, roles, column) => {
    if (synchronize)
      await connection.sql(`CREATE TABLE ${name} (id integer PRIMARY KEY, name text, ${column})`);
    return storeOf(
      connection.db,
      table(name, { id: int('id').primaryKey(), name: text('name'), roles }),
    );
  };
  const made = "roles text NOT NULL DEFAULT ('default')";
  return {
    ...connection,
    users: await define('users', respoColumn('roles', { default: ['default'] }), made),
    legacy: await define('legacy', respoColumn('value', { nullable: true }), '"value" text'),
    checked: await define('checked', respoColumn({ model, default: 'default' }), made),
    hasRole:
      (...args) =>
      (column) =>
        adapter.hasRole(column, ...args),
    hasPermission:
      (...args) =>
      (column) =>
        adapter.hasPermission(column, ...args),
    not: combined(orm.not),
    and: combined(orm.and),
    or: combined(orm.or),
    like: (pattern) => (column) => orm.like(column, pattern),
  };
}

/** `joined` finds a membership through subqueries, since a `where` of Drizzle's has no relations. */
export async function openMemberships(database, driver, policy, { synchronize = true, sole } = {}) {
  const { kind } = database;
  const { table, int, text, primaryKey, respoColumn } = dialectOf(kind);
  const connection = await connectDrizzle(database, driver, { sole });
  const { db, sql } = connection;
  if (synchronize) {
    const id = { postgres: 'serial', mysql: 'integer AUTO_INCREMENT', sqlite: 'integer' }[kind];
    const common = `"orgId" integer NOT NULL, "userId" integer NOT NULL, status varchar(20) DEFAULT 'active',
      roles text NOT NULL DEFAULT (''), version integer DEFAULT 1, "updatedAt" varchar(40)`;
    for (const name of ['orgs', 'people'])
      await sql(`CREATE TABLE ${name} (id integer PRIMARY KEY)`);
    await sql(`CREATE TABLE members (id ${id} PRIMARY KEY, ${common}, UNIQUE ("orgId", "userId"),
      FOREIGN KEY ("orgId") REFERENCES orgs (id), FOREIGN KEY ("userId") REFERENCES people (id))`);
    await sql(`CREATE TABLE pairs (${common}, PRIMARY KEY ("orgId", "userId"))`);
  }
  const columns = () => ({
    orgId: int(),
    userId: int(),
    status: text(),
    roles: respoColumn(),
    version: int().$onUpdate(() => orm.sql`version + 1`),
    updatedAt: text().$onUpdate(() => new Date().toISOString()),
  });
  const [orgs, people] = ['orgs', 'people'].map((name) => table(name, { id: int().primaryKey() }));
  const members = table('members', { id: int().primaryKey(), ...columns() });
  const pairs = table('pairs', columns(), (t) => [primaryKey({ columns: [t.orgId, t.userId] })]);

  const storeOf = (rows, who, among) => {
    const where = (given) => conditionOf(rows, given);
    const translated = (options) =>
      options?.constructor !== Object
        ? options
        : {
            ...options,
            ...('byRow' in options && { byRow: where(options.byRow) }),
            ...(options.keep && { keep: { ...options.keep, among: where(options.keep.among) } }),
          };
    return {
      table: orm.getTableName(rows),
      who,
      among,
      change: (target, change, options, tx = db, model = policy) =>
        adapter.changeRoles(tx, rows.roles, where(target), change, model, translated(options)),
      grant: (target, role) => adapter.grantRole(db, rows.roles, where(target), role, policy),
      revoke: (target, role) => adapter.revokeRole(db, rows.roles, where(target), role, policy),
      delete: async (orgId, userId, tx = db) => tx.delete(rows).where(where({ orgId, userId })),
    };
  };
  const through = (other, id) => (column) =>
    orm.inArray(column, db.select().from(other).where(orm.eq(other.id, id)));
  const plain = [(orgId, userId) => ({ orgId, userId }), (orgId) => ({ orgId })];
  return {
    ...connection,
    members: storeOf(members, ...plain),
    pairs: storeOf(pairs, ...plain),
    joined: storeOf(
      members,
      (org, user) => ({ orgId: through(orgs, org), userId: through(people, user) }),
      (org) => ({ orgId: through(orgs, org) }),
    ),
  };
}
