// GET /users/me beside a bare Fastify route that verifies the same token and reads the same row,
// its latency while passwords are hashed, and then the lists of a large database.
// Postgres is measured too if POSTGRES_URL is set.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import autocannon from 'autocannon';
import '../../packages/service/test/support/environment';
import { createDatabase, SERVERS } from '../support/databases';
import { fill, timeLists } from './service-parts/lists';

const quick = process.argv.includes('--quick');
const [ROUNDS, SECONDS, USERS, LIST_ROUNDS] = quick ? [1, 0.3, 1000, 1] : [5, 3, 100_000, 101];
const BIN = join(__dirname, '../../packages/service/bin/respo-service.js');
const BARE = [
  ...['--require', join(__dirname, '../support/register.cjs')],
  join(__dirname, 'service-parts/bare-server.ts'),
];
const LOGIN = {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ username: 'admin', password: 'correct horse' }),
};

const folder = mkdtempSync(join(tmpdir(), 'respo-bench-'));
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const whole = (value) => Math.round(value).toLocaleString('en');

/** Starts a server. Its log goes to a file, so that this process need not read it under load. */
async function start(children, args, env) {
  const path = join(folder, `${children.length}.log`);
  const log = openSync(path, 'w');
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', log, 'inherit'] });
  closeSync(log);
  children.push({ child, ended: once(child, 'exit') });
  while (child.exitCode === null && child.signalCode === null) {
    const url = /Listening at (http:[^"]+)"/.exec(readFileSync(path, 'utf8'))?.[1];
    if (url) return url;
    await sleep(100);
  }
  throw new Error('A server did not start.');
}

/** Requests a second, and the latency in milliseconds that half and 99% of them stay under. */
async function load(url, options) {
  const times = [];
  const run = autocannon({ url, duration: SECONDS, sampleInt: 100, ...options });
  run.on('response', (_client, _status, _bytes, time) => times.push(time));
  const { duration, non2xx, errors } = await run;
  if (non2xx + errors > 0) throw new Error(`${url} failed ${non2xx + errors} times.`);
  times.sort((a, b) => a - b);
  const under = (share) => times[Math.floor(times.length * share)]?.toFixed(1);
  return { rate: times.length / duration, latency: `${under(0.5)} ms (p99 ${under(0.99)} ms)` };
}

async function measure(name, url) {
  const env = { ...process.env, DATABASE_URL: url, PORT: '0' };
  const add = [BIN, 'users', 'add', 'admin', '--roles', 'admin', '--password-stdin'];
  execFileSync(process.execPath, add, { env, input: 'correct horse' });
  const children = [];
  try {
    const service = await start(children, [BIN], env);
    const { keys } = await (await fetch(`${service}/.well-known/jwks.json`)).json();
    const bare = await start(children, BARE, { ...env, PUBLIC_JWK: JSON.stringify(keys[0]) });
    const { access_token: token } = await (await fetch(`${service}/login`, LOGIN)).json();
    const me = (server, connections) =>
      load(`${server}/users/me`, { connections, headers: { authorization: `Bearer ${token}` } });

    const rounds = [];
    for (let round = quick ? 0 : -1; round < ROUNDS; round++) {
      const rates = { ours: (await me(service, 32)).rate, bare: (await me(bare, 32)).rate };
      // The first is a warm-up.
      if (round >= 0) rounds.push(rates);
    }
    const ratios = rounds.map(({ ours, bare }) => ours / bare);
    const range = [Math.min(...ratios), Math.max(...ratios)].map((ratio) => ratio.toFixed(2));
    const rate = (side) => whole(median(rounds.map((round) => round[side])));
    console.log(`${name}: GET /users/me, 32 connections, median of ${ROUNDS} x ${SECONDS} s`);
    console.log(`  the service, with its log  ${rate('ours')} requests/s`);
    console.log(`  a bare route               ${rate('bare')} requests/s`);
    console.log(
      `  ratio                      ${median(ratios).toFixed(2)} (${range.join(' to ')})`,
    );

    const idle = await me(service, 1);
    const [busy, logins] = await Promise.all([
      me(service, 1),
      load(`${service}/login`, { ...LOGIN, connections: 16 }),
    ]);
    console.log(`  one client, alone          ${idle.latency}`);
    console.log(`  beside 16 that log in      ${busy.latency}`);
    console.log(`  those logins               ${logins.latency}, ${whole(logins.rate)} a second`);

    await fill(url, USERS);
    const times = Object.entries(await timeLists(service, token, USERS, LIST_ROUNDS));
    console.log(
      `${name}: ${whole(USERS)} users and ${whole(10 * USERS)} changes, median of ${LIST_ROUNDS}`,
    );
    for (const [request, all] of times) {
      const ratio = (median(all) / median(times[0][1])).toFixed(2);
      console.log(`  ${request.padEnd(29)}${median(all).toFixed(1)} ms, ${ratio}×`);
    }
  } finally {
    for (const { child } of children) child.kill();
    await Promise.all(children.map(({ ended }) => ended));
  }
}

async function main() {
  await measure('SQLite', join(folder, 'respo.sqlite'));
  if (!SERVERS.postgres) return console.log('Postgres: skipped, since POSTGRES_URL is not set');
  const { url, drop } = await createDatabase('postgres');
  await measure('Postgres', url).finally(drop);
}

void main().finally(() => rmSync(folder, { recursive: true }));
