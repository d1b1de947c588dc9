import { LIBRARIES } from './libraries';
import { figure } from './tables';

const MEASURES = { held: 'Roles in memory', stored: 'From the stored string' };
const COLOURS = { respo: '#0b62d6', 'Set.has': '#c9ced6' };
const [LEFT, TOP, COLUMN, BAR, LINE] = [120, 76, 340, 250, 20];
const PANEL = LINE * (LIBRARIES.length + 1) + 14;

function text(x, y, content, attributes = '') {
  const escaped = content.replace(/[<&>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" ${attributes}>${escaped}</text>`;
}

function bars(times, x, top) {
  const fastest = Math.min(...LIBRARIES.map((library) => times[library].median));
  return LIBRARIES.flatMap((library, line) => {
    const y = top + LINE * (line + 1);
    const width = Math.max(1, Math.round((BAR * fastest) / times[library].median));
    const fill = COLOURS[library] ?? '#6b7482';
    return [
      `<rect x="${x}" y="${y - 12}" width="${width}" height="15" fill="${fill}"/>`,
      text(x + width + 6, y, `${figure(times[library].median)} ns`),
    ];
  });
}

function panel(policy, index) {
  const top = TOP + PANEL * index;
  const { label, roles, permissions } = policy;
  const title = `${label}: ${figure(roles)} roles, ${figure(permissions)} permissions`;
  return [
    text(16, top, title, 'font-weight="bold"'),
    ...LIBRARIES.map((name, line) =>
      text(LEFT - 8, top + LINE * (line + 1), name, 'text-anchor="end"'),
    ),
    ...Object.keys(MEASURES).flatMap((measure, column) =>
      bars(policy[measure], LEFT + COLUMN * column, top),
    ),
  ];
}

/** An SVG with a bar for each library, policy and measure. Its length is checks a second. */
export function chartOf(policies) {
  const [width, height] = [LEFT + 2 * COLUMN, TOP + PANEL * policies.length - 16];
  const title = 'Checks a second: longer is faster. Each label is the median time of one check.';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="system-ui, sans-serif" font-size="13" fill="#1c2128">`,
    `<title>${title}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(16, 24, title),
    ...Object.values(MEASURES).map((heading, column) =>
      text(LEFT + COLUMN * column, 50, heading, 'font-size="15" font-weight="bold"'),
    ),
    ...policies.flatMap(panel),
    '</svg>\n',
  ].join('\n');
}
