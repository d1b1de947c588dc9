// Compiles a policy, and plays one short story through TypeORM, Sequelize and Drizzle, and one about an API key.
// npm start [-- FILE]
import { join, resolve } from 'node:path';
import { RespoError } from '@respo/core';
import { loadRespoModel } from '@respo/core/node';
import { withDatabase } from './first-day/database';
import { withDrizzle } from './first-day/drizzle';
import { withKey } from './first-day/key';
import { withSequelize } from './first-day/sequelize';
import { castFrom, Narrator } from './first-day/story';
import { withTypeorm } from './first-day/typeorm';

const ORMS = { TypeORM: withTypeorm, Sequelize: withSequelize, Drizzle: withDrizzle };

async function main(file: string): Promise<void> {
  const model = loadRespoModel(file);
  console.log(`${file}: ${model.roles.length} roles, ${model.permissions.length} permissions`);
  const cast = castFrom(model);
  if (!cast) return console.log('No role has a permission, so there is nothing to check.');

  await withDatabase(async (url) => {
    for (const [name, play] of Object.entries(ORMS)) {
      console.log(`\n${name}`);
      await play(url, cast, new Narrator(cast));
    }
  });
  console.log('\nAn API key');
  withKey(cast, new Narrator(cast));
  console.log('\nThe code is in docs/examples/first-day. For your own policy: npm start -- FILE');
}

// npm runs a script in the package's folder. INIT_CWD is where the command was typed.
const [file] = process.argv.slice(2);
main(file ? resolve(process.env.INIT_CWD ?? '.', file) : join(__dirname, 'respo.yml')).catch(
  (error: unknown) => {
    console.error(error instanceof RespoError ? error.message : error);
    process.exitCode = 1;
  },
);
