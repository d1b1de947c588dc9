import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { version } from '@respo/cli/package.json';
import { skip } from '../../../test/support/skip';
import { BIN, EXAMPLE, inProject, IS_WINDOWS } from './project';

/** Runs the command as if on a terminal, with a clock that gains `step` ms each time that it is read. */
function onTerminal(project, args, { step = 0, env = {}, isTTY = true } = {}) {
  return project.respoAfter(
    `process.stdout.isTTY = process.stderr.isTTY = ${isTTY}; let now = 0; performance.now = () => (now += ${step});`,
    args,
    { env },
  );
}

describe('the command line [slow]', () => {
  inProject('has a version, and help with examples for each command', (project) => {
    expect(project.respo('--version')).to.eql({ status: 0, stdout: `${version}\n`, stderr: '' });
    expect(project.respo('--help').stdout).to.include('Exit status');
    for (const command of ['init', 'create', 'check', 'explain', 'diff', 'audit', 'graph']) {
      const { status, stdout } = project.respo(`${command} --help`);
      expect(status).to.equal(0);
      expect(stdout).to.include(`Examples:\n  $ respo ${command}`);
    }
  });

  inProject('has status 2 for a wrong use, with no stack trace', (project) => {
    for (const args of [
      [],
      'craete',
      'create a b',
      'explain admin',
      'graph --format png',
      'create .',
      'create - --watch',
    ]) {
      const { status, stdout, stderr } = project.respo(args);
      expect([status, stdout], stderr).to.eql([2, '']);
      expect(stderr)
        .to.match(/error|Usage/)
        .and.not.match(/^\s+at /m);
    }
  });

  inProject('colours only on a terminal, and not under NO_COLOR', (project) => {
    project.edit('[post.create]', '[post.all]');
    const coloured = (options) => {
      const { stdout, stderr } = onTerminal(project, 'explain admin post.read', options);
      return [stdout, stderr].map((text) => text.includes('\x1b['));
    };
    expect(coloured({})).to.eql([true, true]);
    for (const options of [
      { env: { NO_COLOR: '1' } },
      { env: { TERM: 'dumb' } },
      { isTTY: false },
    ]) {
      expect(coloured(options)).to.eql([false, false]);
    }
  });

  inProject('shows progress for slow work on a terminal only, and erases it', (project) => {
    expect(onTerminal(project, 'create', { step: 300 }).stderr).to.match(
      /\rrespo\.yml: resolving\.\.\. \d+%.*\r?[^]*\r +\r$/,
    );
    expect(onTerminal(project, 'create', { step: 1 }).stderr).to.equal('');
    expect(onTerminal(project, 'create', { step: 300, isTTY: false }).stderr).to.equal('');
  });

  inProject('keeps a file name or an argument from driving the terminal', (project) => {
    // No file name on Windows holds an escape.
    const name = `${IS_WINDOWS ? '' : '\x1b'}[2J\x9b\u202e.yml`;
    for (const args of [
      ['create', name],
      ['init', name],
      ['create', name],
      ['check', name, '--json', '--out', `${name}.ts`],
      [name],
      ['explain', name, 'a.b'],
    ]) {
      const { stdout, stderr } = project.respo(args);
      expect(stdout + stderr)
        .to.include('[2J')
        .and.match(/^[\n -~]*$/);
    }
  });

  inProject('keeps its status when the reader closes the pipe', async (project) => {
    for (const [args, status] of [
      [['graph', '--format', 'html'], 0],
      [['graph', '--format', 'csv'], 0],
      [['explain', 'default', 'post.create'], 1],
    ]) {
      const child = project.start(...args);
      let stderr = '';
      child.stderr.on('data', (text) => (stderr += text));
      child.stdout.destroy();
      expect([await once(child, 'close'), stderr]).to.eql([[status, null], '']);
    }
  });

  inProject('reads a slow pipe to its end, also one that does not block', async (project) => {
    // Touching `process.stdin` makes the pipe non-blocking, as a parent process may have done.
    project.write('preload.cjs', "process.stdin; require('fs').writeSync(2, 'started')");
    const args = ['-r', './preload.cjs', BIN, 'diff', '-', 'respo.yml'];
    const child = spawn(process.execPath, args, { cwd: project.folder, env: project.env });
    const closed = once(child, 'close');
    await once(child.stderr, 'data');
    for (const part of [EXAMPLE.slice(0, 200), EXAMPLE.slice(200)]) {
      await setTimeout(500);
      child.stdin.write(part);
    }
    child.stdin.end();
    expect(await closed).to.eql([0, null]);
  });

  inProject('prints the first 50 errors and the count, before any warning', (project) => {
    const bad = (count) =>
      `permissions: [a.b]\nroles:\n- {name: w, permissions: a.all}\n- name: r\n  permissions:\n${Array.from({ length: count }, (_, n) => `  - p${n}\n`).join('')}`;
    for (const [count, found, listed] of [
      [60, '60 errors', 61],
      [1200, 'over 1,000 errors', 1002],
    ]) {
      project.write('my policy.yml', bad(count));
      const { stderr } = project.respo(['graph', 'my policy.yml']);
      expect(stderr.match(/: (error|warning):/g)).to.eql(Array(50).fill(': error:'));
      const [, command] = new RegExp(`\nFound ${found} and 1 warning\\. .*?"(.*)" lists`).exec(
        stderr,
      );
      expect(JSON.parse(project.type(command).stdout).diagnostics).to.have.length(listed);
    }
  });

  if (!existsSync('/dev/full')) return skip('fails on a full disk', 'there is no /dev/full');
  inProject('fails on a full disk', (project) => {
    const full = openSync('/dev/full', 'w');
    const { status, stderr } = project.respo('graph', { stdio: ['ignore', full, 'pipe'] });
    closeSync(full);
    expect([status, stderr]).to.eql([2, 'error: Cannot write the output: ENOSPC.\n']);
  });
});
