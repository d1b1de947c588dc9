import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';

export const PEERS = ['CASL', 'permix', 'accesscontrol', 'casbin'];
const PACKAGES = ['@casl/ability', 'permix', 'accesscontrol', 'casbin', 'yaml'];

/** A number as people read it: whole from 10 up, and with two digits below. */
export const figure = (value) =>
  value.toLocaleString(
    'en-US',
    value >= 10 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 2 },
  );
const times = (a, b) => `${figure(a / b)}×`;
const size = (bytes) => (bytes < 1e6 ? `${figure(bytes / 1e3)} kB` : `${figure(bytes / 1e6)} MB`);
const fastestPeer = (nanoseconds) => Math.min(...PEERS.map((peer) => nanoseconds[peer]));

function table(head, rows) {
  const rule = head.map((_, column) => (column ? '--:' : '--'));
  return [head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function checks(policies, measure) {
  const libraries = ['respo', 'Set.has', ...PEERS];
  return table(
    ['Policy', ...libraries, 'respo ÷ Set.has', 'Fastest peer ÷ respo'],
    policies.map(({ label, [measure]: nanoseconds }) => [
      label,
      ...libraries.map((library) => figure(nanoseconds[library])),
      times(nanoseconds.respo, nanoseconds['Set.has']),
      `**${times(fastestPeer(nanoseconds), nanoseconds.respo)}**`,
    ]),
  );
}

function starting(policies) {
  return table(
    [
      'Policy',
      '`yaml` parse',
      'Compile',
      'Compile ÷ parse',
      'JSON to first answer',
      'Of the parse',
    ],
    policies.map(({ label, parse, compile, firstAnswer }) => [
      label,
      `${figure(parse)} ms`,
      `${figure(compile)} ms`,
      times(compile, parse),
      `${figure(firstAnswer)} ms`,
      `${figure((100 * firstAnswer) / parse)}%`,
    ]),
  );
}

function sizes(policies) {
  return table(
    ['Policy', 'Roles', 'Permissions', 'Compiled JSON', 'Model in memory'],
    policies.map((policy) => [
      policy.label,
      figure(policy.roles),
      figure(policy.permissions),
      size(policy.outputBytes),
      size(policy.modelBytes),
    ]),
  );
}

function growth(generated) {
  const steps = generated.slice(1).map((after, index) => [generated[index], after]);
  const measures = {
    'Compiled JSON': (policy) => policy.outputBytes,
    'Compile time': (policy) => policy.compile,
    'Peak memory of compiling': (policy) => policy.compileBytes,
    'Model in memory': (policy) => policy.modelBytes,
    'A check on a held client': (policy) => policy.held.respo,
    'A bare `Set.has`': (policy) => policy.held['Set.has'],
    "`Set.has` on all the policy's permissions": (policy) => policy.held.name,
  };
  return table(
    ['Grows by', ...steps.map(([before, after]) => `${before.label} to ${after.label}`)],
    Object.entries(measures).map(([title, of]) => [
      title,
      ...steps.map(([before, after]) => times(of(after), of(before))),
    ]),
  );
}

function footprint({ bundleBytes, manyCells: { label, count, bytes, nanoseconds } }) {
  return table(
    ['Measure', 'Figure'],
    [
      [
        'Model and client in a browser bundle, minified and gzipped',
        `${figure(bundleBytes)} bytes`,
      ],
      [
        `Most memory kept during checks on ${figure(count)} different cells (${label})`,
        size(bytes),
      ],
      ['From such a cell, which no cache has, to an answer', `${figure(nanoseconds)} ns`],
    ],
  );
}

function machine() {
  const versions = PACKAGES.map((name) => {
    const manifest = join(__dirname, '../../../node_modules', name, 'package.json');
    return `${name} ${JSON.parse(readFileSync(manifest, 'utf8')).version}`;
  });
  const hardware = `${cpus().length} cores of ${cpus()[0]?.model.trim()}`;
  const node = `Node ${process.versions.node} on ${process.platform} ${process.arch}`;
  return `Measured with ${node}, ${hardware}, and ${versions.join(', ')}.`;
}

/** The results as Markdown: a title and a text for each marked place in the manual's page. */
export function tablesOf(results) {
  const policies = [...results.given, ...results.generated];
  return {
    machine: ['Machine', machine()],
    held: ['A check on a held client, in nanoseconds', checks(policies, 'held')],
    stored: ['From the stored string to an answer, in nanoseconds', checks(policies, 'stored')],
    starting: ['Compiling and starting', starting(policies)],
    sizes: ['Sizes', sizes(policies)],
    growth: ['Ten times the roles and permissions', growth(results.generated)],
    footprint: ['Bundle and cache', footprint(results)],
  };
}
