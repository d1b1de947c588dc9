// The least that answers GET /users/me: Fastify, jose and the driver, with no ORM, guard or log.
import Sqlite from 'better-sqlite3';
import fastify from 'fastify';
import { importJWK, jwtVerify } from 'jose';
import pg from 'pg';

function connect(url) {
  if (!url.startsWith('postgres')) {
    const statement = new Sqlite(url).prepare('SELECT * FROM respo_users WHERE id = ?');
    return (id) => statement.get(id);
  }
  const pool = new pg.Pool({ connectionString: url });
  return async (id) => (await pool.query('SELECT * FROM respo_users WHERE id = $1', [id])).rows[0];
}

async function main() {
  const read = connect(process.env.DATABASE_URL);
  const key = await importJWK(JSON.parse(process.env.PUBLIC_JWK));
  const app = fastify();
  app.get('/users/me', async (request) => {
    const token = request.headers.authorization.slice('Bearer '.length);
    const { payload } = await jwtVerify(token, key, { issuer: 'respo-service', audience: 'respo' });
    const { id, username, full_name, active, account_id, roles } = await read(Number(payload.sub));
    return { id, username, full_name, active, account_id, roles };
  });
  console.log(`"Listening at ${await app.listen({ host: '127.0.0.1', port: 0 })}"`);
}

void main();
