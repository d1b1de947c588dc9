// A small back end with organisations. `npm run example:saas` starts it, and ../../organisations.md walks through it.
import { app } from './app';
import { createTables } from './db';

async function main() {
  await createTables();
  const url = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });
  console.log(`${app.printRoutes({ commonPrefix: false })}\nListening on ${url}`);
  console.log('POST /users gives a token. Send it as "Authorization: Bearer TOKEN".');
}

void main();
