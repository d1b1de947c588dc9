// Orders of events that a race meets only now and then, brought about one step at a time.
import { expect } from 'chai';
import { randomBytes } from 'node:crypto';
import { queryOnce, SERVERS } from '../support/databases';
import { failureOf, outcomeOf, refuses } from './support/apps';
import { describeMemberships, ORMS } from './support/memberships';
import { hasSnapshotIsolation, withSnapshotIsolation } from './support/mishaps';

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

describeMemberships(
  'The locks of changeRoles [slow]',
  (app) => {
    const WAITERS = {
      postgres: `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
      mysql: `SELECT 1 FROM information_schema.innodb_trx JOIN information_schema.processlist ON id = trx_mysql_thread_id WHERE db = DATABASE() AND trx_state = 'LOCK WAIT'`,
    };

    /** Starts `late` while the transaction of `first` is open, and commits that once `late` waits for it. */
    async function behind(first, late) {
      let outcome;
      await app.transaction(async (transaction) => {
        await first(transaction);
        let ended = false;
        outcome = outcomeOf(late).finally(() => (ended = true));
        // MariaDB renews its list of transactions only if nobody has read it for 100 ms.
        do await pause(app.kind === 'mysql' ? 120 : 5);
        while (!ended && (await app.sql(WAITERS[app.kind])).length === 0);
        expect(ended, 'it did not wait').to.equal(false);
      });
      return outcome;
    }

    for (const name of ['members', 'joined']) {
      describe(name, () => {
        const set = (user, roles, { org = 1, by, keep }, transaction) => {
          const store = app[name];
          const options = {
            ...(by && { byRow: store.who(org, by) }),
            ...(keep && { keep: { role: 'owner', among: store.among(org) } }),
          };
          return store.change(store.who(org, user), { set: roles }, options, transaction);
        };
        const insert = (transaction, user, cell) =>
          app.sqlIn(
            transaction,
            `INSERT INTO members ("orgId", "userId", roles, "updatedAt") VALUES (1, ${user}, '${cell}', NOW())`,
          );

        it('judge an actor who is being demoted by their roles afterwards', async () => {
          await app.seed(['member', 'admin']);
          const demote = (transaction) => set(2, ['member'], {}, transaction);
          expect(await behind(demote, () => set(1, ['admin'], { by: 2 }))).to.equal('NOT_ALLOWED');
          expect(await app.cells()).to.eql(['member', 'member']);
        });

        it('leave an actor who is being deleted no roles', async () => {
          await app.seed(['member', 'admin']);
          const remove = (transaction) => app[name].delete(1, 2, transaction);
          expect(await behind(remove, () => set(1, ['admin'], { by: 2 }))).to.equal('NOT_ALLOWED');
        });

        it('keep an admin from a member who is being made an owner', async () => {
          await app.seed(['member', 'admin']);
          const promote = (transaction) => set(1, ['owner'], {}, transaction);
          expect(await behind(promote, () => set(1, [], { by: 2 }))).to.equal('NOT_ALLOWED');
        });

        it('keep a member who is being made the only owner', async () => {
          await app.seed(['member']);
          const promote = (transaction) => set(1, ['owner'], {}, transaction);
          expect(await behind(promote, () => set(1, [], { keep: true }))).to.equal('LAST_HOLDER');
        });

        it('find the heir of an owner who is handing over', async () => {
          await app.seed(['owner', 'owner', 'member']);
          const handOver = async (transaction) => {
            await set(3, ['owner'], {}, transaction);
            await set(1, [], {}, transaction);
          };
          expect(await behind(handOver, () => set(2, [], { keep: true }))).to.equal('saved');
          expect(await app.cells()).to.eql(['', '', 'owner']);
        });

        it('find a target whose row is being replaced', async () => {
          await app.seed(['admin']);
          const replace = async (transaction) => {
            await app[name].delete(1, 1, transaction);
            await insert(transaction, 1, 'admin,billing');
          };
          expect(await behind(replace, () => set(1, [], {}))).to.equal('saved');
          expect(await app.cells()).to.eql(['']);
        });

        it('do not take the row that has become the target for another holder', async () => {
          await app.seed(['owner', 'owner']);
          const swap = async (transaction) => {
            await app[name].delete(1, 1, transaction);
            await app.sqlIn(transaction, 'UPDATE members SET "userId" = 1');
          };
          expect(await behind(swap, () => set(1, [], { keep: true }))).to.equal('LAST_HOLDER');
        });

        it('read past the snapshot of a transaction that began earlier', async () => {
          await app.seed(['owner', 'owner', 'admin', 'member']);
          await app.transaction(async (transaction) => {
            await app.sqlIn(transaction, 'SELECT * FROM members');
            await set(2, [], {});
            await set(3, [], {});
            await app.seed(['member', 'admin'], { firstUser: 5 });
            await refuses(set(4, ['admin'], { by: 3 }, transaction), 'NOT_ALLOWED');
            expect((await set(5, ['admin'], { by: 6 }, transaction)).before).to.eql(['member']);
            await refuses(set(1, [], { keep: true }, transaction), 'LAST_HOLDER');
          });
          await app.transaction(async (transaction) => {
            await app.sqlIn(transaction, 'SELECT * FROM members');
            await set(4, ['owner'], {});
            await set(1, [], { keep: true }, transaction);
          });
          expect(await app.cells()).to.eql(['', '', '', 'owner', 'admin', 'admin']);
        });

        // If one waited, it would do so until the test timed out: the transaction ends only after them.
        it('never make one organisation wait for another, which has the same users', async () => {
          await app.seed(['owner', 'owner'], { orgs: [1, 2, 3] });
          await app.transaction(async (transaction) => {
            await set(1, [], { org: 2, by: 2, keep: true }, transaction);
            for (const org of [1, 3]) {
              await set(1, [], { org, by: 2, keep: true });
              await refuses(set(2, [], { org, by: 2, keep: true }), 'LAST_HOLDER');
            }
          });
          expect(await app.cells()).to.eql(['', 'owner', '', 'owner', '', 'owner']);
        });

        it('nor for one whose refusal has left its transaction open', async () => {
          await app.seed(['owner', 'owner'], { orgs: [1, 3] });
          await app.seed(['owner', 'member'], { orgs: [2] });
          await app.transaction(async (transaction) => {
            await refuses(set(1, [], { org: 2, by: 1, keep: true }, transaction), 'LAST_HOLDER');
            for (const org of [1, 3]) await set(1, [], { org, by: 2, keep: true });
          });
          expect(await app.cells()).to.eql(['', 'owner', 'owner', 'member', '', 'owner']);
        });
      });
    }

    const who = (userId) => ({ orgId: 1, userId });
    const keep = { role: 'owner', among: { orgId: 1 } };

    it('keep an owner where the loser of a race gets the error of the database', async function () {
      // MySQL, and older releases of MariaDB, have no such setting.
      if (app.kind === 'mysql' && !(await hasSnapshotIsolation(app.database))) this.skip();
      const strictly = (transaction, work) =>
        app.kind === 'mysql'
          ? withSnapshotIsolation(app, transaction, work)
          : app.sqlIn(transaction, 'SET TRANSACTION ISOLATION LEVEL REPEATABLE READ').then(work);
      await app.seed(['owner', 'owner']);
      const error = await failureOf(
        app.transaction((transaction) =>
          strictly(transaction, async () => {
            await app.sqlIn(transaction, 'SELECT * FROM members');
            await app.members.change(who(2), { set: [] }, { keep });
            await app.members.change(who(1), { set: [] }, { keep }, transaction);
          }),
        ),
      );
      expect((error.cause ?? error).message).to.match(/could not serialize|Record has changed/);
      expect(await app.cells()).to.eql(['owner', '']);
    });

    if (app.kind !== 'postgres') return;
    it('refuse where row-level security shows a row and will not let it be locked', async () => {
      const name = `respo_${randomBytes(6).toString('hex')}`;
      await app.seed(['owner', 'owner', 'member']);
      await queryOnce(
        app.database.url,
        `CREATE ROLE ${name} LOGIN PASSWORD '${name}'; GRANT ALL ON members TO ${name};
         ALTER TABLE members ENABLE ROW LEVEL SECURITY;
         CREATE POLICY reads ON members FOR SELECT USING (true);
         CREATE POLICY writes ON members FOR UPDATE USING ("userId" <> 1)`,
      );
      const url = Object.assign(new URL(app.database.url), { username: name, password: name }).href;
      const { members, close } = await ORMS[app.orm](
        { kind: app.kind, url },
        { synchronize: false },
      );
      try {
        await refuses(members.change(who(1), { set: [] }), 'UNSAFE_SAVE');
        await refuses(members.change(who(3), { set: [] }, { byRow: who(1) }), 'UNSAFE_SAVE');
        await refuses(members.change(who(2), { set: [] }, { keep }), 'UNSAFE_SAVE');
        await members.change(who(3), { set: [] }, { byRow: who(2), keep });
        expect(await app.cells()).to.eql(['owner', 'owner', '']);
      } finally {
        await close();
        await queryOnce(app.database.url, `DROP OWNED BY ${name}`);
        await queryOnce(SERVERS.postgres, `DROP ROLE ${name}`);
      }
    });
  },
  { kinds: ['postgres', 'mysql'], otherMysql: true },
);
