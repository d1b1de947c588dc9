// Each piece of advice is followed to the letter, and the fault must then be gone.
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { expect } from 'chai';
import { loadRespoModel } from '@respo/core/node';
import { EXAMPLE, inProject } from './project';

const commandIn = (text) => /"(respo .*)"/.exec(text.split('\n')[0])[1];
const succeeds = ({ status, stderr }) => expect(status, stderr).to.equal(0);

describe('the advice of the command [slow]', () => {
  for (const [args, options = {}] of [
    [[]],
    [['policy.yml', '--out', 'src/model.ts']],
    [['--out', 'm.cjs', '--cache-dir', 'cache']],
    [['--no-module', '--cache-dir', 'cache']],
    [["it's my $policy & (yours).yml", '--out', 'my src/model.ts']],
    [['--out=-m.ts', '--', '-p.yml']],
    [['-'], { input: EXAMPLE }],
    [['--no-module'], { env: { RESPO_AUTO_FOLDER_NAME: 'cache' } }],
  ]) {
    inProject(`mends a failed check ${args.join(' ')}`, (project) => {
      const named = args.find((arg) => arg.endsWith('.yml'));
      if (named) renameSync(project.path('respo.yml'), project.path(named));
      project.write('cache/respo-model.json', '{}');
      const check = () => project.respo(['check', ...args], options);
      const { status, stderr } = check();
      expect(status).to.equal(1);
      succeeds(project.type(commandIn(stderr), { input: options.input }));
      succeeds(check());
      expect('respo-model.ts' in project.files()).to.equal(args.length < 2 && !options.env);
    });
  }

  inProject('does not send a check to a create that would refuse', (project) => {
    project.write('app.ts', 'mine');
    expect(project.respo('check --out app.ts').stderr).to.equal(
      'error: app.ts was not written by respo. Delete it, or choose another --out.\n',
    );
    rmSync(project.path('app.ts'));
    succeeds(project.respo('create --out app.ts'));
  });

  inProject('leads from a cache over the policy to one beside it', (project) => {
    project.write('respo-model.yml', EXAMPLE);
    expect(project.respo('create respo-model.yml --cache-dir .').stderr).to.include(
      'Choose another --cache-dir',
    );
    succeeds(project.respo('create respo-model.yml --cache-dir other'));
  });

  inProject('leads from no policy to a compiled one', (project) => {
    for (const args of ['create', 'create respo.yaml']) {
      rmSync(project.path('respo.yml'));
      const init = project.type(commandIn(project.respo(args).stderr));
      succeeds(project.type(commandIn(init.stdout)));
      succeeds(project.respo(args));
    }
  });

  inProject('leads from a new policy to that policy, and not to another', (project) => {
    for (const file of ['my policy.yml', 'config/respo.yml']) {
      const { stdout } = project.type(commandIn(project.respo(['init', file]).stdout));
      expect(stdout).to.include(`Compiled ${file}: 3 roles`);
    }
  });

  for (const name of ['respo.yaml', 'respo.json']) {
    inProject(`finds ${name}, and starts no second policy beside it`, (project) => {
      renameSync(project.path('respo.yml'), project.path(name));
      for (const args of ['create', 'check', 'graph', 'explain admin post.read'])
        succeeds(project.respo(args));
      for (const args of ['init', 'init respo.yml', 'create respo.yml']) {
        const { status, stderr } = project.respo(args);
        expect(status).to.equal(2);
        expect(stderr).to.include(name).and.not.include('respo init');
      }
      expect(project.files()).to.not.have.any.keys('respo.yml');
    });
  }

  inProject('warns of a policy that hides another', (project) => {
    project.write('respo.yaml', EXAMPLE);
    expect(project.respo('create').stderr).to.include('not respo.yaml. Delete the one');
    rmSync(project.path('respo.yml'));
    expect(project.respo('create')).to.include({ status: 0, stderr: '' });
  });

  inProject('points to a policy that is near, and not to a new one', (project) => {
    mkdirSync(project.path('src'));
    expect(project.respo('create', { cwd: project.path('src') }).stderr).to.match(
      /There is \.\..respo\.yml: run the command in its folder\.\n$/,
    );
    succeeds(project.respo('create'));
    renameSync(project.path('respo.yml'), project.path('respo.yml.txt'));
    const [, near] = /There is (.*): name that/.exec(project.respo('create').stderr);
    succeeds(project.respo(['create', near]));
  });

  inProject('mends a compiled model that is missing or damaged', (project) => {
    const load = () => loadRespoModel(project.path('cache/respo-model.json'));
    expect(load).to.throw(
      `"respo create" first, with --cache-dir ${JSON.stringify(project.path('cache'))}`,
    );
    project.respo(['create', '--cache-dir', project.path('cache')]);
    expect(load().roles).to.have.length(4);
    project.write('cache/respo-model.json', '{}');
    expect(load).to.throw('Run "respo create" again');
    project.respo(['create', '--cache-dir', project.path('cache')]);
    expect(load().roles).to.have.length(4);
  });

  inProject('mends a misspelt name or command', (project) => {
    const meant = (args) => /Did you mean "?([\w.]+)"?\?/.exec(project.respo(args).stderr)[1];
    succeeds(project.respo(`explain ${meant('explain Admin post.read')} post.read`));
    succeeds(project.respo(`explain admin ${meant('explain admin post:read')}`));
    succeeds(project.respo(meant('craete')));
    succeeds(project.type(/"(respo .*)"/.exec(project.respo('craete').stderr)[1]));
  });
});
