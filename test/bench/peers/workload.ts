import { constantOf } from '@respo/core/internal';
import { seededRandom } from './random';

/** The one copy of a text that V8 keeps for literals. A program names its permissions by literals. */
const literal = (text) => Object.keys({ [text]: 0 })[0];

/** The peers take a subject and an action. Another name is a subject with one action. */
const partsOf = (name) => (/^\w+\.\w+$/.test(name) ? name.split('.') : [constantOf(name), 'do']);

/** Users with one to three roles, and `count` questions about them, half of which are grants. */
export function workloadOf(model, users, count) {
  const random = seededRandom(1);
  const pick = (list) => list[random(list.length)];
  const permissions = model.permissions.map(literal);
  const parts = new Map(permissions.map((name) => [name, partsOf(name).map(literal)]));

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
  const questions = { users: [], names: [], subjects: [], actions: [], answers: [] };
  for (let i = 0; i < count; i++) {
    const user = random(users);
    let name = random(2) ? pick(ofCell.get(cells[user])) : undefined;
    // A user may have nothing, or everything, so neither answer can be insisted on.
    for (let tries = 8; name === undefined; tries--) {
      name = pick(permissions);
      if (tries > 0 && sets[user].has(name)) name = undefined;
    }
    questions.users.push(user);
    questions.names.push(name);
    questions.subjects.push(parts.get(name)[0]);
    questions.actions.push(parts.get(name)[1]);
    questions.answers.push(sets[user].has(name));
  }
  return { model, parts, ofRole, ofCell, cells, questions };
}
