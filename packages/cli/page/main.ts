import { Details } from './details.js';
import { byId } from './dom.js';
import { Picture } from './picture.js';
import { Policy, type Selection } from './policy.js';
import { Printout } from './printout.js';
import { search } from './search.js';
import { Table } from './table.js';

const policy = new Policy(JSON.parse(byId('model').textContent));
const { roles, permissions } = policy.data;
const views = [
  new Table(policy, select),
  new Picture(policy, select),
  new Details(policy, select),
] as const;
const [table] = views;
const printout = new Printout(policy);
const permissionFilter = byId<HTMLInputElement>('permission-filter');
const roleFilter = byId<HTMLInputElement>('role-filter');
const hideEmpty = byId<HTMLInputElement>('hide-empty');
let addressTimer: number | undefined;

function select(selection: Selection): void {
  const chain = policy.chain(selection);
  for (const view of views) view.show(selection, chain);
  // The address names the selection, to be sent to a colleague. Browsers ration changes to it.
  const names = {
    role: roles[selection.role ?? -1],
    permission: permissions[selection.permission ?? -1],
  };
  const hash = Object.entries(names).flatMap(([key, name]) =>
    name ? [`${key}=${encodeURI(name)}`] : [],
  );
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => {
    if (location.hash.slice(1) !== hash.join('&'))
      history.replaceState(null, '', `#${hash.join('&')}`);
  }, 200);
}

function selectFromAddress(): void {
  const names = new URLSearchParams(location.hash.slice(1));
  select(policy.find(names.get('role'), names.get('permission')));
}

function filter(): void {
  const matches = search(policy, permissionFilter.value, roleFilter.value, hideEmpty.checked);
  const part = (shown: readonly unknown[], all: readonly unknown[]): string =>
    `${shown.length.toLocaleString('en-US')} of ${all.length.toLocaleString('en-US')}`;
  byId('shown').textContent =
    `${part(matches.rows, permissions)} permissions, ${part(matches.columns, roles)} roles`;
  table.showMatches(matches);
  printout.matches = matches;
}

for (const input of [permissionFilter, roleFilter, hideEmpty])
  input.addEventListener('input', filter);
addEventListener('hashchange', selectFromAddress);
addEventListener('keydown', (event) => {
  const isSearching = event.target === permissionFilter || event.target === roleFilter;
  if (isSearching && event.key === 'Enter') byId('grid').focus();
  else if (!isSearching && event.key === '/') permissionFilter.select();
  else if (!isSearching && event.key === 'Escape') select({});
  else return;
  event.preventDefault();
});

filter();
selectFromAddress();
