import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import type { Service } from '../service.js';
import { VERSION } from '../version.js';

const TITLE = 'respo service';

const DESCRIPTION = `Users, accounts and roles. To try a route, log in with **Authorize** first.

Without \`account.any\`, you reach only your own account.

Without \`user.escalate\`, you cannot grant a role that has a permission you lack, or change a user who has one.`;

const PROBLEM = {
  description: 'A refusal, whose `detail` names the cause',
  content: {
    'application/problem+json': {
      schema: {
        type: 'object',
        required: ['type', 'title', 'status', 'detail'],
        properties: {
          type: { type: 'string', examples: ['about:blank'] },
          title: { type: 'string', examples: ['Bad Request'] },
          status: { type: 'integer', examples: [400] },
          detail: { type: 'string' },
        },
      },
    },
  },
};

// The service has no OAuth2 clients or scopes, so the dialog asks only for what it uses.
const STYLE = `
.swagger-ui .info { margin: 32px 0 16px; }
.swagger-ui .wrapper { max-width: 1100px; }
.swagger-ui .scheme-container { padding: 12px 0; background: none; box-shadow: none; }
.swagger-ui .info .url, .swagger-ui .auth-container .scope-def,
.swagger-ui .auth-container .wrapper:has(> [for=password_type], > [for^=client_]) { display: none; }
`;

/** `/openapi.json` and `/docs`, made from the schemas of the routes that are added afterwards. */
export async function documentRoutes(app: FastifyInstance, { prefix }: Service): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: TITLE, version: VERSION, description: DESCRIPTION },
      servers: prefix ? [{ url: prefix }] : [],
      tags: ['Login', 'Users', 'Roles', 'Accounts', 'Service'].map((name) => ({ name })),
      components: {
        securitySchemes: {
          password: {
            type: 'oauth2',
            flows: { password: { tokenUrl: `${prefix}/login`, scopes: {} } },
          },
          token: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
        },
      },
    },
    transform: ({ schema, url }) => ({
      url,
      schema: { ...schema, response: { ...(schema?.response as object), default: PROBLEM } },
    }),
  });
  app.get('/openapi.json', { schema: { hide: true } }, () => app.swagger());

  await app.register(swaggerUi, {
    routePrefix: '/docs',
    indexPrefix: prefix,
    staticCSP:
      "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'",
    uiConfig: { layout: 'BaseLayout', tryItOutEnabled: true },
    theme: { title: TITLE, css: [{ filename: 'respo.css', content: STYLE }] },
  });
}
