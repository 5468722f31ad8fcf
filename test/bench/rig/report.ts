import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/docs.js';

const FOLDER = join(ROOT, 'bench-results');

/** Prints it, and keeps it in a folder that git ignores. */
export function publish(name, text) {
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(join(FOLDER, name), `${text}\n`);
  if (name.endsWith('.md')) console.log(`\n${text}\n`);
}

export const markdownTable = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** Bars of how many times better wdgrid is. `rows` are a label and one factor for each series. */
export function chart(series, rows) {
  const [left, width, rowHeight] = [250, 420, 42];
  const top = Math.max(...rows.flatMap(([, ...factors]) => factors));
  const x = (factor) => (left + (width * factor) / top).toFixed(1);
  const colours = ['#4f6df5', '#1fae7a'];
  const bars = rows.flatMap(([label, ...factors], row) => [
    `<text x="${left - 10}" y="${62 + row * rowHeight}" text-anchor="end">${label}</text>`,
    ...factors.flatMap((factor, index) => {
      const y = 42 + row * rowHeight + index * 16;
      return [
        `<path d="M${left} ${y}H${x(factor)}v14H${left}z" fill="${colours[index]}"/>`,
        `<text x="${Number(x(factor)) + 6}" y="${y + 12}">${factor.toFixed(1)}×</text>`,
      ];
    }),
  ]);
  const height = 66 + rows.length * rowHeight;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 730 ${height}" font-family="sans-serif" font-size="13" fill="#1a2030">`,
    '<title>How many times better wdgrid is than Selenium Grid</title>',
    `<rect width="730" height="${height}" rx="10" fill="#fff"/>`,
    ...series.map(
      (name, index) =>
        `<text x="${left + index * 130}" y="24" fill="${colours[index]}" font-weight="bold">${name}</text>`,
    ),
    ...bars,
    `<path d="M${x(1)} 36V${height - 24}" stroke="#1a2030" stroke-dasharray="3"/>`,
    `<text x="${x(1)}" y="${height - 9}" text-anchor="middle">Selenium Grid</text>`,
    '</svg>',
  ].join('\n');
}
