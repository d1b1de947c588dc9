// Processes that call `changeRoles` when they are told to, each on connections of its own.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { ORMS } from './memberships';

/**
 * Makes one call, and resolves to its result, or to the code of its error. `removes` also deletes the row.
 * With `begins`, the call is in a transaction of the caller's, which has taken its snapshot and commits after a refusal too.
 */
export async function call(app, { store: name, org, user, change, by, keep, begins, removes }) {
  const store = app[name];
  const options = {
    ...(by && { byRow: store.who(org, by) }),
    ...(keep && { keep: { role: keep, among: store.among(org) } }),
  };
  const run = async (transaction) => {
    try {
      // On SQLite, a transaction that has read may not wait to write, whoever the writer is.
      if (begins === 'reading') await app.sqlIn(transaction, 'SELECT id FROM orgs WHERE id = 1');
      const result = await store.change(store.who(org, user), change, options, transaction);
      if (removes && result) await store.delete(org, user, transaction);
      return result ?? 'no row';
    } catch (error) {
      if (error.name !== 'RespoError') throw error;
      return error.code.replace('ERR_RESPO_', '');
    }
  };
  return (begins ? app.transaction(run) : run()).catch(({ message }) => `failed: ${message}`);
}

/** Starts a process. `ask` takes the ORM, the database and calls, which it makes at once or, with `inTurn`, one by one. */
export function startChanger() {
  const child = fork(__filename, [], {
    execArgv: ['--require', require.resolve('../../support/register.cjs')],
  });
  const ended = once(child, 'exit');
  return {
    async ask(message) {
      child.send(message);
      const [answer] = await Promise.race([once(child, 'message'), ended]);
      if (!Array.isArray(answer)) throw new Error('The process has ended.');
      return answer;
    },
    stop: () => (child.disconnect(), ended),
  };
}

if (require.main === module) {
  let app;
  process.on('disconnect', () => process.exit());
  process.on('message', async ({ open, calls = [], inTurn }) => {
    if (open !== undefined) {
      await app?.close();
      app = open && (await ORMS[open.orm](open.database, { synchronize: false }));
    }
    const results = [];
    for (const each of calls) results.push(inTurn ? await call(app, each) : call(app, each));
    process.send(await Promise.all(results));
  });
}
