import { model } from './policy';
import { adapter, connectTypeorm, typeorm } from './typeorm';

const { Column, DeleteDateColumn, Entity, PrimaryGeneratedColumn } = typeorm;

function entitiesWith(kind, rolesColumn) {
  // On Postgres, TypeORM leaves a serial key out of an upsert, which then finds no row.
  const strategy = kind === 'postgres' ? 'identity' : 'increment';
  class Person {
    @PrimaryGeneratedColumn(strategy) id;
    @Column({ type: 'varchar', length: 100, unique: true }) name;
    @DeleteDateColumn() deletedAt;
    @typeorm.VersionColumn({ default: 1 }) version;
  }
  @Entity('users')
  class User extends Person {
    @rolesColumn({}) roles;
  }
  @Entity('legacy')
  class Legacy extends Person {
    @rolesColumn({ name: 'value', nullable: true }) roles;
  }
  @Entity('checked')
  class Checked extends Person {
    @adapter.RespoColumn({ model, default: ['default'] }) roles;
  }
  return { User, Legacy, Checked };
}

function storeOf(dataSource, Class) {
  const repository = (transaction) => (transaction ?? dataSource).getRepository(Class);
  return {
    build: (values) => Object.assign(new Class(), values),
    save: (entity, transaction) => repository(transaction).save(entity),
    load: (id, transaction) => repository(transaction).findOneBy({ id }),
    loadName: (id) => repository().findOne({ where: { id }, select: { id: true, name: true } }),
    loadAll: () => repository().find({ order: { id: 'ASC' } }),
    ids: async (where) =>
      (await repository().find({ where, order: { id: 'ASC' } })).map(({ id }) => id),
    count: (where) => repository().countBy(where),
    update: (where, values, transaction) => repository(transaction).update(where, values),
    upsert: (values, transaction) => repository(transaction).upsert(values, ['id']),
    upsertAll: (list) => repository().upsert(list, ['id']),
    insertAll: (list) => repository().insert(list),
    spread: (entity) => ({ ...entity }),
    /** Calls `listener` with the old and the new roles, before and after each UPDATE of a save. */
    watch(listener) {
      const tell =
        (when) =>
        ({ databaseEntity, entity }) =>
          void (
            databaseEntity && listener(when, String(databaseEntity.roles), String(entity.roles))
          );
      dataSource.subscribers.push({ beforeUpdate: tell('before'), afterUpdate: tell('after') });
      return () => dataSource.subscribers.pop();
    },
    delete: (where) => repository().delete(where),
    softDelete: (id) => repository().softDelete({ id }),
    grant: (where, role, model, transaction) =>
      adapter.grantRole(repository(transaction), where, role, model),
    revoke: (where, role, model, transaction) =>
      adapter.revokeRole(repository(transaction), where, role, model),
    audit: (model) => adapter.auditRoles(repository(), model),
    repair: (model, options) => adapter.repairRoles(repository(), model, options),
    withIds: (ids) => ({ id: typeorm.In(ids) }),
  };
}

/** The common application on TypeORM, with `@RespoColumn` or with the bare transformer. */
export async function openTypeorm(database, { bare, ...options }) {
  const { User, Legacy, Checked } = entitiesWith(database.kind, (column) =>
    bare
      ? Column({ type: 'text', transformer: adapter.respoTransformer, ...column })
      : adapter.RespoColumn({ default: ['default'], ...column }),
  );
  // The two MySQL types of TypeORM share a driver, and differ in the SQL that they send.
  const type = bare && database.kind === 'mysql' ? { type: 'mysql' } : {};
  const { dataSource, queries, sql } = await connectTypeorm(database, [User, Legacy, Checked], {
    ...type,
    ...options,
  });
  return {
    queries,
    sql,
    defaultCell: bare ? '' : 'default',
    users: storeOf(dataSource, User),
    legacy: storeOf(dataSource, Legacy),
    checked: storeOf(dataSource, Checked),
    sqlIn: (transaction, text) => transaction.query(text),
    transaction: (work, parent) => (parent ?? dataSource).transaction(work),
    hasRole: adapter.HasRole,
    hasPermission: adapter.HasPermission,
    not: typeorm.Not,
    and: typeorm.And,
    or: typeorm.Or,
    like: typeorm.Like,
    async createIndex(table, column) {
      const runner = dataSource.createQueryRunner();
      await adapter.createRespoIndex(runner, table, column).finally(() => runner.release());
    },
    close: () => dataSource.destroy(),
  };
}
