import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { installed } from '../../support/checkout';
import { fastestPeer, LIBRARIES, PEERS } from './libraries';

/** A number as people read it: whole from 10 up, and with two digits below. */
export const figure = (value) =>
  value.toLocaleString(
    'en-US',
    value >= 10 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 2 },
  );
const times = (a, b) => `${figure(a / b)}×`;
const size = (bytes) => (bytes < 1e6 ? `${figure(bytes / 1e3)} kB` : `${figure(bytes / 1e6)} MB`);
const spread = ({ median, least, most }) => `${figure(median)} (${figure(least)}–${figure(most)})`;
const bestPeer = (figures) => figures[fastestPeer(figures)];

function table(head, rows) {
  const rule = head.map((_, column) => (column ? '--:' : '--'));
  return [head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** A table with a column for each policy, from the title of each row and what makes its entries. */
function byPolicy(policies, rows) {
  return table(
    ['', ...policies.map(({ label }) => label)],
    Object.entries(rows).map(([title, of]) => [title, ...policies.map(of)]),
  );
}

function checks(policies, measure) {
  const rows = LIBRARIES.map((library) => [library, (policy) => spread(policy[measure][library])]);
  return byPolicy(policies, {
    ...Object.fromEntries(rows),
    'respo ÷ Set.has': ({ [measure]: of }) => times(of.respo.median, of['Set.has'].median),
    '**Fastest peer ÷ respo**': ({ [measure]: of }) =>
      `**${times(bestPeer(of).median, of.respo.median)}**`,
  });
}

function access(policies) {
  const toSet =
    (name) =>
    ({ held }) =>
      `${figure(held[name].median)}: ${times(held[name].median, held['Set.has'].median)} Set.has`;
  return byPolicy(policies, {
    '`access.can`': toSet('access'),
    'The same, limited': toSet('limited access'),
    '`model.access(stored).can`': ({ stored }) => figure(stored.access.median),
    '**Fastest peer ÷ that**': ({ stored }) =>
      `**${times(bestPeer(stored).median, stored.access.median)}**`,
    '`limitTo`, three scopes': ({ limitTo }) => figure(limitTo),
  });
}

function unseen(policies) {
  return byPolicy(policies, {
    'respo, a new string': ({ flood }) => spread(flood.unseen.respo),
    'respo, a known one meanwhile': ({ flood }) => spread(flood.stored.respo),
    'Fastest peer, a known one': ({ flood }) => spread(bestPeer(flood.stored)),
    '**A new string ÷ that**': ({ flood }) =>
      `**${times(flood.unseen.respo.median, bestPeer(flood.stored).median)}**`,
  });
}

function sizes(policies) {
  return byPolicy(policies, {
    Roles: ({ roles }) => figure(roles),
    Permissions: ({ permissions }) => figure(permissions),
    Compile: ({ compile }) => `${figure(compile)} ms`,
    'Compile ÷ `yaml` parse': ({ compile, parse }) => times(compile, parse),
    'Peak memory of compiling': ({ compileBytes }) => size(compileBytes),
    'Compiled JSON': ({ outputBytes }) => size(outputBytes),
    'JSON to first answer': ({ firstAnswer }) => `${figure(firstAnswer)} ms`,
    'Model in memory': ({ modelBytes }) => size(modelBytes),
  });
}

function machine() {
  const versions = [...Object.values(PEERS).map(({ from }) => from), 'yaml'].map((folder) => {
    const manifest = join(installed(folder), 'package.json');
    const { name, version } = JSON.parse(readFileSync(manifest, 'utf8'));
    return `${name} ${version}`;
  });
  const hardware = `${cpus().length} cores of ${cpus()[0]?.model.trim()}`;
  const node = `Node ${process.versions.node} on ${process.platform} ${process.arch}`;
  return `Measured with ${node}, ${hardware}, and ${versions.join(', ')}.`;
}

/** The results as Markdown: a title and a text for each marked place in the manual's page. */
export function tablesOf({ all, raced, bundles, manyCells }) {
  const kept = `Checks on ${figure(manyCells.count)} different strings kept at most ${size(manyCells.bytes)}.`;
  return {
    machine: ['Machine', machine()],
    held: ['A check on roles in memory, in nanoseconds', checks(raced, 'held')],
    stored: ['From the stored string to an answer, in nanoseconds', checks(raced, 'stored')],
    access: ['An access, in nanoseconds', access(raced)],
    unseen: ['From a string that no cache has, in nanoseconds', unseen(raced)],
    cache: ['The cache', kept],
    bundles: [
      'In a browser bundle, minified and gzipped',
      table(['', ...Object.keys(bundles)], [['Bytes', ...Object.values(bundles).map(figure)]]),
    ],
    sizes: ['Compiling, starting and memory', sizes(all)],
  };
}
