// A process that grants and revokes its own roles on one row, and reports each step before and after.
import { writeSync } from 'node:fs';
import { ORMS } from './apps';
import { model } from './policy';

const [orm, url, ...roles] = process.argv.slice(2);
const report = (message) => writeSync(1, `${JSON.stringify(message)}\n`);

async function main() {
  const { users } = await ORMS[orm]({ kind: 'postgres', url }, { synchronize: false });
  const [user, stale] = [await users.load(1), await users.load(1)];
  const held = new Set();
  for (let step = 0; ; step++) {
    const role = roles[step % roles.length];
    const add = !held.has(role);
    report({ trying: role });
    // The first role goes by the helpers, and the others by saves of an object that is ever out of date.
    if (role === roles[0]) await users[add ? 'grant' : 'revoke']({ id: 1 }, role, model);
    else {
      user.roles[add ? 'addRole' : 'removeRole'](role, model);
      await users.save(user);
    }
    held[add ? 'add' : 'delete'](role);
    report({ held: [...held] });

    await users.save(Object.assign(stale, { name: `${roles[0]} ${step}` }));
    const found = (await users.load(1)).roles.roles.filter((name) => roles.includes(name));
    if (found.length !== held.size || !found.every((name) => held.has(name))) {
      throw new Error(`Expected ${[...held]}, found ${found}.`);
    }
  }
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
