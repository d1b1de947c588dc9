import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { DataSource } from 'typeorm';
import { refuses } from '../adapters/support/apps';
import { createDatabase } from '../support/databases';
import { codeBlocks } from '../support/markdown';
import { samplesFolder } from './samples-folder';

describe('the recipes of docs/organisations.md', () => {
  let folder, database, db, Membership;
  const sample = (name) => require(join(folder, `${name}.js`));
  const member = (userId) => db.findOneBy(Membership, { orgId: 1, userId });

  before(async () => {
    folder = samplesFolder(codeBlocks('docs/organisations.md'));
    database = await createDatabase('postgres');
    ({ Membership } = sample('membership'));
    const entities = [Membership, sample('history').RoleHistory, sample('grants').Grant];
    db = (await new DataSource({ type: 'postgres', url: database.url, entities }).initialize())
      .manager;
  });
  beforeEach(async () => {
    await db.dataSource.synchronize(true);
    await db.query(
      `INSERT INTO membership ("orgId", "userId", roles) VALUES (1, 2, 'admin'), (1, 3, 'member')`,
    );
  });
  after(async () => {
    await db.dataSource.destroy();
    await database.drop();
    rmSync(folder, { recursive: true });
  });

  it('record each real change, and no other', async () => {
    const change = (userId, what) => sample('history').changeAndRecord(db, 1, userId, what, 2);
    for (const userId of [3, 3, 4]) await change(userId, { set: ['admin'] });
    await refuses(change(3, { add: ['owner'] }), 'NOT_ALLOWED');
    expect(await db.query('SELECT "userId", "actorId", added, removed FROM role_history')).to.eql([
      { userId: 3, actorId: 2, added: 'admin', removed: 'member' },
    ]);
  });

  it('lend a role until its time is up, the giver is demoted, or the holder leaves', async () => {
    const [giver, holder] = [await member(2), await member(3)];
    const lend = (role, hours) =>
      sample('grants').lend(db, giver, holder, [role], new Date(Date.now() + hours * 3_600_000));
    const roles = async () => (await sample('grants').accessNow(db, await member(3))).roles;
    await refuses(lend('owner', 1), 'NOT_ALLOWED');
    await lend('admin', -0.01);
    expect(await roles()).to.eql(['member']);
    await lend('admin', 1);
    expect(await roles()).to.eql(['admin', 'member']);
    await db.update(Membership, giver.id, { roles: 'member' });
    expect(await roles()).to.eql(['member']);
    await db.delete(Membership, holder.id);
    expect(await db.count(sample('grants').Grant)).to.equal(0);
  });
});

describe('docs/custom-roles.md', () => {
  it('defines a role, and gives one user one more permission', () => {
    const folder = samplesFolder(codeBlocks('docs/custom-roles.md'));
    const [{ accessOf, define }, { grantOne }] = ['roles', 'extra'].map((name) =>
      require(join(folder, `${name}.js`)),
    );
    rmSync(folder, { recursive: true });
    const rows = [];
    const admin = accessOf({ roles: 'admin' }, rows);
    rows.push(
      define(admin, { label: 'Cleaner', permissions: ['project.delete'] }),
      grantOne(admin, 'project.read').row,
    );
    const can = (roles) => accessOf({ roles }, rows).permissions;
    expect(rows.map(({ id }) => can(`custom:${id}`))).to.eql([
      ['project.delete'],
      ['project.read'],
    ]);
    expect(() => grantOne(admin, 'invoice.read')).to.throw('cannot put');
  });
});
