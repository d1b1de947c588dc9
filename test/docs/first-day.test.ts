import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { describeWithRealPolicies, readRealFile } from '../support/real-policies';
import { ROOT } from './pages';
import { typeErrors } from './type-check';

describe('npm start [slow]', () => {
  let folder, key;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'respo-start-'))));
  after(() => rmSync(folder, { recursive: true }));

  /** Typed in another folder. Without its `prestart`, since other tests are using the build. */
  const start = (...args) =>
    spawnSync('npm', ['start', '--silent', '--ignore-scripts', '--prefix', ROOT, '--', ...args], {
      cwd: folder,
      encoding: 'utf8',
    });

  /** The lines that each ORM prints. They must be the same, but for Drizzle's refusal. Those on the key go to `key`. */
  function storyOf(...args) {
    const { status, stdout, stderr } = start(...args);
    expect({ status, stderr }).to.deep.equal({ status: 0, stderr: '' });
    const [typeorm, sequelize, drizzle] = ['TypeORM', 'Sequelize', 'Drizzle'].map((orm) =>
      new RegExp(`^${orm}\n((?:  .*\n)+)`, 'm').exec(stdout)[1].match(/(?<=^.{10}).*/gm),
    );
    expect(drizzle.splice(-4, 1)[0]).to.include('is refused (ERR_RESPO_UNSAFE_SAVE)');
    expect([sequelize, drizzle]).to.deep.equal([typeorm, typeorm]);
    key = /^An API key\n((?: {2}.*\n)+)/m.exec(stdout)[1].match(/(?<=^.{10}).*/gm);
    return typeorm;
  }

  it('is a program that passes the type checker', () => {
    expect(typeErrors([join(ROOT, 'docs/examples/first-day.ts')])).to.deep.equal([]);
  });

  it('shows the stored roles, a yes, a no, a filter and a stale save, through each ORM, and a key', () => {
    expect(storyOf()).to.deep.equal([
      "ada's roles are one text column, which holds 'default,admin'.",
      'That allows post.create, post.read, post.update, user.all, user.read_all, user.read_basic, user.update.',
      "bob's roles are one text column, which holds 'default'.",
      'That allows post.read, user.read_basic.',
      'May ada post.create? Yes.',
      'May bob post.create? No.',
      'Who may post.create? One SQL query finds ada.',
      "ada loses admin, but a copy that was loaded earlier still has 'default,admin'.",
      'The stale copy gets a new email, and is saved.',
      "The row has ada@example.com and 'default': admin is not back.",
      'May ada post.create? No.',
    ]);
    expect(key).to.deep.equal([
      "ada's key has the scope post.create, which leaves it 1 of her 7 permissions.",
      'May the key post.create? Yes.',
      'May ada post.read? Yes. May the key? No.',
      'ada loses admin, and the key keeps its scope.',
      'May the key post.create? No.',
    ]);
  });

  it('takes a file, relative to where the command was typed', () => {
    writeFileSync(
      join(folder, 'one.yml'),
      'permissions: [a.b]\nroles: [{ name: c, permissions: [a.b] }]',
    );
    expect(storyOf('one.yml')).to.include.members([
      "ada's roles are one text column, which holds 'c'.",
      'That allows nothing.',
      'May ada a.b? Yes.',
      "The row has ada@example.com and '': c is not back.",
    ]);
  });

  it('says so if a policy allows nothing', () => {
    writeFileSync(join(folder, 'none.yml'), 'permissions: [a.b]\nroles: [{ name: c }]');
    const { status, stdout } = start('none.yml');
    expect(status).to.equal(0);
    expect(stdout).to.include('No role has a permission');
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
        const story = storyOf('real.yml').join('\n');
        const users = [...story.matchAll(/holds '(.*)'\.\nThat allows (.*)\./g)];
        expect(users).to.have.length(2);
        const [ada, bob] = users.map(([, cell, may]) => {
          const all = [...new Set(cell.split(',').flatMap((role) => expected[role]))].sort();
          const more = all.length > 8 ? ` and ${all.length - 8} more` : '';
          expect(may).to.equal((all.slice(0, 8).join(', ') || 'nothing') + more);
          return all;
        });
        const [, permission] = /May ada (.*)\? Yes\.\nMay bob \1\? No\./.exec(story);
        expect(ada).to.include(permission);
        expect(bob).not.to.include(permission);
        expect(key.join().match(/Yes|No(?=\.)/g)).to.deep.equal(['Yes', 'Yes', 'No', 'No']);
      });
  });
});
