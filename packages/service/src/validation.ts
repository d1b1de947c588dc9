import { Ajv, type ErrorObject } from 'ajv';
import { FORMATS } from './fields.js';
import { Problem, quote } from './problem.js';

// Unlike Fastify's own, it converts no type and drops no field: what is wrong is refused.
const ajv = new Ajv({ useDefaults: true, allowUnionTypes: true, verbose: true });
for (const [name, { validate }] of Object.entries(FORMATS)) ajv.addFormat(name, validate);

/** Compiles a schema to a function that says what is wrong with a value, which `what` names. */
export function compileCheck(
  schema: object,
  what: string,
): (value: unknown) => Problem | undefined {
  const validate = ajv.compile(schema);
  ajv.removeSchema(schema);
  return (value) =>
    validate(value) ? undefined : new Problem(400, describe(validate.errors![0]!, what));
}

/** Never shows the value, which may be a password. */
function describe(error: ErrorObject, what: string): string {
  const params = error.params as Record<string, string>;
  const field = error.instancePath.slice(1);
  const subject = field === '' ? `The ${what}` : `${quote(field)} in the ${what}`;
  switch (error.keyword) {
    case 'additionalProperties': {
      const known = Object.keys(error.parentSchema!.properties as object).join(', ');
      return `${subject} has the unknown field ${quote(params.additionalProperty!)}. It takes: ${known}.`;
    }
    case 'required':
      return `${subject} lacks the field ${quote(params.missingProperty!)}.`;
    case 'type':
      return `${subject} must be of type ${[params.type].flat().join(' or ')}.`;
    case 'const':
      return `${subject} must be ${quote(params.allowedValue!)}.`;
    case 'minLength':
      return `${subject} is too short: the least length is ${params.limit}.`;
    case 'maxLength':
      return `${subject} is too long: the greatest length is ${params.limit}.`;
    case 'format':
      return `${subject} ${FORMATS[params.format!]!.rule}.`;
    default:
      return `${subject} ${error.message}.`;
  }
}
