import { html, type Child } from './dom.js';
import type { Policy } from './policy.js';

export const TOO_MANY = 'Too many to print. Search first, or use "respo graph --format csv".';

/** For the printout: what each of these roles can assign and who can assign it, in at most `room` names. */
export function assignsTable(policy: Policy, shown: readonly number[], room: number): Child[] {
  const { assignments, data } = policy;
  if (!assignments) return [];
  const title = html('h2', {}, 'Who may assign');
  let count = 0;
  // In italics, since a role may be named `nobody`.
  const cell = (roles: readonly number[], none: string): Child => {
    if (roles.length === 0) return html('td', {}, html('em', {}, none));
    if (roles.length === data.roles.length) return html('td', {}, html('em', {}, 'every role'));
    count += roles.length;
    return html('td', {}, roles.map((role) => data.roles[role]).join(', '));
  };

  const body = html('tbody');
  for (const role of shown) {
    body.append(
      html(
        'tr',
        {},
        html('th', { scope: 'row' }, data.roles[role]),
        cell(assignments.assignable(role), 'no role'),
        cell(assignments.assigners(role), 'nobody'),
      ),
    );
    if (count > room) return [title, html('p', {}, TOO_MANY)];
  }
  const head = ['Role', 'Can assign', 'Can be assigned by'].map((text) =>
    html('th', { scope: 'col' }, text),
  );
  return [
    title,
    shown.length < data.roles.length && html('p', {}, 'Only the roles that a search found.'),
    html('table', { class: 'lists assigns' }, html('thead', {}, html('tr', {}, ...head)), body),
  ];
}
