import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

import { chromium } from 'playwright-core';

export const program = resolve(process.env.FTM ?? '../../build/ftm');

/** A folder of files that lasts as long as the test. */
export function folderOf(context, files) {
  const folder = mkdtempSync(join(tmpdir(), 'ftm-report-'));
  context.after(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

export function ftm(folder, words, env = process.env) {
  return spawnSync(program, words, { cwd: folder, encoding: 'utf8', env });
}

export function launch() {
  const executablePath = process.env.CHROMIUM ?? process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
  assert.ok(executablePath, 'install chromium, or name a browser in CHROMIUM');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/**
 * Runs the first of `files` and opens its report. When the test ends, the page must have logged
 * nothing and asked for nothing but itself.
 */
export async function reportOf(browser, context, files, flags = []) {
  const folder = folderOf(context, files);
  const words = ['--report', 'out.html', '--format', 'json', '--threads', '1', ...flags];
  const run = ftm(folder, ['run', Object.keys(files)[0], ...words]);
  assert.ok([0, 3].includes(run.status), run.stderr);

  const url = pathToFileURL(join(folder, 'out.html')).href;
  const page = await browser.newPage({ offline: true, viewport: { width: 1000, height: 800 } });
  const events = [];
  page.on('console', (message) => events.push(message.text()));
  page.on('pageerror', (error) => events.push(error.message));
  page.on('request', (request) => events.push(request.url()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(events, [url]);
  });
  await page.goto(url);
  return { page, folder, status: run.status, json: JSON.parse(run.stdout) };
}

/** What Chart.js has made of the chart with this title. */
export function chartOf(page, title) {
  const canvas = page.getByRole('img', { name: title, exact: true });
  return {
    axes: () => canvas.evaluate((node) =>
      ['x', 'y'].map((key) => window.Chart.getChart(node).options.scales[key].title.text)),
    series: () => canvas.evaluate((node) =>
      window.Chart.getChart(node).data.datasets.map(({ label, data }) => ({ label, data }))),

    /** The lines of the tooltip, after the mouse has moved to a point. */
    async hover(series, index) {
      const position = await canvas.evaluate((node, [series, index]) =>
        window.Chart.getChart(node).getDatasetMeta(series).data[index].getCenterPoint(),
      [series, index]);
      await canvas.hover({ position });
      return canvas.evaluate(async (node) => {
        for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
        const { opacity, title, body } = window.Chart.getChart(node).tooltip;
        return opacity > 0 ? [...title, ...body.flatMap(({ lines }) => lines)] : [];
      });
    },

    /** Whether the pixel at these values has a colour, rather than none or a grey. */
    isPainted: (x, y) => canvas.evaluate((node, [x, y]) => {
      const { scales, currentDevicePixelRatio: ratio } = window.Chart.getChart(node);
      const place = [scales.x.getPixelForValue(x), scales.y.getPixelForValue(y)];
      const copy = new OffscreenCanvas(1, 1).getContext('2d');
      copy.drawImage(node, ...place.map((pixel) => -Math.round(pixel * ratio)));
      const [red, , blue] = copy.getImageData(0, 0, 1, 1).data;
      return Math.abs(red - blue) > 20;
    }, [x, y]),
  };
}

/** The text of each cell in the tables under `selector`. */
export function rowsOf(page, selector) {
  return page.locator(`${selector} tbody tr`).evaluateAll((rows) =>
    rows.map((row) => [...row.cells].map((cell) => cell.innerText.trim())));
}

export function near(actual, expected, tolerance = 1e-6) {
  const isNear = Math.abs(actual - expected) <= tolerance * Math.abs(expected);
  assert.ok(isNear, `${actual} is not ${expected}`);
}
