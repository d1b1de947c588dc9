export const UUID = { type: 'string', pattern: '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' };
export const TEXT = { type: 'string', pattern: '^[^\\u0000]*$' };

/** A body with all these fields. respo checks roles and permissions, so `{}` will do for those. */
export const bodyWith = (properties: object) => ({
  body: { type: 'object', required: Object.keys(properties), properties },
});
