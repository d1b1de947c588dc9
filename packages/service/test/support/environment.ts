// The settings of whoever runs the tests must not reach the service, least of all their database.
const SETTINGS =
  /^(DATABASE_URL|RESPO_(POLICY|DEFAULT_ROLES|ISSUER|AUDIENCE|TRUST_PROXY|CORS_ORIGINS)|ACCESS_TOKEN_EXPIRE_MINUTES|HOST|PORT|LOG_LEVEL|npm_execpath)$/;

for (const name of Object.keys(process.env)) if (SETTINGS.test(name)) delete process.env[name];
