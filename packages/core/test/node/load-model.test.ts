import { closeSync, mkdirSync, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { compilePolicy } from '@respo/core/compiler';
import { readBytes } from '@respo/core/internal';
import { loadRespoModel } from '@respo/core/node';
import { parse } from 'yaml';
import { EXAMPLE, thrownBy } from '../compiler/example';

describe('loadRespoModel', () => {
  const data = compilePolicy(EXAMPLE).toJSON();
  const json = JSON.stringify(data);
  const home = process.cwd();
  let folder;
  const write = (path, text) => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    return path;
  };
  const expectRefusal = (path, code, text) => {
    const error = thrownBy(() => loadRespoModel(path));
    expect(error.code).to.equal(`ERR_RESPO_${code}`);
    expect(error.message).to.match(text);
  };

  beforeEach(() => process.chdir((folder = mkdtempSync(join(tmpdir(), 'respo-load-')))));
  afterEach(() => {
    delete process.env.RESPO_AUTO_FOLDER_NAME;
    process.chdir(home);
    rmSync(folder, { recursive: true });
  });

  it('reads the cache, or the folder that the environment names', () => {
    write('.respo_cache/respo-model.json', json);
    expect(loadRespoModel().toJSON()).to.eql(data);
    process.env.RESPO_AUTO_FOLDER_NAME = 'other';
    write(
      'other/respo-model.json',
      JSON.stringify(compilePolicy('permissions: []\nroles: [name: a]')),
    );
    expect(loadRespoModel().roles).to.eql(['a']);
  });

  it('reads a folder, a compiled model under any name, a policy, and a URL', () => {
    const sorted = JSON.stringify(Object.fromEntries(Object.entries(data).sort()));
    const paths = [
      dirname(write('cache/respo-model.json', `\ufeff${json}`)),
      write('model.json', json),
      write('sorted.json', sorted),
      write('policy.yml', EXAMPLE),
      write('policy.json', JSON.stringify(parse(EXAMPLE))),
      pathToFileURL('policy.yml'),
    ];
    for (const path of paths) expect(loadRespoModel(path).toJSON()).to.eql(data);
  });

  it('names a file that is missing or cannot be read', () => {
    expectRefusal(undefined, 'MODEL_NOT_FOUND', /respo-model\.json.*no such file.*respo create/);
    expectRefusal('gone.yml', 'MODEL_NOT_FOUND', /gone\.yml": there is no such file\.$/);
    mkdirSync('cache/respo-model.json', { recursive: true });
    expectRefusal(
      'cache',
      'MODEL_NOT_FOUND',
      /EISDIR.*"respo create" first, with --cache-dir ".*cache"\.$/,
    );
  });

  it('refuses a damaged model or a newer format by name', () => {
    for (const text of ['', json.slice(0, 200), '{}', json.replace('"/g=="', '"/w=="')]) {
      expectRefusal(write('respo-model.json', text), 'MODEL_FORMAT', /respo-model\.json.*damaged/);
    }
    expectRefusal(
      write('m.json', json.replace('"format":1', '"format":4')),
      'MODEL_FORMAT',
      /format 4/,
    );
  });

  it('gives the place of a fault in a policy, and stops reading at its limit', () => {
    expectRefusal(
      write('bad.yml', 'permissions: [$]\nroles: []'),
      'POLICY',
      /^bad\.yml:1:15: error/,
    );
    expectRefusal(write('big.yml', Buffer.alloc(33 * 2 ** 20, '#')), 'POLICY', /32 MiB/);
    const descriptor = openSync('big.yml', 'r');
    expect(readBytes(descriptor, 10).length).to.be.within(11, 2 ** 20);
    closeSync(descriptor);
  });

  it('waits for a pipe that has nothing yet, and takes the EOF of Windows for its end', () => {
    const fs = require('node:fs');
    const { readSync } = fs;
    const steps = ['EAGAIN', 'a', 'EAGAIN', 'EAGAIN', 'b', 'EOF', 'EIO'];
    fs.readSync = (_, buffer) => {
      const code = steps.shift();
      if (code.startsWith('E')) throw Object.assign(new Error(code), { code });
      return buffer.write(code);
    };
    try {
      expect(String(readBytes(0, 10))).to.equal('ab');
      expect(() => readBytes(0, 10)).to.throw('EIO');
    } finally {
      fs.readSync = readSync;
    }
  });

  it('refuses what is no path', () => {
    for (const path of ['', null, 0, new URL('data:,x')])
      expectRefusal(path, 'USAGE', /Expected a path/);
  });
});
