import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { folderInCheckout } from '../support/checkout';
import { typeErrors } from '../docs/type-check';

const SET_UP = {
  typeorm: `declare const rows: import('typeorm').Repository<Row>;`,
  sequelize: `declare const rows: import('sequelize').ModelStatic<import('sequelize').Model<Row>>;`,
};

const CALLS = `
type Role = 'admin' | 'owner';
interface Row { orgId: number; userId: number; roles: RespoClient }
declare const model: RespoModel<Role>, typed: RolesChange<Role>, names: string[], me: Row | undefined;
const row = { orgId: 1, userId: 2 };
const keep = { role: 'owner', among: { orgId: 1 } } as const;
const changed: ChangedRoles | undefined = await changeRoles(rows, row, typed, model);
changeRoles(rows, row, { add: ['admin'], remove: ['owner'] }, model, { byRow: row, by: me?.roles, keep });
changeRoles(rows, row, { set: names }, model, { by: names, keep: { role: 'admin', among: 'all' } });
changeRoles(rows, row, { set: [] }, model);
changeRoles(rows, row, JSON.parse('{}'), model);
changeRoles(rows, row, { add: ['admn'] }, model); // refused
changeRoles(rows, row, { add: ['admin'], remove: ['ownr'] }, model); // refused
changeRoles(rows, row, { set: ['admin', 'x'] }, model); // refused
changeRoles(rows, row, { set: [], add: [] }, model); // refused
changeRoles(rows, row, { add: 'admin' }, model); // refused
changeRoles(rows, row, {}, model, { keep: { ...keep, role: 'ownr' } }); // refused
changeRoles(rows, row, {}, model, { keep: { role: 'owner' } }); // refused
changeRoles(rows, row, {}, model, { byRow: { orgid: 1 } }); // refused
changeRoles(rows, row, {}, model, { by: me }); // refused
changeRoles(rows, 'all', {}, model); // refused`;

describe('the types of changeRoles [slow]', () => {
  let folder;
  before(() => {
    folder = folderInCheckout();
  });
  after(() => rmSync(folder, { recursive: true }));

  for (const [orm, setUp] of Object.entries(SET_UP)) {
    it(`refuse just the wrong calls, in ${orm}`, () => {
      const code = `import type { RespoClient, RespoModel } from '@respo/core';
        import { changeRoles, type ChangedRoles, type RolesChange } from '@respo/${orm}';
        ${setUp}${CALLS}`;
      const [path, lines] = [join(folder, `${orm}.ts`), code.split('\n')];
      writeFileSync(path, code);
      const refused = typeErrors([path]).map(({ line }) => lines[line - 1]);
      expect([...new Set(refused)]).to.eql(lines.filter((line) => line.endsWith('// refused')));
    });
  }
});
