import { cpSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { folderInCheckout } from '../support/checkout';
import { ROOT } from '../docs/pages';
import { typeErrors } from '../docs/type-check';

const DRIVERS = { pg: 'node-postgres', mysql: 'mysql2', sqlite: 'libsql' };

const codeFor = (dialect) => `
import { RespoClient, type RespoModel } from '@respo/core';
import { addRole, auditRoles, changeRoles, grantRole, hasPermission, hasRole, removeRole, repairRoles, respoIndex, revokeRole } from '@respo/drizzle';
import { respoColumn } from '@respo/drizzle/${dialect}';
import { and, eq, not } from 'drizzle-orm';
import { alias, ${dialect}Table as table, text, withReplicas } from 'drizzle-orm/${dialect}-core';
import { drizzle } from 'drizzle-orm/${DRIVERS[dialect]}';
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare const model: RespoModel<'admin' | 'member', 'user.read'>, names: string[];
const db = drizzle('url');
const users = table('users', {
  name: text('name').notNull(),
  roles: respoColumn('roles', { model, default: ['member'] }),
  bare: respoColumn(),
  keyed: respoColumn({ default: new RespoClient(names) }),
  old: respoColumn('old', { nullable: true }),
}${dialect === 'pg' ? ", (t) => [respoIndex(t.roles), respoIndex(t.old, 'by_old')]" : ''});
type Row = { name: string; roles: RespoClient; bare: RespoClient; keyed: RespoClient; old: RespoClient | null };
true satisfies Same<typeof users.$inferSelect, Row>;
true satisfies Same<Required<typeof users.$inferInsert>, Row>;
({ name: 'ann' }) satisfies typeof users.$inferInsert;
const ann = and(eq(users.name, 'ann'), not(hasRole(users.old, ['admin', 'member'], model, { direct: true })));
const [{ may }] = await db.select({ may: hasPermission(alias(users, 'u').roles, 'user.read', model) }).from(users).where(ann);
true satisfies Same<typeof may, boolean>;
db.update(users).set({ roles: addRole(users.roles, 'admin', model), old: removeRole(users.old, 'member', model) });
(await grantRole(withReplicas(db, [db]), users.roles, ann, 'admin', model)) satisfies number;
db.transaction((tx) => revokeRole(tx, users.roles, 'all', 'admin', model));
changeRoles(db, users.roles, ann, { set: names }, model, { byRow: ann, by: names, keep: { role: 'admin', among: 'all' } });
(await auditRoles(db, users.old, model)).rows + (await repairRoles(db, users.roles, model, { dryRun: true }));
respoColumn('roles', { model, default: ['admn'] }); // refused
respoColumn('roles', { defaultValue: ['admin'] }); // refused
db.insert(users).values({ name: 'ann', roles: null }); // refused
db.insert(users).values({ name: 'ann', roles: 7 }); // refused
hasRole(users.roles, 'admn', model); // refused
hasRole(users.roles, ['admin', 'membr'], model); // refused
hasRole(users.name, 'admin', model); // refused
hasPermission(users.roles, 'user.raed', model); // refused
addRole(users.roles, 'admn', model); // refused
removeRole(users.roles, 'admn', model); // refused
grantRole(db, users.roles, ann, 'admn', model); // refused
grantRole(db, users, ann, 'admin', model); // refused
grantRole(users, users.roles, ann, 'admin', model); // refused
revokeRole(db, users.roles, ann, 'admn', model); // refused
revokeRole(db, users.roles, { name: 'ann' }, 'admin', model); // refused
changeRoles(db, users.roles, ann, { add: ['admn'] }, model); // refused
changeRoles(db, users.roles, 'all', {}, model); // refused
changeRoles(db, users.roles, ann, {}, model, { keep: { role: 'admn', among: ann } }); // refused
changeRoles(db, users.roles, ann, {}, model, { column: 'roles' }); // refused`;

describe('the types of the Drizzle adapter [slow]', () => {
  for (const version of ['0.45', '1.0']) {
    it(`refuse just the wrong calls, on ${version}`, () => {
      const folder = folderInCheckout();
      try {
        if (version === '1.0') installBesideNext(folder);
        const files = new Map(
          Object.keys(DRIVERS).map((name) => [join(folder, `${name}.ts`), codeFor(name)]),
        );
        for (const [path, code] of files) writeFileSync(path, code);
        const refused = typeErrors([...files.keys()]).map(
          ({ path, line, message }) => files.get(resolve(path))?.split('\n')[line - 1] ?? message,
        );
        const wrong = codeFor('pg')
          .split('\n')
          .filter((line) => line.endsWith('// refused'));
        expect(refused).to.have.members([...wrong, ...wrong, ...wrong]);
      } finally {
        rmSync(folder, { recursive: true });
      }
    });
  }
});

/** Gives a folder Drizzle 1.0, and a copy of the adapter, whose own imports then find that too. */
function installBesideNext(folder) {
  for (const part of ['dist', 'package.json']) {
    cpSync(
      join(ROOT, 'packages/drizzle', part),
      join(folder, 'node_modules/@respo/drizzle', part),
      { recursive: true },
    );
  }
  symlinkSync(
    join(ROOT, 'test/legacy/node_modules/drizzle-orm'),
    join(folder, 'node_modules/drizzle-orm'),
    'junction',
  );
}
