// A blog on Express and TypeORM. See ../http.md for how to start it.
import { randomBytes } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { RespoClient } from '@respo/core';
import { loadRespoModel } from '@respo/core/node';
import { bearer } from '@respo/http/bearer';
import { createGuards } from '@respo/http/express';
import { RespoColumn } from '@respo/typeorm';
import express, { type Express, type Request, type Response } from 'express';
import { SignJWT } from 'jose';
import { Column, DataSource, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

// An application would import the module that `respo create` writes, which types the names too.
const model = loadRespoModel(join(__dirname, 'respo.yml'));
const key = randomBytes(32);

@Entity()
class User {
  @PrimaryColumn({ type: 'text' }) name!: string;
  @RespoColumn() roles!: RespoClient;
}

@Entity()
class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'text' }) author!: string;
  @Column({ type: 'text' }) text!: string;
}

function createApp(dataSource: DataSource): Express {
  const users = dataSource.getRepository(User);
  const posts = dataSource.getRepository(Post);
  const postId = (request: Request) => Number(request.params.id) || 0;

  const { requirePermission, requireRole, userOf, accessOf } = createGuards({
    model,
    getUser: bearer({ key, loadUser: ({ sub }) => (sub ? users.findOneBy({ name: sub }) : null) }),
    anonymous: ['default'],
  });

  const app = express();
  const readText = express.text({ type: '*/*' });

  app.get('/posts', requirePermission('post.read'), async (_request, response) => {
    response.json(await posts.find());
  });

  app.post('/posts', requirePermission('post.create'), readText, async (request, response) => {
    const post = await posts.save({ author: userOf(request).name, text: request.body ?? '' });
    response.status(201).json(post);
  });

  app.put('/posts/:id', requirePermission('post.create'), readText, async (request, response) => {
    const isOwn = await posts.existsBy({ id: postId(request), author: userOf(request).name });
    if (!isOwn) accessOf(request).require('post.update');
    const { affected } = await posts.update(postId(request), { text: request.body ?? '' });
    response.sendStatus(affected ? 204 : 404);
  });

  async function changeRole(request: Request<{ name: string; role: string }>, response: Response) {
    const { name, role } = request.params;
    const user = await users.findOneBy({ name });
    if (!user || !model.isRole(role)) return response.sendStatus(404);
    if (request.method === 'PUT') user.roles.addRole(role, model);
    else user.roles.removeRole(role, model);
    return response.json(await users.save(user));
  }
  app
    .route('/users/:name/roles/:role')
    .all(requireRole('admin'))
    .put(changeRole)
    .delete(changeRole);

  return app;
}

async function main(): Promise<void> {
  const dataSource = await new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    entities: [User, Post],
    synchronize: true,
  }).initialize();

  for (const [name, role] of Object.entries({ ada: 'admin', bob: 'pro_user', cleo: 'default' })) {
    await dataSource.manager.save(User, { name, roles: RespoClient.of([role], model) });
    const token = new SignJWT({ sub: name }).setProtectedHeader({ alg: 'HS256' });
    console.log(`${name} (${role}): Bearer ${await token.setExpirationTime('1h').sign(key)}`);
  }

  const server = createApp(dataSource).listen(
    Number(process.env.PORT ?? 3000),
    '127.0.0.1',
    (error) => {
      if (error) throw error;
      console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    },
  );
}

void main();
