import { expect } from 'chai';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { RespoClient } from '@respo/core';
import { auditRoles, repairRoles, RESPO } from '@respo/sequelize';
import { refuses } from '../../../test/adapters/support/apps';
import { model } from '../../../test/adapters/support/policy';

describe('Sequelize set-up', () => {
  let sequelize;
  beforeEach(() => (sequelize = new Sequelize({ dialect: 'sqlite', logging: false })));
  afterEach(() => sequelize.close());

  it('offers the type in both places', () => {
    expect(DataTypes.RESPO).to.equal(RESPO);
  });

  it('refuses a getter, a setter, or a default that is not roles', async () => {
    const define = (options) => () =>
      sequelize.define('User', { roles: { type: RESPO, ...options } });
    await refuses(define({ get() {} }), 'USAGE', /"get"/);
    await refuses(define({ set() {} }), 'USAGE', /"set"/);
    await refuses(define({ defaultValue: () => 'admin' }), 'INVALID_VALUE');
  });

  it('refuses a database that it cannot keep safe', async () => {
    const other = new Sequelize({ dialect: 'snowflake', dialectModule: {} });
    await refuses(() => other.define('User', { roles: RESPO }), 'USAGE', /"snowflake"/);
  });

  it('refuses to repair a model with no primary key', async () => {
    const Log = sequelize.define('Log', { roles: RESPO }, { timestamps: false });
    Log.removeAttribute('id');
    await Log.sync();
    await sequelize.query(`INSERT INTO Logs (roles) VALUES (' admin')`);
    expect(await auditRoles(Log, model)).to.include({ rows: 1, untidy: 1 });
    await refuses(repairRoles(Log, model), 'USAGE', /no primary key/);
  });

  const FIELDS = {
    'an initialiser that is compiled to an assignment': (user) => (user.roles = new RespoClient()),
    'a real class field': (user) =>
      Object.defineProperty(user, 'roles', { value: undefined, writable: true }),
  };
  for (const [what, initialise] of Object.entries(FIELDS)) {
    it(`refuses to load or save a class with ${what}`, async () => {
      class User extends Model {
        constructor(...args) {
          super(...args);
          initialise(this);
        }
      }
      User.init({ roles: RESPO }, { sequelize, timestamps: false });
      await sequelize.sync();
      await sequelize.query(`INSERT INTO Users (roles) VALUES ('admin')`);
      await refuses(
        User.findAll(),
        'UNSAFE_SAVE',
        /User\.roles is a class field, whose initialiser/,
      );
      await refuses(new User({ id: 1 }, { isNewRecord: false }).save(), 'UNSAFE_SAVE');
    });
  }

  it('works for a subclass, and in a database in memory', async () => {
    class Base extends Model {}
    Base.init({ roles: RESPO }, { sequelize });
    class Child extends Base {}
    Child.init({ name: DataTypes.STRING, roles: RESPO }, { sequelize });
    await sequelize.sync();
    const child = await Child.create({ roles: 'r1' });
    child.roles.addRole('r2', model);
    await child.save();
    expect((await auditRoles(Child, model)).roles).to.eql({ r1: 1, r2: 1 });
  });
});
