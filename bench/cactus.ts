const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 400, 60, 20, 20, 50];
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const FASTEST = 0.05;

function escaped(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

/** For each tool, how many files it solves within any time limit, as SVG. */
export function cactusPlot(
  series: readonly { name: string; seconds: readonly number[] }[],
  files: number,
  timeout: number,
): string {
  const x = (count: number): string => (LEFT + (count / files) * (WIDTH - LEFT - RIGHT)).toFixed(1);
  const height = (seconds: number): number =>
    Math.min(1, Math.log(Math.max(seconds, FASTEST) / FASTEST) / Math.log(timeout / FASTEST));
  const y = (seconds: number): string => (HEIGHT - BOTTOM - height(seconds) * (HEIGHT - TOP - BOTTOM)).toFixed(1);
  const label = (left: string | number, top: string | number, text: string, attributes: string): string =>
    `<text x="${left}" y="${top}" ${attributes}>${escaped(text)}</text>`;
  const stride = 10 ** Math.floor(Math.log10(files));
  const parts = [
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    ...[0.1, 0.3, 1, 3, 10, 30]
      .filter((seconds) => seconds <= timeout)
      .flatMap((seconds) => [
        `<path d="M${LEFT} ${y(seconds)}H${WIDTH - RIGHT}" stroke="#ddd"/>`,
        label(LEFT - 8, y(seconds), `${seconds} s`, 'text-anchor="end" dy="4"'),
      ]),
    ...Array.from({ length: Math.floor(files / stride) + 1 }, (_, i) =>
      label(x(i * stride), HEIGHT - BOTTOM + 18, `${i * stride}`, 'text-anchor="middle"'),
    ),
    `<path d="M${LEFT} ${TOP}V${HEIGHT - BOTTOM}H${WIDTH - RIGHT}" stroke="#444" fill="none"/>`,
    label((WIDTH + LEFT) / 2, HEIGHT - 10, `files solved within that time, of ${files}`, 'text-anchor="middle"'),
    ...series.flatMap(({ name, seconds }, i) => {
      const colour = COLOURS[i % COLOURS.length];
      const points = seconds.toSorted((a, b) => a - b).map((time, solved) => `${x(solved + 1)},${y(time)}`);
      return [
        `<polyline points="${points.join(" ")}" stroke="${colour}" stroke-width="2" fill="none"/>`,
        label(LEFT + 16, TOP + 24 + 20 * i, `${name} (${seconds.length})`, `fill="${colour}" font-weight="bold"`),
      ];
    }),
  ];
  const root = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`;
  return `${root}\n<title>Files solved against time</title>\n${parts.join("\n")}\n</svg>\n`;
}
