import { type Figure, isMissed, judgedValue, withCommas } from './figure.ts';

const WIDTH = 860;
const ROW = 20;
const TOP = 34;
const BARS_FROM = 440;
/** The length of a bar that just meets its target. */
const TARGET = 220;
const LONGEST_BAR = 1.4 * TARGET;
const COLOURS = { met: '#2b6cb0', missed: '#c05621' };

function text(x: number, y: number, content: string, anchor = 'start'): string {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${Math.round(x)}" y="${y}" text-anchor="${anchor}">${escaped}</text>`;
}

function row(figure: Figure, index: number): string {
  const { what, beside, unit, limit = 1 } = figure;
  const y = TOP + index * ROW;
  const length = Math.min(LONGEST_BAR, Math.ceil((judgedValue(figure) / limit) * TARGET));
  const value = `${withCommas(judgedValue(figure))}${beside ? '×' : ` ${unit}`}${isMissed(figure) ? ', missed' : ''}`;
  return [
    text(BARS_FROM - 8, y + 11, beside ? `${what} ÷ ${beside.what}` : what, 'end'),
    `<rect x="${BARS_FROM}" y="${y}" width="${length}" height="14" fill="${COLOURS[isMissed(figure) ? 'missed' : 'met']}"/>`,
    text(BARS_FROM + Math.max(length, TARGET) + 6, y + 11, value),
  ].join('');
}

/** A bar for each figure that has a target, as a share of that target. */
export function drawChart(figures: Figure[]): string {
  const rows = figures.filter(({ limit }) => limit).map(row);
  const height = TOP + rows.length * ROW + 8;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12">
<title>Each figure as a share of its target. Shorter is better.</title>
<rect width="100%" height="100%" fill="#fff"/>
${rows.join('\n')}
<path d="M${BARS_FROM + TARGET} ${TOP - 8}V${height - 6}" stroke="#000" stroke-dasharray="3"/>
${text(BARS_FROM + TARGET, TOP - 14, 'target (shorter is better)', 'middle')}
</svg>
`;
}
