import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { DataTypes, literal, Model, Op, OptimisticLockError, Sequelize } from 'sequelize';
import { RespoClient } from '@respo/core';
import {
  auditRoles,
  changeRoles,
  createRespoIndex,
  grantRole,
  hasRole,
  repairRoles,
  RESPO,
  revokeRole,
} from '@respo/sequelize';
import { failureOf, refuses, rolledBack } from '../../../test/adapters/support/apps';
import { describeOnDatabases } from '../../../test/adapters/support/databases';
import { model } from '../../../test/adapters/support/policy';
import { connectSequelize } from '../../../test/adapters/support/sequelize';

describeOnDatabases('Sequelize models', (database) => {
  let sequelize, sql, queries, User, Post, Member;
  const cells = async (table = 'users', column = 'role_names', order = 'id') =>
    (await sql(`SELECT ${column} AS cell FROM ${table} ORDER BY ${order}`)).map(({ cell }) => cell);
  const revoke = () => sql(`UPDATE users SET role_names = 'r9'`);
  const admin = () => hasRole('admin', model);

  before(async () => {
    ({ sequelize, sql, queries } = connectSequelize(database));
    User = sequelize.define(
      'User',
      {
        name: DataTypes.STRING,
        plan: {
          type: DataTypes.VIRTUAL,
          set() {
            this.roles.addRole('editor', model);
          },
        },
        logins: { type: DataTypes.INTEGER, defaultValue: 0 },
        roles: { type: DataTypes.RESPO, field: 'role_names', defaultValue: ['default'] },
      },
      {
        tableName: 'users',
        defaultScope: { where: { logins: { [Op.gte]: 0 } } },
        scopes: {
          admins: { where: { roles: admin() } },
          ann: { where: { name: 'ann' } },
          first: { limit: 1 },
        },
      },
    );
    Post = sequelize.define('Post', { title: DataTypes.STRING }, { tableName: 'posts' });
    Post.belongsTo(User, { as: 'author' });
    User.hasMany(Post, { foreignKey: 'authorId' });
    Member = sequelize.define(
      'Member',
      {
        tenant: { type: DataTypes.INTEGER, primaryKey: true },
        login: { type: DataTypes.STRING(40), primaryKey: true },
        grants: RESPO,
        teamRoles: RESPO(),
      },
      { tableName: 'members', underscored: true, version: true },
    );
    await sequelize.sync();
  });
  beforeEach(async () => {
    for (const table of ['posts', 'users', 'members']) await sql(`DELETE FROM ${table}`);
    await User.create({ id: 1, name: 'ann', roles: 'admin' });
    if (database.kind === 'postgres') await sql(`SELECT setval('users_id_seq', 100)`);
  });
  after(() => sequelize.close());

  it('have a client after build, and a string with raw', async () => {
    expect(User.build().roles.roles).to.eql(['default']);
    expect(User.build({ roles: undefined }).get({ plain: true }).roles).to.eql(['default']);
    expect((await User.findByPk(1, { raw: true })).roles).to.equal('admin');
    expect(await User.count({ where: { roles: new RespoClient('admin') } })).to.equal(1);
  });

  it('report an edit as a change, to the program and to hooks', async () => {
    const user = await User.findByPk(1);
    user.roles.addRole('r1', model);
    expect([user.changed(), user.previous('roles')]).to.eql([['roles'], 'admin']);
    let seen;
    User.afterUpdate('test', (saved) => (seen = [saved.changed('roles'), saved.previous('roles')]));
    await user.save().finally(() => User.removeHook('afterUpdate', 'test'));
    expect([seen, user.changed()]).to.eql([[true, 'admin'], false]);
  });

  it('save the edits of a before-hook, and keep those of an after-hook pending', async () => {
    User.beforeSave('test', (user) => user.roles.addRole('r1', model));
    User.afterSave('test', (user) => user.roles.addRole('r2', model));
    const users = [await User.findByPk(1), User.build({ id: 2 })];
    try {
      for (const user of users) await user.set({ name: 'x' }).save();
    } finally {
      User.removeHook('beforeSave', 'test').removeHook('afterSave', 'test');
    }
    expect(await cells()).to.eql(['admin,r1', 'default,r1']);
    await revoke();
    for (const user of users) await user.save({ hooks: false, validate: false });
    expect(await cells()).to.eql(['r9,r2', 'r9,r2']);
  });

  it('keep an edit pending through update, increment and a save of other fields', async () => {
    const user = await User.findByPk(1);
    user.roles.removeRole('admin', model);
    await user.update({ name: 'a' });
    await sql(`UPDATE users SET role_names = 'admin,r1'`);
    await user.increment('logins');
    await user.set({ name: 'b' }).save({ fields: ['name'], returning: true });
    await user.reload({ attributes: ['name'] });
    expect([await cells(), user.roles.hasRole('admin', model)]).to.eql([['admin,r1'], false]);
    await user.save();
    expect(await cells()).to.eql(['r1']);
  });

  it('do not write stale roles for `fields` or a forced changed flag', async () => {
    const user = await User.findByPk(1);
    await revoke();
    await user.set({ name: 'a' }).save({ fields: ['name', 'roles'] });
    await user.set({ name: 'b' }).save({ fields: ['roles'], silent: true });
    user.changed('roles', true);
    await user.save();
    expect(await cells()).to.eql(['r9']);
  });

  it('drop pending edits on reload, and update the same client', async () => {
    const user = await User.findByPk(1);
    const { roles } = user;
    roles.addRole('r1', model);
    await sql(`UPDATE users SET role_names = 'admin,r1'`);
    await user.reload();
    await revoke();
    await user.save();
    await user.reload();
    expect([await cells(), roles.toString()]).to.eql([['r9'], 'r9']);
  });

  it('take setDataValue as an assignment, and refuse a clone that has only the changed string', async () => {
    const [user, other] = [await User.findByPk(1), await User.findByPk(1)];
    user.roles.addRole('r1', model);
    user.setDataValue('roles', 'r2');
    await user.save();
    expect(await cells()).to.eql(['r2']);
    other.dataValues.roles = 'r3';
    other.changed('roles', true);
    await refuses(other.save(), 'UNSAFE_SAVE', /clone/);
    expect(await cells()).to.eql(['r2']);
  });

  it('never store roles that `fields` kept out of a create', async () => {
    const user = await User.create(
      { id: 2, name: 'eve', roles: 'admin' },
      { fields: ['id', 'name'] },
    );
    await user.set({ name: 'x' }).save();
    expect([await cells(), user.roles.toString()]).to.eql([['admin', 'default'], 'default']);
  });

  it('write what bulk calls are given, and no later save repeats it', async () => {
    const makers = [
      async () => (await User.bulkCreate([{ id: 2, roles: ['r1'] }]))[0],
      async () => (await User.bulkCreate([{ id: 2, roles: 'r1' }], { individualHooks: true }))[0],
      async () => (await User.upsert({ id: 2, roles: new RespoClient('r1') }))[0],
      async () => (await User.findOrCreate({ where: { id: 2 }, defaults: { roles: 'r1' } }))[0],
      async () => {
        await User.create({ id: 2 });
        return (
          await User.update({ roles: ['r1'] }, { where: { id: 2 }, individualHooks: true })
        )[1][0];
      },
    ];
    for (const make of makers) {
      await User.destroy({ where: { id: 2 } });
      const user = await make();
      expect([(await cells())[1], user.roles.toString()]).to.eql(['r1', 'r1']);
      await revoke();
      await user.set({ name: 'x' }).save();
      expect((await cells())[1]).to.equal('r9');
    }
    await refuses(
      User.update({ roles: null }, { where: { id: 1 }, validate: false }),
      'INVALID_VALUE',
    );
    await User.update({ roles: literal('name') }, { where: { id: 1 } });
    expect((await cells())[0]).to.equal('ann');
    await refuses(() => User.build({ roles: literal('name') }), 'INVALID_VALUE');
  });

  it("show the row's roles, not the default, after an upsert without them", async () => {
    const [user] = await User.upsert({ id: 1, name: 'a' });
    expect([await cells(), user.roles.toString()]).to.eql([['admin'], 'admin']);
    const [unknown] = await User.upsert({ name: 'b' }, { returning: false });
    expect(unknown.roles).to.equal(undefined);
  });

  it('refuse a setter that edits roles in a bulk call', async () => {
    await refuses(
      User.update({ name: 'a', plan: 'pro' }, { where: { id: 1 } }),
      'UNSAFE_SAVE',
      /setter/,
    );
    await refuses(User.upsert({ id: 1, plan: 'pro' }), 'UNSAFE_SAVE');
    await (await User.findByPk(1)).update({ plan: 'pro' });
    expect(await cells()).to.eql(['admin,editor']);
  });

  for (const [rows, second] of [
    ['alike', 'admin'],
    ['different', 'admin,r1'],
  ]) {
    it(`refuse a hook that edits roles in a bulk update of rows that are ${rows}`, async () => {
      await User.create({ id: 2, name: 'bob', roles: second });
      const update = (name) => User.update({ name }, { where: {}, individualHooks: true });
      User.addHook('beforeUpdate', 'demote', (user) => {
        if (user.roles.hasRole('admin', model) && user.name === 'gone')
          user.roles.removeRole('admin', model);
      });
      try {
        await refuses(update('gone'), 'UNSAFE_SAVE', /beforeUpdate hook of User edits roles/);
        expect(await cells('users', 'name')).to.eql(['ann', 'bob']);
        await update('kept');
        expect(await cells('users', 'name')).to.eql(['kept', 'kept']);
        await (await User.findByPk(1)).update({ name: 'gone' });
        expect(await cells()).to.eql(['', second]);
      } finally {
        User.removeHook('beforeUpdate', 'demote');
      }
    });
  }

  it('show no roles that bulkCreate may not have stored', async () => {
    const create = async (id, options) =>
      (await User.bulkCreate([{ id, name: 'a', roles: 'owner' }], options))[0].roles?.toString();
    expect(await create(2, { fields: ['id', 'name'] })).to.equal('default');
    expect(await create(1, { ignoreDuplicates: true })).to.equal(undefined);
    expect(await create(1, { updateOnDuplicate: ['name'] })).to.equal(undefined);
    expect(await cells()).to.eql(['admin', 'default']);
    expect(await create(1, { updateOnDuplicate: ['roles'] })).to.equal('owner');
  });

  it('are safe when they come from an include', async () => {
    await Post.create({ authorId: 1 });
    const { author } = await Post.findOne({ include: 'author' });
    await revoke();
    author.roles.addRole('r1', model);
    await author.save();
    expect(await cells()).to.eql(['r9,r1']);
  });

  it('merge several columns of a row with a composite key, and respect its version', async () => {
    const member = await Member.create({ tenant: 1, login: '$ann', grants: 'admin' });
    await refuses(grantRole(Member, 'all', 'r1', model), 'USAGE', /grants, teamRoles/);
    await grantRole(Member, { login: '$ann' }, 'r1', model, { column: 'teamRoles' });
    member.grants.removeRole('admin', model);
    member.teamRoles.addRole('r2', model);
    await member.save();
    expect([
      await cells('members', 'grants', '1'),
      await cells('members', 'team_roles', '1'),
    ]).to.eql([[''], ['r1,r2']]);

    await sql('UPDATE members SET version = 7');
    member.grants.addRole('r3', model);
    expect(await failureOf(member.save())).to.be.instanceOf(OptimisticLockError);
    expect(member.changed('grants')).to.equal(true);
  });

  it('are paged by a composite key', async () => {
    await Member.bulkCreate(
      Array.from({ length: 1100 }, (_, index) => ({
        tenant: index % 3,
        login: `$${index}:x'`,
        grants: 'staff',
      })),
    );
    expect(await repairRoles(Member, model, { column: 'grants' })).to.equal(1100);
    expect(await auditRoles(Member, model, { column: 'grants' })).to.deep.include({
      rows: 1100,
      roles: { admin: 1100 },
    });
  });

  it('are filtered in includes, scopes and nested keys', async () => {
    await User.create({ id: 2, name: 'bob', roles: 'r1' });
    await Post.bulkCreate([
      { title: 'a', authorId: 1 },
      { title: 'b', authorId: 2 },
      { title: 'c' },
    ]);
    const titles = async (options) =>
      (await Post.findAll({ ...options, order: ['title'] })).map(({ title }) => title);
    const author = { association: 'author', required: false };
    expect(await titles({ include: { association: 'author', where: { roles: admin() } } })).to.eql([
      'a',
    ]);
    expect(await titles({ include: author, where: { '$author.role_names$': admin() } })).to.eql([
      'a',
    ]);
    expect(
      await titles({ include: author, where: { [Op.not]: { '$author.role_names$': admin() } } }),
    ).to.eql(['b', 'c']);
    expect(await User.scope('admins').findAll({ include: Post, limit: 5 })).to.have.length(1);
    expect(
      await User.count({ where: { [Op.or]: [{ roles: admin() }, { name: 'bob' }] } }),
    ).to.equal(2);
    expect(
      await User.count({ where: { roles: { [Op.and]: [admin()], [Op.like]: 'r%' } } }),
    ).to.equal(0);
    expect(
      await User.count({ where: { roles: { [Op.or]: { [Op.not]: admin(), [Op.eq]: 'x' } } } }),
    ).to.equal(1);
    expect(await User.count({ where: { roles: { [Op.or]: admin() } } })).to.equal(1);
  });

  it('throw for a filter in any other place', async () => {
    const places = [
      admin(),
      { [Op.and]: [admin()] },
      { [Op.or]: admin() },
      { [Op.not]: admin() },
      Sequelize.where(Sequelize.col('role_names'), admin()),
      { roles: [admin()] },
      { roles: { [Op.ne]: admin() } },
      { roles: { [Op.in]: [admin()] } },
      { roles: { [Op.or]: [admin(), { [Op.or]: [] }] } },
    ];
    for (const where of places)
      await refuses(User.unscoped().count({ where }), 'USAGE', /hasRole works only/);
    expect(await failureOf(User.unscoped().count({ where: [admin()] }))).to.be.an('error');
    await refuses(Post.count({ where: { title: admin() } }), 'USAGE');
  });

  it('hold to a named scope in grants, and see past the default scope in revocations', async () => {
    await User.create({ id: 2, name: 'bob', logins: -1, roles: 'admin' });
    expect(await grantRole(User, { id: 2 }, 'r1', model)).to.equal(0);
    expect(await grantRole(User.scope('ann'), { name: 'bob' }, 'r1', model)).to.equal(0);
    expect(
      await grantRole(User.scope('ann'), literal("name = 'ann' OR name = 'bob'"), 'r2', model),
    ).to.equal(1);
    expect(await grantRole(User.scope('ann'), 'all', 'r2', model)).to.equal(0);
    expect(await grantRole(User, 'all', 'r3', model)).to.equal(2);
    expect(await revokeRole(User, { id: 2 }, 'admin', model)).to.equal(1);
    await refuses(grantRole(User.scope('first'), 'all', 'r4', model), 'USAGE', /"limit"/);
    expect(await cells()).to.eql(['admin,r2,r3', 'r3']);
    expect((await auditRoles(User, model)).rows).to.equal(2);
  });

  it('refuse a where that Sequelize would drop', async () => {
    for (const where of [
      { [Op.and]: [] },
      { id: { [Op.notIn]: [] } },
      literal(''),
      Sequelize.where(Sequelize.col('id'), null),
    ]) {
      await refuses(grantRole(User, where, 'r1', model), 'USAGE');
    }
    const before = (await User.findByPk(1)).updatedAt;
    await sql(`UPDATE users SET "updatedAt" = '2001-01-01 00:00:00'`);
    expect(
      await grantRole(User, Sequelize.where(Sequelize.col('name'), 'ann'), 'r1', model),
    ).to.equal(1);
    expect((await User.findByPk(1)).updatedAt).to.be.at.least(before);
  });

  it('hold changeRoles to their scopes, for the row, the actor and the other holders', async () => {
    await User.create({ id: 2, name: 'bob', logins: -1, roles: 'owner' });
    await User.create({ id: 3, name: 'cy', roles: 'owner' });
    await Post.bulkCreate([1, 1, 1, 3].map((authorId) => ({ authorId })));
    const clear = (Users, id, options) => changeRoles(Users, { id }, { set: [] }, model, options);
    const keep = { role: 'owner', among: 'all' };
    expect(await clear(User, 2)).to.equal(undefined);
    await refuses(clear(User, 1, { byRow: { id: 2 } }), 'NOT_ALLOWED');
    await refuses(clear(User, 3, { keep }), 'LAST_HOLDER');
    await refuses(clear(User.scope('ann'), 1, { byRow: { id: 3 } }), 'NOT_ALLOWED');
    await refuses(clear(User.scope('first'), 1), 'USAGE', /"limit"/);
    const authors = User.scope({ include: { model: Post, required: true } });
    await clear(authors, 1, { byRow: { id: 3 }, keep: { ...keep, role: 'admin' } });
    await clear(User.unscoped(), 3, { keep });
    expect(await cells()).to.eql(['', 'owner', '']);
  });

  it('take changeRoles with columns of other names, and then refuse a stale save by its version', async () => {
    const rows = ['$ann', '$1'].map((login) => ({ tenant: 1, login, teamRoles: 'owner' }));
    const [stale] = await Member.bulkCreate(rows);
    await changeRoles(Member, { login: '$ann' }, { set: ['r1'] }, model, {
      column: 'teamRoles',
      byRow: { login: '$1', teamRoles: hasRole('owner', model) },
      keep: { role: 'owner', among: { tenant: 1 } },
    });
    expect(await cells('members', 'team_roles', 'version')).to.eql(['owner', 'r1']);
    expect(await failureOf(stale.update({ grants: 'r2' }))).to.be.instanceOf(OptimisticLockError);
  });

  it('find no row without an error, though the model has rejectOnEmpty', async () => {
    User.options.rejectOnEmpty = true;
    try {
      expect(await changeRoles(User, { id: 9 }, { set: [] }, model)).to.equal(undefined);
      expect(await revokeRole(User, { id: 9 }, 'admin', model)).to.equal(0);
    } finally {
      User.options.rejectOnEmpty = false;
    }
  });

  it('follow the transaction of useCLS', async () => {
    const storage = new AsyncLocalStorage();
    Sequelize.useCLS({
      run: (work) => storage.run(new Map(), () => work(storage.getStore())),
      bind: (work) => work,
      get: (key) => storage.getStore()?.get(key),
      set: (key, value) => storage.getStore()?.set(key, value),
    });
    const user = await User.findByPk(1);
    user.roles.removeRole('admin', model);
    const work = async () => {
      await grantRole(User, 'all', 'r1', model);
      await changeRoles(User, { id: 1 }, { add: ['r2'] }, model);
      await user.save();
    };
    await rolledBack((run) => sequelize.transaction(run), work).finally(
      () => delete Sequelize._cls,
    );
    expect(await cells()).to.eql(['admin']);
    await user.save();
    expect(await cells()).to.eql(['']);
  });

  it('do not repeat a committed change because an afterCommit hook threw', async () => {
    const user = await User.findByPk(1);
    user.roles.addRole('r1', model);
    const transaction = await sequelize.transaction();
    transaction.afterCommit(() => Promise.reject(new Error('hook')));
    await user.save({ transaction });
    await failureOf(transaction.commit());
    await revoke();
    await user.save();
    expect(await cells()).to.eql(['r9']);
  });

  it('get a NOT NULL column with its default from a migration', async () => {
    const migration = sequelize.getQueryInterface();
    await migration.createTable('old', {
      id: { type: DataTypes.INTEGER, primaryKey: true },
      first: DataTypes.RESPO,
    });
    await sql('INSERT INTO "old" (id) VALUES (1)');
    await migration.addColumn('old', 'second', {
      type: DataTypes.RESPO,
      defaultValue: ['default', 'r1'],
    });
    await createRespoIndex(migration, { tableName: 'old', schema: 'public' }, 'second');
    expect(await sql('SELECT * FROM "old"')).to.eql([{ id: 1, first: '', second: 'default,r1' }]);
    const { first, second } = await migration.describeTable('old');
    expect([first, second].map(({ type, allowNull }) => [type, allowNull])).to.eql([
      ['TEXT', false],
      ['TEXT', false],
    ]);
  });

  it("keep a default with an application's own names, also when the table is altered", async () => {
    const cell = 'team-member,org:a/b.c,Team Admin';
    const roles = { type: DataTypes.RESPO, defaultValue: cell };
    const Own = sequelize.define('Own', { roles }, { tableName: 'own', timestamps: false });
    await Own.sync();
    await sql('INSERT INTO own (id) VALUES (8)');
    await Own.sync({ alter: true });
    await sql('INSERT INTO own (id) VALUES (9)');
    await Own.create({ id: 10 });
    expect(await cells('own', 'roles')).to.eql([cell, cell, cell]);
  });

  if (database.kind === 'postgres') {
    it('get their index in the schema of the options, or else on the search path', async () => {
      await sql(
        'CREATE SCHEMA app; CREATE TABLE app.twin (roles text); CREATE TABLE twin (roles text)',
      );
      await sql('CREATE TABLE app.defined (roles text); CREATE TABLE alone (roles text)');
      for (const [table, options] of [
        ['twin', { schema: 'app' }],
        ['alone', { schema: 'app' }],
        ['defined', { define: { schema: 'app' } }],
      ]) {
        const other = connectSequelize(database, options).sequelize;
        await createRespoIndex(other.getQueryInterface(), table, 'roles').finally(() =>
          other.close(),
        );
      }
      const made = await sql(
        `SELECT schemaname || '.' || tablename AS path FROM pg_indexes WHERE tablename IN ('twin', 'alone', 'defined')`,
      );
      expect(made.map(({ path }) => path)).to.have.members([
        'app.twin',
        'public.alone',
        'app.defined',
      ]);
    });
  }

  it('with no roles column are left alone', async () => {
    expect([Post.update, Post.prototype.save]).to.eql([Model.update, Model.prototype.save]);
    const post = await Post.create({ title: 'a' });
    queries.length = 0;
    await post.update({ title: 'b' });
    expect(queries).to.have.length(1);
    expect(queries[0]).to.match(
      /^UPDATE .posts. SET .title.=\S+,.updatedAt.=\S+ WHERE .id. = \S+$/,
    );
  });
});
