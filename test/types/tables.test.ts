import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { typeErrors } from '../docs/type-check';
import { folderInCheckout } from '../support/checkout';

/** Each makes `members`, and `row`, which is a `where`. */
const SET_UP = {
  typeorm: `declare const rows: import('typeorm').Repository<Row>;
    const members = respoTable(rows, { model, column: 'role', shape: 'one', only: ['admin'] });
    const row = { orgId: 1 };
    rows.find({ where: members.hasPermission('a.read') });
    members.with({ transaction: rows.manager });
    respoTable(rows, { model, column: 'rol' }); // refused
    respoTable(rows, { model, shape: 'many' }); // refused
    respoTable(rows, { model, only: ['admn'] }); // refused
    members.deleteRow({ orgid: 1 }); // refused`,
  sequelize: `declare const rows: import('sequelize').ModelStatic<import('sequelize').Model<Row>>;
    const members = respoTable(rows, { model, column: 'role', shape: 'one' });
    const row = { orgId: 1 };
    rows.findAll({ where: members.hasPermission('a.read') });
    members.with({ transaction: await rows.sequelize!.transaction() });
    respoTable(rows, { model, column: 'rol' }); // refused
    respoTable(rows, { model, only: ['admn'] }); // refused
    members.deleteRow({ orgid: 1 }); // refused`,
  drizzle: `import { eq } from 'drizzle-orm';
    import { integer, pgEnum, pgTable } from 'drizzle-orm/pg-core';
    declare const db: import('drizzle-orm/node-postgres').NodePgDatabase;
    const rows = pgTable('rows', { id: integer().primaryKey(), role: pgEnum('role', ['admin'])() });
    const members = respoTable(db, rows.role, { model, shape: 'one' });
    const row = eq(rows.id, 1);
    db.select().from(rows).where(members.hasPermission('a.read'));
    db.transaction(async (transaction) => members.with({ transaction }));
    respoTable(db, rows, { model }); // refused
    members.deleteRow({ id: 1 }); // refused`,
};

const CALLS = `
const keep = { role: 'owner', among: 'all' } as const;
members.hasRole(['admin', 'owner'], { direct: true, not: true });
members.changeRoles(row, { set: ['admin'], from: ['owner'] }, { by: model.access('owner'), keep });
members.changeRoles(row, JSON.parse('{}'), { byRow: row });
members.revokeRole('all', 'former' as string);
members.with({ model }).repairRoles({ dryRun: true });
members.revokeRole('all', \`custom:\${7}\`);
members.with({ model: model.withCustomRoles([]) }).grantRole(row, 'custom:7');
members.grantRole(row, 'custom:7'); // refused
members.with({ model: model.withCustomRoles([]) }).hasRole('admn'); // refused
members.hasPermission('a.raed'); // refused
members.hasRole('admn'); // refused
members.grantRole(row, 'admn'); // refused
members.revokeRole(row, 'admn'); // refused
members.grantRole(row, 'admin', { keep }); // refused
members.changeRoles(row, { set: ['admn'] }); // refused
members.deleteRow(row, { keep: { ...keep, role: 'ownr' } }); // refused
members.deleteRow(row, { byrow: row }); // refused
members.repairRoles({ dryrun: true }); // refused
members.with({ transaction: 1 }); // refused
members.with({}).hasRole('admn'); // refused`;

describe('the types of respoTable [slow]', () => {
  let folder;
  before(() => {
    folder = folderInCheckout();
  });
  after(() => rmSync(folder, { recursive: true }));

  it('refuse just the wrong calls, in each ORM', () => {
    const files = Object.entries(SET_UP).map(([orm, setUp]) => {
      const code = `import { respoTable } from '@respo/${orm}';
        interface Row { orgId: number; role: string }
        declare const model: import('@respo/core').RespoModel<'admin' | 'owner', 'a.read'>;
        ${setUp}${CALLS}`;
      writeFileSync(join(folder, `${orm}.ts`), code);
      return { path: join(folder, `${orm}.ts`), lines: code.split('\n') };
    });
    const errors = typeErrors(files.map(({ path }) => path));
    for (const { path, lines } of files) {
      const refused = errors
        .filter((error) => error.path === path)
        .map(({ line }) => lines[line - 1]);
      expect([...new Set(refused)]).to.eql(lines.filter((line) => line.endsWith('// refused')));
    }
  });
});
