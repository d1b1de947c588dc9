import { constantOf } from '@respo/core/internal';
import { seededRandom } from './random';

/** The one copy of a text that V8 keeps for literals. A program names its permissions by literals. */
const literal = (text) => Object.keys({ [text]: 0 })[0];

/** A permission in each form that a library takes. A name with no action is a subject with one. */
function formsOf(name) {
  const parts = /^\w+\.\w+$/.test(name) ? name.split('.') : [constantOf(name), 'do'];
  // To permix 3 these two actions are wildcards.
  const [subject, action] = [parts[0], parts[1].replace(/^(all|any)$/, constantOf)].map(literal);
  const path = literal(`${subject}.${action}`);
  return { name, subject, action, path, request: { [subject]: [action] } };
}

/** Users with one to three roles, and `count` questions about them, half of which are grants. */
export function workloadOf(model, users, count) {
  const random = seededRandom(1);
  const pick = (list) => list[random(list.length)];
  const permissions = model.permissions.map(literal);
  const forms = new Map(permissions.map((name) => [name, formsOf(name)]));

  /** For each role, and each cell of a user, all that it grants. */
  const ofRole = new Map(model.roles.map((role) => [role, model.permissionsOf(role).map(literal)]));
  const ofCell = new Map();
  const cells = Array.from({ length: users }, () => {
    const roles = new Set(Array.from({ length: 1 + random(3) }, () => pick(model.roles)));
    const cell = [...roles].join();
    ofCell.set(cell, [...new Set([...roles].flatMap((role) => ofRole.get(role)))]);
    return cell;
  });

  const sets = cells.map((cell) => new Set(ofCell.get(cell)));
  /** A list for each field, so that a contender touches only what it needs. */
  const questions = {};
  for (let i = 0; i < count; i++) {
    const user = random(users);
    let name = random(2) ? pick(ofCell.get(cells[user])) : undefined;
    // A user may have nothing, or everything, so neither answer can be insisted on.
    for (let tries = 8; name === undefined; tries--) {
      name = pick(permissions);
      if (tries > 0 && sets[user].has(name)) name = undefined;
    }
    const question = { user, answer: sets[user].has(name), ...forms.get(name) };
    for (const [field, value] of Object.entries(question)) (questions[field] ??= []).push(value);
  }
  return { model, forms, ofRole, ofCell, cells, questions };
}
