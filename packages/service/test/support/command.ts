import './environment';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { connectTo } from './client';

export const BIN = join(__dirname, '../../bin/respo-service.js');

/** Starts a program, and gathers what it prints. */
export function launch(program, args, { env = {}, cwd = undefined } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
      child.emit('output');
    });
  }
  // It may end without reading its input.
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, ...output }));
  /** Waits until the output matches. */
  const printed = (pattern) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output.stdout + output.stderr);
        if (!match) return void child.once('output', look);
        resolve(match);
      };
      look();
      ended.then(() => reject(new Error(`It ended before ${pattern}: ${output.stderr}`)));
    });
  return { child, output, ended, printed };
}

/** Runs `respo-service` to its end. */
export function run(args, { input = '' as string | Buffer, ...options } = {}) {
  const { child, ended } = launch(process.execPath, [BIN, ...args], options);
  child.stdin.end(input);
  return ended;
}

/** Starts the server on a free port, and waits until it listens. */
export async function serve(later, env, { args = ['start'], cwd = undefined } = {}) {
  const server = launch(process.execPath, [BIN, ...args], { env: { PORT: '0', ...env }, cwd });
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    server.child.kill(signal);
    return server.ended;
  };
  later(stop);
  const [, url] = await server.printed(/Listening at (http:[^"]+)"/);
  return { ...server, ...connectTo(url), url, stop };
}
