import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { describeWithRealPolicies, readRealFile } from '../support/real-policies';
import { ROOT } from './pages';
import { typeErrors } from './type-check';

describe('npm start', () => {
  let folder;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'respo-start-'))));
  after(() => rmSync(folder, { recursive: true }));

  /** Typed in another folder. Without its `prestart`, since other tests are using the build. */
  const start = (...args) =>
    spawnSync('npm', ['start', '--silent', '--ignore-scripts', '--prefix', ROOT, '--', ...args], {
      cwd: folder,
      encoding: 'utf8',
    });

  function usersPrinted(...args) {
    const { status, stdout, stderr } = start(...args);
    expect({ status, stderr }).to.deep.equal({ status: 0, stderr: '' });
    const [, typeorm, ...others] = stdout.split(/\n(?:TypeORM|Sequelize|Drizzle)\n/);
    expect(others).to.eql([typeorm, typeorm]);
    return [...typeorm.matchAll(/stored as '(.*)'\n +may: (.*)/g)].map((match) => match.slice(1));
  }

  it('is a program that passes the type checker', () => {
    expect(typeErrors([join(ROOT, 'docs/examples/first-day.ts')])).to.deep.equal([]);
  });

  it("stores and reads the example's roles through each ORM", () => {
    const admin =
      'post.create, post.read, post.update, user.all, user.read_all, user.read_basic, user.update';
    expect(usersPrinted()).to.deep.equal([
      ['admin', admin],
      ['auditor', 'user.read_all, user.read_basic'],
      ['default', 'post.read, user.read_basic'],
      ['pro_user', 'post.create, post.read, user.read_basic'],
      ['admin,default', admin],
    ]);
  });

  it('takes a file, relative to where the command was typed', () => {
    writeFileSync(
      join(folder, 'one.yml'),
      'permissions: [a.b]\nroles: [{ name: c, permissions: [a.b] }]',
    );
    expect(usersPrinted('one.yml').slice(0, 2)).to.deep.equal([
      ['c', 'a.b'],
      ['', 'nothing'],
    ]);
  });

  for (const [name, text, message] of [
    [
      'broken.yml',
      'permissions: [a.b]\nroles:\n  - name: c\n    include: [d]\n',
      /broken\.yml:4:15: /,
    ],
    ['empty.yml', '', /empty\.yml:1:1: /],
    ['missing.yml', undefined, /missing\.yml/],
  ]) {
    it(`says what is wrong with ${name}, without a stack`, () => {
      if (text !== undefined) writeFileSync(join(folder, name), text);
      const { status, stdout, stderr } = start(name);
      expect({ status, stdout }).to.deep.equal({ status: 1, stdout: '' });
      expect(stderr)
        .to.match(message)
        .and.not.to.match(/^\s+at /m);
    });
  }

  describeWithRealPolicies('on a real policy', () => {
    for (const name of ['kubernetes', 'langfuse'])
      it(`prints what the roles of ${name} may do`, () => {
        writeFileSync(join(folder, 'real.yml'), readRealFile(`${name}.yml`));
        const expected = JSON.parse(readRealFile(`${name}.expected.json`));
        const users = usersPrinted('real.yml');
        expect(users).to.have.length(5);
        for (const [cell, may] of users) {
          const all = [...new Set(cell.split(',').flatMap((role) => expected[role]))].sort();
          const more = all.length > 8 ? ` and ${all.length - 8} more` : '';
          expect(may).to.equal((all.slice(0, 8).join(', ') || 'nothing') + more);
        }
      });
  });
});
