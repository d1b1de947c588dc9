// What only TypeORM and Sequelize have: soft deletes, and filters inside a relation.
import { expect } from 'chai';
import { refuses } from './support/apps';
import { describeOnDatabases } from './support/databases';
import { describeMemberships, model } from './support/memberships';
import { adapter, connectTypeorm, typeorm, VERSION } from './support/typeorm';

describeMemberships('deleteRow', (app) => {
  if (app.isDrizzle) return;
  for (const name of ['members', 'pairs', 'joined']) {
    it(`soft-deletes a row of ${name}, and leaves it no roles to come back with`, async () => {
      const { table, who, among, respo } = app[name];
      await app.seed(['owner', 'owner,ghost'], { table, orgs: [1, 2] });
      const terms = { byRow: who(1, 1), keep: { role: 'owner', among: among(1) } };
      await respo().deleteRow(who(1, 2), terms);
      await refuses(respo().deleteRow(who(1, 1), terms), 'LAST_HOLDER');
      expect(await respo().deleteRow(who(1, 2), terms)).to.equal(undefined);
      const rows = (await app.rows(table)).map(({ roles, deletedAt }) => [
        roles,
        deletedAt !== null,
      ]);
      expect(rows).to.eql([
        ['owner', false],
        ['', true],
        ['owner', false],
        ['owner,ghost', false],
      ]);
    });
  }
});

describeOnDatabases("A table's filters", (database) => {
  const ROWS = "(1, 'admin'), (2, 'owner'), (3, NULL)";

  it(`nest in a relation and combine, in TypeORM ${VERSION}`, async () => {
    const id = { type: 'int', primary: true };
    const entities = [
      { name: 'authors', columns: { id, role: { type: 'text', nullable: true } } },
      {
        name: 'posts',
        columns: { id },
        relations: { author: { type: 'many-to-one', target: 'authors' } },
      },
    ].map((each) => new typeorm.EntitySchema(each));
    const { dataSource, sql } = await connectTypeorm(database, entities);
    try {
      await sql(`INSERT INTO authors (id, role) VALUES ${ROWS}`);
      await sql('INSERT INTO posts (id, "authorId") VALUES (11, 1), (12, 2), (13, 3)');
      const authors = dataSource.getRepository('authors');
      const table = adapter.respoTable(authors, { model, column: 'role', shape: 'one' });
      const [admin, noOwner] = [table.hasRole('admin'), table.hasRole('owner', { not: true })];
      const posts = await dataSource.manager.findBy('posts', { author: noOwner });
      expect(posts.map(({ id }) => id)).to.have.members([11, 13]);
      expect(await authors.createQueryBuilder().where(admin).andWhere(noOwner).getMany()).to.eql([
        { id: 1, role: 'admin' },
      ]);
    } finally {
      await dataSource.destroy();
    }
  });

  if (VERSION !== '1') return;
  it('nest in an include and combine, in Sequelize', async () => {
    const [{ DataTypes, Op }, { respoTable }] = [require('sequelize'), require('@respo/sequelize')];
    const { sequelize, sql } = require('./support/sequelize').connectSequelize(database);
    const Writer = sequelize.define('writer', { role: DataTypes.TEXT }, { timestamps: false });
    const Note = sequelize.define('note', {}, { timestamps: false });
    Note.belongsTo(Writer);
    try {
      await sequelize.sync();
      await sql(`INSERT INTO writers (id, role) VALUES ${ROWS}`);
      await sql('INSERT INTO notes (id, "writerId") VALUES (11, 1), (12, 2), (13, 3)');
      const table = respoTable(Writer, { model, column: 'role', shape: 'one' });
      const [admin, noOwner] = [table.hasRole('admin'), table.hasRole('owner', { not: true })];
      const notes = await Note.findAll({ include: { model: Writer, where: noOwner } });
      expect(notes.map(({ id }) => id)).to.have.members([11, 13]);
      expect(await Writer.findAll({ where: { [Op.and]: [admin, noOwner] }, raw: true })).to.eql([
        { id: 1, role: 'admin' },
      ]);
    } finally {
      await sequelize.close();
    }
  });
});
