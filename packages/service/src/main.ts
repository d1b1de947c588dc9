import { Command, CommanderError } from 'commander';
import { messageOf } from './problem.js';
import { VERSION } from './version.js';

type Users = typeof import('./commands/users.js');

/** Loads a command only when it runs, so that the help comes at once. */
const run =
  <Name extends keyof Users>(name: Name) =>
  async (...values: unknown[]): Promise<void> => {
    const commands = await import('./commands/users.js');
    await (commands[name] as (...values: unknown[]) => Promise<void>)(...values);
  };

const PASSWORD_STDIN = ['--password-stdin', 'read the password from standard input'] as const;

const program = new Command('respo-service')
  .description('Accounts, login and a role API.')
  .version(VERSION)
  .exitOverride()
  .configureOutput({
    // Someone will try `--password=…`, and it must not be repeated into a log.
    outputError: (message, write) =>
      write(message.replace(/(unknown option '(--[^=]*|-.)).*'/, "$1'")),
  })
  .addHelpText(
    'after',
    `
Settings, from the environment:
  DATABASE_URL                 an SQLite file (respo.sqlite), or a postgres:// URL
  RESPO_POLICY                 a policy file (built in: member, manager, account_admin, admin)
  RESPO_DEFAULT_ROLES          the roles of a new user (member)
  RESPO_ISSUER                 the issuer of tokens (respo-service)
  RESPO_AUDIENCE               their audience (respo)
  ACCESS_TOKEN_EXPIRE_MINUTES  how long a login lasts (60)
  RESPO_CORS_ORIGINS           the origins whose pages may call it with a token (none)
  HOST, PORT                   where to listen (127.0.0.1, 8000)
  RESPO_TRUST_PROXY            the addresses of your proxies (none)
  LOG_LEVEL                    error, warn, info or silent (info)`,
  );

program
  .command('start')
  .description('serve the API, the login page and /docs (the default)')
  .action(async () => (await import('./commands/start.js')).start());

const users = program.command('users').description('manage users, straight in the database');
users
  .command('add <name>')
  .description('add a user')
  .option('--roles <a,b>', 'their roles (default: RESPO_DEFAULT_ROLES)')
  .option('--account <name>', 'their account, which is added if need be', 'default')
  .option(...PASSWORD_STDIN)
  .action(run('add'));
users.command('delete <name>').description('delete a user').action(run('remove'));
users.command('list').description('list every user').action(run('list'));
users
  .command('set-password <name>')
  .description('set a password, which ends the user’s logins')
  .option(...PASSWORD_STDIN)
  .action(run('changePassword'));
users.command('grant <name> <role>').description('grant a role').action(run('grant'));
users.command('revoke <name> <role>').description('revoke a role').action(run('revoke'));

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// Not commander's default command, which would take a misspelt `users` for an argument of `start`.
const words = process.argv.length > 2 ? process.argv.slice(2) : ['start'];
program.parseAsync(words, { from: 'user' }).catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  const { status, cause } = error as { status?: number; cause?: unknown };
  console.error(`error: ${messageOf(error)}${status === 503 ? ` (${messageOf(cause)})` : ''}`);
  process.exitCode = 1;
});
