import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { expect } from 'chai';
import { ORMS, rawAccess } from './support/apps';
import { describeOnDatabases } from './support/databases';
import { PLAIN_ROLES } from './support/policy';

const WRITERS = 4;

/** Starts a writer. `onStep` is told of each acknowledged change. */
function startWriter(orm, url, roles, onStep) {
  const args = [
    '--require',
    require.resolve('../support/register.cjs'),
    require.resolve('./support/writer.ts'),
  ];
  const child = spawn(process.execPath, [...args, orm, url, ...roles], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const writer = { roles, child, steps: 0, held: [], trying: undefined };
  createInterface(child.stdout).on('line', (line) => {
    const { held = writer.held, trying } = JSON.parse(line);
    Object.assign(writer, { held, trying, steps: writer.steps + (trying ? 0 : 1) });
    onStep();
  });
  writer.signal = new Promise((resolve) => child.on('close', (_, signal) => resolve(signal)));
  return writer;
}

for (const orm of Object.keys(ORMS)) {
  describeOnDatabases(
    `Processes that write one row, and are killed [slow]: ${orm}`,
    (database) => {
      it('lose no acknowledged change, and bring back no revoked role', async () => {
        const app = await ORMS[orm](database);
        const { seed, cells } = rawAccess(app.sql);
        await seed(['ghost']);
        // Once all are at work, one after the other is killed, each after some more steps of its own.
        let limits;
        const writers = Array.from({ length: WRITERS }, (_, index) =>
          startWriter(orm, database.url, PLAIN_ROLES.slice(index * 3, index * 3 + 3), () => {
            if (writers.some(({ steps, child }) => steps === 0 && child.exitCode === null)) return;
            limits ??= writers.map(({ steps }, order) => steps + 31 * (order + 1));
            writers.forEach(
              ({ steps, child }, order) => steps >= limits[order] && child.kill('SIGKILL'),
            );
          }),
        );
        try {
          expect(await Promise.all(writers.map(({ signal }) => signal))).to.eql(
            Array(WRITERS).fill('SIGKILL'),
          );
          const stored = (await cells())[0].split(',');
          expect(stored).to.include('ghost');
          for (const { roles, held, trying } of writers) {
            const settled = (role) => roles.includes(role) && role !== trying;
            expect(stored.filter(settled)).to.have.members(held.filter(settled));
          }
        } finally {
          await app.close();
        }
      });
    },
    ['postgres'],
  );
}
