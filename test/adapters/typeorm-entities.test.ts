import { expect } from 'chai';
import { RespoClient } from '@respo/core';
import { failureOf, refuses } from './support/apps';
import { describeOnDatabases } from './support/databases';
import { model } from './support/policy';
import { adapter, connectTypeorm, typeorm, VERSION } from './support/typeorm';

const { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } = typeorm;
const { changeRoles, grantRole, revokeRole, auditRoles, repairRoles, HasRole, RespoColumn } =
  adapter;
const text = (options) => Column({ type: 'varchar', length: 100, nullable: true, ...options });

@Entity('teams')
class Team {
  @PrimaryGeneratedColumn() id;
  @text() name;
  @typeorm.OneToMany(() => Member, (member) => member.team, { cascade: true }) members;
}

class Access {
  @RespoColumn() roles;
  @text() note;
}

@Entity('members')
class Member {
  @RespoColumn({ name: 'granted' }) grants;
  @PrimaryColumn('int') tenant;
  @PrimaryColumn({ type: 'varchar', length: 40, name: 'login_name' }) login;
  @text() name;
  @RespoColumn({ select: false }) hidden;
  @Column(() => Access) access;
  @typeorm.ManyToOne(() => Team, (team) => team.members) team;
  @typeorm.ManyToOne(() => Staff) boss;
  @typeorm.VersionColumn() version;
}

@Entity('staff')
@typeorm.TableInheritance({ column: { type: 'varchar', name: 'kind', length: 20 } })
class Staff {
  @PrimaryGeneratedColumn('uuid') id;
  @text() name;
  @RespoColumn({ default: 'default' }) roles;
}

@typeorm.ChildEntity()
class Manager extends Staff {
  @RespoColumn({ nullable: true }) extra;
  @typeorm.BeforeUpdate()
  promote() {
    if (this.name === 'promoted') this.roles.addRole('editor', model);
  }
}

const Owner = new typeorm.EntitySchema({
  name: 'Owner',
  tableName: 'owners',
  columns: { id: { type: 'int', primary: true } },
});
const Profile = new typeorm.EntitySchema({
  name: 'Profile',
  tableName: 'profiles',
  columns: {
    ownerId: { type: 'int', primary: true },
    roles: adapter.respoColumnOptions({ default: ['default', 'r1'] }),
  },
  relations: { owner: { type: 'one-to-one', target: 'Owner', joinColumn: { name: 'ownerId' } } },
});

describeOnDatabases(`TypeORM ${VERSION} entities`, (database) => {
  let dataSource, queries, sql, members, teams;
  const column = async (name, table = 'members', order = 'login_name') =>
    (await sql(`SELECT "${name}" AS cell FROM ${table} ORDER BY ${order}`)).map(({ cell }) => cell);
  const ann = Object.freeze({ tenant: 1, login: 'ann' });

  before(async () => {
    ({ dataSource, queries, sql } = await connectTypeorm(database, [
      Team,
      Member,
      Staff,
      Manager,
      Owner,
      Profile,
    ]));
    [members, teams] = [dataSource.getRepository(Member), dataSource.getRepository(Team)];
  });
  beforeEach(async () => {
    for (const table of ['members', 'profiles', 'teams', 'staff'])
      await sql(`DELETE FROM ${table}`);
  });
  after(() => dataSource.destroy());

  it('merge a renamed, an embedded and a hidden column of a row with a composite key', async () => {
    await members.save(
      ['ann', 'bob'].map((login) => ({
        tenant: 1,
        login,
        grants: 'admin',
        hidden: 'admin',
        access: { roles: 'admin' },
      })),
    );
    const member = await members.createQueryBuilder('m').addSelect('m.hidden').where(ann).getOne();
    await sql(`UPDATE members SET granted = 'r1', hidden = 'r2,admin', "accessRoles" = 'r3'`);
    member.grants.addRole('r4', model);
    member.hidden.removeRole('admin', model);
    member.access.note = 'stale';
    await members.save(member);
    expect([await column('granted'), await column('hidden'), await column('accessRoles')]).to.eql([
      ['r1,r4', 'r1'],
      ['r2', 'r2,admin'],
      ['r3', 'r3'],
    ]);
    member.access.roles.addRole('r5', model);
    await members.save(member);
    expect([await column('accessRoles'), member.version]).to.eql([['r3,r5', 'r3'], 3]);
  });

  it("copy a client from the row's other roles column", async () => {
    const member = await members.save({ ...ann, grants: 'admin' });
    await members.save(Object.assign(member, { hidden: member.grants }));
    member.hidden.addRole('r1', model);
    await members.save(member);
    expect([await column('granted'), await column('hidden')]).to.eql([['admin'], ['admin,r1']]);
  });

  it('need { column } for the helpers if they have several roles columns', async () => {
    await members.save([{ ...ann }, { tenant: 2, login: 'ann' }]);
    await refuses(grantRole(members, ann, 'r1', model), 'USAGE', /grants, hidden, access\.roles/);
    await refuses(
      auditRoles(members, model, { column: 'name' }),
      'USAGE',
      /no roles column "name"/,
    );
    await refuses(repairRoles(teams, model), 'USAGE', /Team has no roles column/);
    expect(await grantRole(members, ann, 'r1', model, { column: 'access.roles' })).to.equal(1);
    expect(await grantRole(members, 'all', 'r2', model, { column: 'hidden' })).to.equal(2);
    expect(await column('accessRoles', 'members', 'tenant')).to.eql(['r1', '']);
    expect(await members.countBy({ access: { roles: HasRole('r1', model) } })).to.equal(1);
  });

  it('are paged by a composite key', async () => {
    const rows = Array.from({ length: 1100 }, (_, index) => ({
      tenant: index % 3,
      login: `$${index}:x'`,
      grants: 'staff',
    }));
    for (let at = 0; at < rows.length; at += 100)
      await members
        .createQueryBuilder()
        .insert()
        .values(rows.slice(at, at + 100))
        .updateEntity(false)
        .execute();
    expect(await repairRoles(members, model, { column: 'grants' })).to.equal(1100);
    expect(await auditRoles(members, model, { column: 'grants' })).to.deep.include({
      rows: 1100,
      roles: { admin: 1100 },
    });
  });

  for (const relationLoadStrategy of ['join', 'query']) {
    it(`are safe in a cascade, when loaded by ${relationLoadStrategy}`, async () => {
      await teams.save({
        name: 'a',
        members: ['ann', 'bob'].map((login) => ({ tenant: 1, login, grants: 'admin' })),
      });
      const [team] = await teams.find({ relations: { members: true }, relationLoadStrategy });
      await revokeRole(members, 'all', 'admin', model, { column: 'grants' });
      team.members.find(({ login }) => login === 'bob').grants.addRole('r1', model);
      await teams.save(team);
      expect(await column('granted')).to.eql(['', 'r1']);
    });
  }

  it('are filtered through joins, in find options and in the query builder', async () => {
    const boss = await dataSource.getRepository(Staff).save({ roles: 'staff' });
    await teams.save([
      {
        name: 'a',
        members: [
          { ...ann, grants: 'owner', boss },
          { tenant: 1, login: 'amy' },
        ],
      },
      { name: 'b', members: [{ tenant: 1, login: 'bob', grants: 'Admin' }] },
    ]);
    const admin = HasRole('admin', model);
    const names = (found) => found.map(({ name, login }) => login ?? name);
    expect(names(await teams.find({ where: { members: { grants: admin } }, take: 5 }))).to.eql([
      'a',
    ]);
    const joined = members.createQueryBuilder('m').leftJoin('m.boss', 'b');
    expect(names(await joined.where({ boss: { roles: admin } }).getMany())).to.eql(['ann']);
    expect(
      names(
        await members
          .createQueryBuilder('m')
          .where({ grants: typeorm.Not(admin) })
          .orderBy('m.login')
          .getMany(),
      ),
    ).to.eql(['amy', 'bob']);
    expect(
      await grantRole(members, { team: { name: 'a' } }, 'r1', model, { column: 'grants' }),
    ).to.equal(2);
    expect(await column('granted')).to.eql(['r1', 'owner,r1', 'Admin']);
  });

  it('take operators around clients and in the where of a grant', async () => {
    await members.save([
      { ...ann, grants: 'admin' },
      { tenant: 1, login: 'bob', name: 'Bob' },
    ]);
    const where = { grants: typeorm.In([new RespoClient('admin')]) };
    expect(await members.createQueryBuilder().where(where).getCount()).to.equal(1);
    const raw = (id) => typeorm.Raw((alias) => `${alias} = :id`, { id });
    const options = { column: 'grants' };
    expect(
      await grantRole(members, { name: typeorm.IsNull(), tenant: raw(1) }, 'r1', model, options),
    ).to.equal(1);
    for (const bad of [
      { tenant: raw(undefined) },
      { team: [] },
      { team: 5 },
      { team: true },
      { access: 'x' },
      { team: { members: [1] } },
    ]) {
      await refuses(grantRole(members, { ...ann, ...bad }, 'r2', model, options), 'USAGE');
    }
    await refuses(grantRole(members, typeorm.In([1]), 'r2', model, options), 'USAGE');
    expect(
      await grantRole(
        members,
        { team: typeorm.IsNull(), access: { note: typeorm.IsNull() } },
        'r2',
        model,
        options,
      ),
    ).to.equal(2);
  });

  it('take changeRoles on an embedded column, with parameters of one name in each condition', async () => {
    const logins = ['ann', 'bob', 'cy'];
    await members.save(logins.map((login) => ({ tenant: 1, login, access: { roles: 'owner' } })));
    const named = (name) => ({ login: typeorm.Raw((alias) => `${alias} = :name`, { name }) });
    const demote = (login, by, holder) =>
      changeRoles(members, named(login), { set: ['r1'] }, model, {
        column: 'access.roles',
        byRow: named(by),
        keep: { role: 'owner', among: [{ login }, named(holder)] },
      });
    await demote('ann', 'bob', 'cy');
    await refuses(demote('bob', 'ann', 'cy'), 'NOT_ALLOWED');
    await refuses(demote('bob', 'cy', 'ann'), 'LAST_HOLDER');
    expect(await column('accessRoles')).to.eql(['r1', 'owner', 'owner']);
    expect(await column('version')).to.eql([2, 1, 1]);
  });

  it('take changeRoles where a join repeats rows, and in one kind of a shared table', async () => {
    const team = await teams.save({
      name: 'a',
      members: ['ann', 'bob'].map((login) => ({ tenant: 1, login })),
    });
    const withMates = { team: { members: { tenant: 1 } } };
    const change = (where) =>
      changeRoles(members, where, { add: ['r1'] }, model, { column: 'grants' });
    await refuses(change({ ...withMates, tenant: 1 }), 'USAGE', /several rows/);
    await change({ ...ann, team: { id: team.id, ...withMates.team } });
    expect(await column('granted')).to.eql(['r1', '']);

    const managers = dataSource.getRepository(Manager);
    await dataSource.getRepository(Staff).save({ name: 'x', roles: 'owner' });
    await managers.save({ name: 'x', roles: 'owner' });
    const options = { column: 'roles', keep: { role: 'owner', among: 'all' } };
    await refuses(changeRoles(managers, { name: 'x' }, { set: [] }, model, options), 'LAST_HOLDER');
    expect(
      (await changeRoles(managers, { name: 'x' }, { add: ['r1'] }, model, options)).added,
    ).to.eql(['r1']);
  });

  it('fail for a filter inside an operator that takes values', async () => {
    const filter = HasRole('admin', model);
    for (const operator of [typeorm.In([filter]), typeorm.Like(filter)]) {
      expect(await failureOf(members.countBy({ grants: typeorm.Not(operator) }))).to.be.instanceOf(
        Error,
      );
    }
  });

  it('write none of a batch in which one row has a conflict', async () => {
    const batch = await members.save([ann, { tenant: 1, login: 'bob' }].map((key) => ({ ...key })));
    await sql(`UPDATE members SET granted = 'auditor' WHERE login_name = 'bob'`);
    for (const member of batch) member.grants.addRole('admin', model);
    await dataSource.transaction((manager) =>
      refuses(manager.save(Member, batch, { chunk: 1 }), 'CONSTRAINT'),
    );
    expect(await column('granted')).to.eql(['', 'auditor']);
    await sql(`UPDATE members SET granted = 'r1'`);
    await members.save(batch);
    expect(await column('granted')).to.eql(['r1,admin', 'r1,admin']);
  });

  it('merge with a writer who comes before each query of the save, and moves the version on', async () => {
    const member = await members.save({ ...ann });
    let turns = 0;
    const interfere = async ({ query, queryRunner }) => {
      if (!/^(UPDATE .members|SELECT .respo_row)/.test(query) || turns === 4) return;
      await queryRunner.query(`UPDATE members SET granted = 'x${++turns}', version = version + 1`);
    };
    dataSource.subscribers.push({ beforeQuery: interfere });
    member.grants.addRole('r1', model);
    await members.save(member).finally(() => dataSource.subscribers.pop());
    expect([await column('granted'), member.grants.toString()]).to.eql([['x4,r1'], 'x4,r1']);
  });

  it('merge without a transaction too', async () => {
    await members.save({ ...ann });
    const copies = await Promise.all([1, 2, 3, 4].map(() => members.findOneBy(ann)));
    copies.forEach((copy, index) => copy.grants.addRole(`r${index % 3}`, model));
    await Promise.all(copies.map((copy) => members.save(copy, { transaction: false })));
    expect((await column('granted'))[0].split(',')).to.have.members(['r0', 'r1', 'r2']);
  });

  it('merge in a single-table hierarchy, with edits of a listener', async () => {
    const managers = dataSource.getRepository(Manager);
    await managers.save(managers.create({ name: 'm', extra: 'admin' }));
    await dataSource.getRepository(Staff).save({ name: 's' });
    const manager = await dataSource.getRepository(Staff).findOneBy({ name: 'm' });
    expect(await revokeRole(managers, 'all', 'default', model, { column: 'roles' })).to.equal(1);
    await revokeRole(managers, 'all', 'admin', model, { column: 'extra' });
    await managers.save(Object.assign(manager, { name: 'promoted' }));
    expect([
      await column('roles', 'staff', 'name'),
      (await column('extra', 'staff', 'name'))[0],
    ]).to.eql([['editor', 'default'], '']);
  });

  it('each keep their own id and roles in a batch insert', async () => {
    const staff = dataSource.getRepository(Staff);
    const make = (prefix) =>
      Array.from({ length: 12 }, (_, index) => ({ name: `${prefix}${index}`, roles: `r${index}` }));
    const [saved, inserted] = [await staff.save(make('a')), make('b')];
    await staff.insert(inserted);
    for (const { id, name, roles } of [...saved, ...inserted]) {
      expect(roles).to.be.instanceOf(RespoClient);
      expect(await staff.findOneBy({ id })).to.deep.include({ name, roles });
    }
  });

  it('work from an EntitySchema, whose key is a relation', async () => {
    const profiles = dataSource.getRepository(Profile);
    await dataSource.getRepository(Owner).save({ id: 7 });
    const profile = { ownerId: 7 };
    await profiles.insert(profile);
    expect(profile.roles.roles).to.eql(['default', 'r1']);
    await revokeRole(profiles, 'all', 'r1', model);
    profile.roles.addRole('r2', model);
    await profiles.save(profile);
    expect(await column('roles', 'profiles', '1')).to.eql(['default,r2']);
  });

  it('show no drift in a generated migration, with the index too', async () => {
    const runner = dataSource.createQueryRunner();
    await adapter.createRespoIndex(runner, 'profiles', 'roles').finally(() => runner.release());
    const { upQueries } = await dataSource.driver.createSchemaBuilder().log();
    expect(
      upQueries
        .map(({ query }) => query)
        .filter((query) => /roles|granted|hidden|extra/i.test(query)),
    ).to.eql([]);
  });

  it('with no roles column send just what they send without the subscriber', async () => {
    const run = async () => {
      queries.length = 0;
      const team = await teams.save({ name: 'a' });
      await teams.save(Object.assign(team, { name: 'b' }));
      await teams.remove(team);
      return queries.map((query) => query.replace(/\d+/g, ''));
    };
    const withSubscriber = await run();
    const subscribers = dataSource.subscribers.splice(0);
    expect(await run().finally(() => dataSource.subscribers.push(...subscribers))).to.eql(
      withSubscriber,
    );
  });

  if (database.kind === 'postgres') {
    it('do not deadlock when two transactions each add a child row and a role', async () => {
      await sql('CREATE TABLE notes (staff uuid REFERENCES staff)');
      const { id } = await dataSource.getRepository(Staff).save({ name: 's' });
      let waiting = 2;
      let release;
      const bothInserted = new Promise((resolve) => (release = resolve));
      const work = (role) =>
        dataSource.transaction(async (manager) => {
          await manager.query('INSERT INTO notes VALUES ($1)', [id]);
          if (--waiting === 0) release();
          await bothInserted;
          await grantRole(manager.getRepository(Staff), { id }, role, model, { column: 'roles' });
        });
      await Promise.all([work('r1'), work('r2')]).finally(() => sql('DROP TABLE notes'));
      expect((await column('roles', 'staff', '1'))[0].split(',')).to.have.members([
        'default',
        'r1',
        'r2',
      ]);
    });
  }
});
