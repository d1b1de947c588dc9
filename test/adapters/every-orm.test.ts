import { RespoClient } from '@respo/core';
import { expect } from 'chai';
import { seededRandom } from '../bench/peers/random';
import { DRIZZLES, ORMS, refuses } from './support/apps';
import { describeOnDatabases } from './support/databases';
import { adapter } from './support/drizzle';
import { model } from './support/policy';

describeOnDatabases('One table, which every ORM reads and writes in turn', (database) => {
  const apps = [];
  before(async () => {
    const names = Object.keys(ORMS);
    for (const open of [...names.map((name) => ORMS[name]), Object.values(DRIZZLES)[0]]) {
      apps.push(await open(database, { synchronize: apps.length === 0 }));
    }
  });
  beforeEach(async () => {
    await apps[0].sql('DELETE FROM users');
    await apps[0].sql("INSERT INTO users (id, name, roles) VALUES (1, 'ann', ' staff,Ghost')");
  });
  after(() => Promise.all(apps.map((app) => app.close())));

  it('ends up as expected, though each saves an object that is out of date', async () => {
    const drizzle = apps.at(-1);
    const expected = new RespoClient('staff,Ghost');
    const random = seededRandom(3);
    const stale = await Promise.all(apps.slice(0, -1).map(({ users }) => users.load(1)));

    for (let step = 0; step < 60; step++) {
      const { users } = apps[step % apps.length];
      const role = ['admin', 'editor', 'r1', 'r2'][random(4)];
      const [edit, command] = random(2) ? ['addRole', 'grant'] : ['removeRole', 'revoke'];
      expected[edit](role, model);
      if (random(3) === 0) await users[command]({ id: 1 }, role, model);
      else if (users === drizzle.users)
        await users.update({ id: 1 }, { roles: adapter[edit](users.table.roles, role, model) });
      else {
        const user = await users.load(1);
        user.roles[edit](role, model);
        await users.save(user);
      }
      for (const [index, user] of stale.entries())
        await apps[index].users.save(Object.assign(user, { name: `${index} ${step}` }));

      for (const app of apps) {
        expect((await app.users.load(1)).roles.roles, `step ${step}`).to.eql(expected.roles);
        const found = await app.users.ids({ roles: app.hasRole('editor', model) });
        expect(found).to.eql(expected.hasRole('editor', model) ? [1] : []);
      }
    }
  });

  it("takes no ORM's loaded client for another's roles to write", async () => {
    const [first, drizzle] = [apps[0].users, apps.at(-1).users];
    const [ours, theirs] = [await drizzle.load(1), await first.load(1)];
    await apps[0].sql("UPDATE users SET roles = 'r9'");
    await refuses(drizzle.update({ id: 1 }, { roles: theirs.roles }), 'UNSAFE_SAVE');
    await refuses(first.update({ id: 1 }, { roles: ours.roles }), 'UNSAFE_SAVE');
    expect(String((await drizzle.load(1)).roles)).to.equal('r9');
  });
});
