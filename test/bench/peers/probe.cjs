// Takes one measure in a new process, where nothing is warm or cached, and prints it as JSON.
const { readFileSync, writeFileSync } = require('node:fs');
const { RespoClient, RespoModel } = require('@respo/core');

function timed(work) {
  const start = performance.now();
  const result = work();
  return [performance.now() - start, result];
}

function bytesInUse() {
  // The first collection only starts to free array buffers.
  global.gc();
  global.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const open = (json) => RespoModel.fromJSON(JSON.parse(json));

const probes = {
  parse(file) {
    const { parse } = require('yaml');
    const text = readFileSync(file, 'utf8');
    return { milliseconds: timed(() => parse(text, { merge: true, maxAliasCount: -1 }))[0] };
  },

  compile(file, output) {
    const { compilePolicy } = require('@respo/core/compiler');
    const source = readFileSync(file);
    const before = process.memoryUsage.rss();
    const [milliseconds, model] = timed(() => compilePolicy(source, { fileName: file }));
    const peakBytes = process.resourceUsage().maxRSS * 1024 - before;
    writeFileSync(output, JSON.stringify(model));
    return { milliseconds, peakBytes };
  },

  firstAnswer(file) {
    const json = readFileSync(file, 'utf8');
    const [milliseconds] = timed(() => {
      const model = open(json);
      return new RespoClient(model.roles[0]).hasPermission(model.permissions[0], model);
    });
    return { milliseconds };
  },

  /** What a model takes once every one of its roles has been checked. */
  size(file) {
    const used = () => {
      const model = open(readFileSync(file, 'utf8'));
      model.rolesWith(model.permissions[0]);
      return model;
    };
    const { roles, permissions } = used();
    // Many copies of a small model, since the heap varies by more than one of them takes.
    const length = Math.min(1000, Math.ceil(100_000 / (roles.length + permissions.length)));
    const before = bytesInUse();
    const copies = Array.from({ length }, used);
    const bytes = (bytesInUse() - before) / copies.length;
    return { bytes, roles: roles.length, permissions: permissions.length };
  },

  /** The most that stays in memory, at any of 20 stops, during checks on cells that all differ. */
  manyCells(file, count) {
    const model = open(readFileSync(file, 'utf8'));
    const { roles, permissions } = model;
    const role = (number) => roles[Math.floor(number) % roles.length];
    const step = count / 20;
    const checkFrom = (from) => {
      for (let n = from; n < from + step; n++) {
        const cell = [role(n), role(n / roles.length), `retired_${n}`].join();
        new RespoClient(cell).hasPermission(permissions[0], model);
      }
    };
    // The model's own growth is not the cache's.
    model.rolesWith(permissions[0]);
    const before = bytesInUse();
    let bytes = 0;
    for (let from = 0; from < count; from += step) {
      checkFrom(from);
      bytes = Math.max(bytes, bytesInUse() - before);
    }
    return { count: Number(count), bytes };
  },
};

const [name, ...args] = process.argv.slice(2);
console.log(JSON.stringify(probes[name](...args)));
