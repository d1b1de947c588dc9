import { Type } from 'typebox';
import { accessToken } from '../auth/tokens.js';
import { Field } from '../fields.js';
import type { Access } from '../http/access.js';
import type { App } from '../http/app.js';
import type { Service } from '../service.js';
import { exactly } from './shapes.js';

const ignored = Type.Optional(
  Type.String({ format: 'text', description: 'Ignored; OAuth2 clients send it' }),
);

const Login = {
  ...exactly({
    username: Field.text,
    password: Field.password,
    grant_type: Type.Optional(Type.Literal('password')),
    scope: ignored,
    client_id: ignored,
    client_secret: ignored,
  }),
  examples: [{ username: 'ada', password: '' }],
};

const Token = Type.Object(
  {
    access_token: Type.String(),
    token_type: Type.Literal('bearer'),
    expires_in: Type.Integer({ description: 'In seconds', examples: [3600] }),
  },
  { description: 'A JWT, for the header `Authorization: Bearer …`' },
);

/** `POST /login`. */
export function loginRoutes(app: App, service: Service, access: Access): void {
  const schema = {
    tags: ['Login'],
    operationId: 'logIn',
    summary: 'Get a token',
    consumes: ['application/json', 'application/x-www-form-urlencoded'],
    body: Login,
    response: { 200: Token },
  };
  app.post('/login', { schema }, async (request) => {
    const user = await access.logIn(request, request.body.username, request.body.password);
    return {
      access_token: await accessToken(service, user),
      token_type: 'bearer' as const,
      expires_in: service.settings.lifetime,
    };
  });
}
