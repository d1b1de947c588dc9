import { spawn, spawnSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve, sep } from 'node:path';

export const BIN = resolve(__dirname, '../bin/respo.js');
export const EXAMPLE = readFileSync(resolve(__dirname, '../../../docs/examples/respo.yml'), 'utf8');

/** A policy with names of every shape: a role has a dot, and a permission has none. */
export const OWN_NAMES = readFileSync(
  resolve(__dirname, '../../../test/fixtures/format-2/respo.yml'),
  'utf8',
);

export const IS_WINDOWS = process.platform === 'win32';

/** A description that would be code or markup in each format that it goes into. */
export const HOSTILE =
  '*/ process.exit(9) /* @ts-ignore @internal `${1}` \\" \'; "]; --> </script><img src=x onerror=alert(1)> &lt; %%{init}%% # \x1b[2J\x9b\u202e\u2028\n- x: y';

/** A user's project in a temporary folder, with the example as its policy. */
export class Project {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), 'respo-cli-')));
  readonly env = {
    ...process.env,
    NO_COLOR: undefined,
    FORCE_COLOR: undefined,
    RESPO_AUTO_FOLDER_NAME: undefined,
    TERM: 'xterm',
  };

  constructor() {
    this.write('respo.yml', EXAMPLE);
  }

  path(name) {
    return join(this.folder, name);
  }

  write(name, content) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  edit(from, to) {
    this.write(
      'respo.yml',
      EXAMPLE.replace(from, () => to),
    );
  }

  /** Every file with its text. */
  files() {
    const names = readdirSync(this.folder, { recursive: true }).filter((name) =>
      statSync(this.path(name)).isFile(),
    );
    return Object.fromEntries(
      names.sort().map((name) => [name.replaceAll(sep, '/'), this.read(name)]),
    );
  }

  /** Lets the project's code import `@respo/core`. */
  install() {
    mkdirSync(this.path('node_modules/@respo'), { recursive: true });
    symlinkSync(
      resolve(__dirname, '../../core'),
      this.path('node_modules/@respo/core'),
      'junction',
    );
  }

  exec(command, args, options = {}) {
    const env = { ...this.env, ...options.env };
    const { status, stdout, stderr } = spawnSync(command, args, {
      cwd: this.folder,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      ...options,
      env,
    });
    return { status, stdout, stderr };
  }

  /** Runs the command. `args` is an array, or words with spaces between them. */
  respo(args, options = {}) {
    return this.exec(
      process.execPath,
      [BIN, ...(Array.isArray(args) ? args : args.split(' '))],
      options,
    );
  }

  /** Runs the command after a script that stands in for another system. */
  respoAfter(script, args, options = {}) {
    this.write('preload.cjs', script);
    return this.exec(process.execPath, ['-r', './preload.cjs', BIN, ...args.split(' ')], options);
  }

  /** Runs a line as a user would type it, in this system's shell, with `respo` as its first word. */
  type(line, options = {}) {
    return this.exec(
      line.replace(/^respo/, () => `"${process.execPath}" "${BIN}"`),
      [],
      { shell: true, ...options },
    );
  }

  start(...args) {
    return spawn(process.execPath, [BIN, ...args], { cwd: this.folder, env: this.env });
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** `it`, with a project of its own. */
export function inProject(title, body) {
  it(title, async function () {
    const project = new Project();
    try {
      await body.call(this, project);
    } finally {
      project.remove();
    }
  });
}
