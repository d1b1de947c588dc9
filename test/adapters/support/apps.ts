// One small application, written for each ORM behind one interface, so that one suite tests them all.
// `users` has a column as the adapter makes it; `legacy` has a nullable one, which is named `value`;
// `checked` has one that was declared with the model.
import { expect } from 'chai';
import { RespoError } from '@respo/core';
import { describeOnDatabases, KINDS } from './databases';
import { drizzleApps } from './drizzle-drivers';

const typeorm = (bare) => (database, options) =>
  require('./typeorm-app').openTypeorm(database, { bare, ...options });
const sequelize = (decorators) => (database, options) =>
  require('./sequelize-app').openSequelize(database, { decorators, ...options });
const version = process.env.RESPO_TYPEORM ?? '1';

/** The ORMs that save objects. */
export const ORMS = {
  [`TypeORM ${version}`]: typeorm(false),
  ...(version === '1' && { Sequelize: sequelize(false) }),
};

/** Those, with each way to declare the column. The way matters only to declaring and saving. */
export const DECLARATIONS = {
  ...ORMS,
  [`TypeORM ${version} with the bare transformer`]: typeorm(true),
  ...(version === '1' && { 'sequelize-typescript': sequelize(true) }),
};

/** Drizzle has no save, so only some of the tests apply to it. */
export const DRIZZLES = drizzleApps(
  (driver) => (database, options) =>
    require('./drizzle-app').openDrizzle(database, driver, options),
);

let names = 0;

/** What the tests do behind the ORM's back. */
export function rawAccess(sql) {
  const columnOf = (table) => (table === 'legacy' ? '"value"' : 'roles');
  return {
    /** Stores a row for each cell, with the ids 1, 2, ... or from `firstId`. */
    async seed(cells, table = 'users', firstId = 1) {
      for (let at = 0; at < cells.length; at += 200) {
        const some = cells.slice(at, at + 200);
        const rows = some.map((_, index) => `(${firstId + at + index}, 'user ${++names}', ?)`);
        await sql(
          `INSERT INTO ${table} (id, name, ${columnOf(table)}) VALUES ${rows.join(', ')}`,
          some,
        );
      }
    },
    setCell: (id, cell, table = 'users') =>
      sql(`UPDATE ${table} SET ${columnOf(table)} = ? WHERE id = ${id}`, [cell]),
    cells: async (table = 'users') =>
      (await sql(`SELECT ${columnOf(table)} AS cell FROM ${table} ORDER BY id`)).map(
        ({ cell }) => cell,
      ),
  };
}

/** `describe`, once for each ORM and database. `body` gets the application, whose tables each test finds empty. */
export function describeApps(title, body, kinds = KINDS, orms = ORMS) {
  for (const [orm, open] of Object.entries(orms)) {
    describeOnDatabases(
      `${title}: ${orm}`,
      (database) => {
        const app = {
          orm,
          database,
          kind: database.kind,
          isDrizzle: orm in DRIZZLES,
          driver: open.drivers?.[database.kind],
        };
        before(async () => {
          Object.assign(app, await open(database));
          Object.assign(app, rawAccess(app.sql));
        });
        beforeEach(async () => {
          for (const table of ['users', 'legacy', 'checked']) await app.sql(`DELETE FROM ${table}`);
        });
        after(() => app.close());
        body(app);
      },
      kinds.filter((kind) => !open.drivers || kind in open.drivers),
    );
  }
}

/** `describeApps`, for each way to declare the column. */
export function describeDeclarations(title, body, kinds = KINDS) {
  describeApps(title, body, kinds, DECLARATIONS);
}

/** `describeApps`, for Drizzle too. */
export function describeAllApps(title, body) {
  describeApps(title, body, KINDS, { ...ORMS, ...DRIZZLES });
}

/** `'saved'`, or the code of our refusal. Any other error is thrown. */
export async function outcomeOf(work) {
  try {
    await work();
    return 'saved';
  } catch (error) {
    if (!(error instanceof RespoError)) throw error;
    return error.code.replace('ERR_RESPO_', '');
  }
}

/** What `work` threw or rejected with. */
export async function failureOf(work) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  return expect.fail('It should have failed.');
}

/** Asserts that `work` fails with one of our errors. */
export async function refuses(work, code, message = /./) {
  const error = await failureOf(work);
  if (!(error instanceof RespoError)) throw error;
  expect(error.code, error.message).to.equal(`ERR_RESPO_${code}`);
  expect(error.message).to.match(message);
}

/** Runs `work` in a transaction or savepoint that `begin` opens, and rolls that back. */
export async function rolledBack(begin, work, parent) {
  const signal = new Error('roll back');
  const error = await failureOf(
    begin(async (transaction) => {
      await work(transaction);
      throw signal;
    }, parent),
  );
  if (error !== signal) throw error;
}
