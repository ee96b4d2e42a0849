import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { after, test } from 'node:test';

import { chartOf, folderOf, ftm, launch, near, program, reportOf, rowsOf } from './support.mjs';

const browser = await launch();
after(() => browser.close());

const pump = `param life = 2 years
component Pump {
  fault seal ~ exponential(mean: life)
  fault motor ~ exponential(mean: 6 years)
  fails when seal or motor
}
`;
const ofPump = (lines) => ({
  'pump.ftm': `${pump}/// Why we ask.\nstudy s of Pump {\n${lines}\n}`,
});

test('verdicts come first, and the worst of them first', async (t) => {
  const { page, status } = await reportOf(browser, t, ofPump(`
    vary life in [6 years, 2 years]
    require mttf() > 2 years`));
  assert.equal(status, 3);
  assert.equal(await page.locator('h2').first().textContent(), 'Verdicts');
  assert.equal(await page.textContent('.banner'), 'Of 2 requirements, 1 fails, 1 holds.');
  assert.deepEqual((await rowsOf(page, '#verdicts')).map((row) => row.slice(0, 3)), [
    ['fails', 'mttf() > 2 years\nstudy s, life = 2 years', '13140 h'],
    ['holds', 'mttf() > 2 years\nstudy s, life = 6 years', '3 years'],
  ]);
});

test('a curve is drawn where its closed form lies, with units and hover values', async (t) => {
  const { page } = await reportOf(browser, t, ofPump(`
    /// Of one pump.
    measure r = reliability(at: 0 h .. 5 years step 6 months)`));
  const chart = chartOf(page, 'r');
  assert.deepEqual(await chart.axes(), ['time (years)', 'reliability']);
  const [{ data }] = await chart.series();
  assert.equal(data.length, 11);
  for (const { x, y } of data) near(y, Math.exp(-x / 1.5));
  assert.ok(await chart.isPainted(1.5, Math.exp(-1)));
  assert.ok(!await chart.isPainted(1.5, 0.5));
  assert.deepEqual(await chart.hover(0, 3), ['1.5 years', '0.367879']);
  assert.match(await page.textContent('#study-1'), /Why we ask\..*step 6 months\)Of one pump\./);
});

test('a band covers the confidence interval and no more', async (t) => {
  const { page, json } = await reportOf(
    browser, t, ofPump('measure r = reliability(at: 0 h .. 5 years step 6 months)'),
    ['--runs', '60']);
  const [low, high] = json.results[0].interval[3];
  const chart = chartOf(page, 'r');
  for (const y of [low + 0.02, high - 0.02]) assert.ok(await chart.isPainted(1.5, y));
  for (const y of [low - 0.02, high + 0.02]) assert.ok(!await chart.isPainted(1.5, y));
  assert.match(await page.textContent('#study-1 figcaption'), /95% confidence/);
});

test('a long saw keeps its teeth, and what cannot be drawn is named', async (t) => {
  const { page, json } = await reportOf(browser, t, {
    'valve.ftm': `component Valve {
      fault stuck ~ exponential(mean: 1000 h)
      fails when stuck
      task test every 331 h { restore stuck }
    }
    study s of Valve {
      measure u = unavailability(at: 0 h .. 3000 h step 1 h)
      measure far = unreliability(at: [1 h, 2 h, forever])
    }`,
  });
  const [{ data }] = await chartOf(page, 'u').series();
  const teeth = (values) => values.filter((value, i) => value > values[i + 1]);
  assert.ok(data.length < 600);
  assert.equal(teeth(json.results[0].value).length, 9);
  assert.deepEqual(teeth(data.map(({ y }) => y)), teeth(json.results[0].value));
  assert.match(await page.textContent('#study-1'), /thinned[^]*Not drawn.*1 point[^]*forever/);
});

test('causes, importance, cut sets and a sweep have their charts', async (t) => {
  const { page } = await reportOf(browser, t, {
    'pump.ftm': `${pump}study weak of Pump {
      measure why = causes(within: 100 years)
      measure rank = importance(at: 1 year)
      measure sets = cut_sets(at: 1 year)
      measure trend = importance(at: 0 h .. 2 years step 3 months)
    }
    study sweep of Pump { vary life in [2 years, 3 years, 30 years]; measure mean = mttf() }`,
  });
  assert.deepEqual(await chartOf(page, 'why').axes(), ['expected failures', 'cause']);
  assert.deepEqual(await chartOf(page, 'why').hover(0, 1), ['motor', '0.25']);
  near((await chartOf(page, 'rank').series())[0].data[0], Math.expm1(-1 / 2) / Math.expm1(-2 / 3));
  near((await chartOf(page, 'sets').series())[0].data[1], -Math.expm1(-1 / 6));
  const [seal] = await chartOf(page, 'trend, Birnbaum').series();
  for (const { x, y } of seal.data) near(y, Math.exp(-x / 6));
  const sweep = chartOf(page, 'mean by life');
  assert.deepEqual(await sweep.axes(), ['life (years)', 'mean (years)']);
  assert.deepEqual(await sweep.hover(0, 2), ['30 years', '5 years']);
  assert.match(await page.textContent('#trees svg'), /seal/);

  await page.emulateMedia({ media: 'print' });
  await page.setViewportSize({ width: 680, height: 1000 });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 680);
});

test('the optimiser\'s choice is a verdict, and is marked on its front', async (t) => {
  // Failures come at 1 / life + 1 / 6 a year. A longer life costs more to keep up.
  const { page, status } = await reportOf(browser, t, {
    'pump.ftm': `${pump}policy mended for Pump {
      task mend when failed { restore all; cost 900 EUR }
      cost 100 EUR / year * life / year
    }
    study s of Pump under mended {
      vary life in [1 year, 2 years, 3 years, 4 years, 5 years]
      measure yearly = cost(within: 1 year)
      measure breakdowns = failures(within: 1 year)
      require breakdowns < 0.45
      minimize yearly
    }`,
  });
  assert.equal(status, 0);
  const [verdict, choice] = await page.locator('#verdicts .banner').allTextContents();
  assert.equal(verdict, 'The requirement holds.');
  assert.match(choice, /choose policy mended, life = 4 years, which gives 775 EUR/);
  const front = chartOf(page, 'Front of yearly');
  assert.deepEqual(await front.axes(), ['breakdowns', 'yearly (EUR)']);
  const series = Object.fromEntries((await front.series()).map(({ label, data }) => [label, data]));
  near(series['the choice'][0].x, 1 / 4 + 1 / 6);
  assert.equal(series['ruled out'].length, 3);
  assert.match((await front.hover(1, 0))[0], /life = 5 years/);
});

test('policies are compared by their difference', async (t) => {
  const { page } = await reportOf(browser, t, {
    'pump.ftm': `${pump}policy idle for Pump { }
    policy oiled for Pump { task oil every 3 months { cost 50 EUR } }
    study s of Pump under idle, oiled { measure spent = cost(within: 1 year) }`,
  });
  assert.deepEqual(await chartOf(page, 'spent by policy').hover(0, 1), ['oiled', '200 EUR']);
  assert.match(await page.textContent('#study-1'), /Differences from policy idle[^]*oiled200 EUR/);
});

test('a fit is set against its Kaplan-Meier curve, unless it is frozen', async (t) => {
  const files = {
    'fan.ftm': `log work from "work.csv" { unit = fan; time = at; time_unit = h }
    component Fan { fault worn ~ fit(exponential, work, since: work); fails when worn }
    study s of Fan { measure mean = mttf() }`,
    'work.csv': 'fan,at\nA,0\nA,100\nA,300\nA,600\nA,1000\n',
  };
  const { page, folder } = await reportOf(browser, t, files);
  const [seen, law] = await chartOf(page, 'Fit of Fan.worn').series();
  assert.deepEqual(seen.data.map(({ x }) => x), [0, 100, 200, 300, 400]);
  for (const { x, y } of seen.data) near(y, 1 - x / 400);
  for (const { x, y } of law.data) near(y, Math.exp(-x / 250));
  const hash = createHash('sha256').update(files['work.csv']).digest('hex');
  assert.ok((await page.textContent('#record')).includes(`work.csv${hash}`));

  ftm(folder, ['fit', 'fan.ftm', '--freeze']);
  rmSync(join(folder, 'work.csv'));
  assert.equal(ftm(folder, ['run', 'fan.ftm', '--report=frozen.html']).status, 0);
  assert.match(readFileSync(join(folder, 'frozen.html'), 'utf8'), /0\.004 \/ h[^]*Frozen in/);
});

test('a growth plot has the data and the model on logarithmic axes', async (t) => {
  const { page } = await reportOf(browser, t, {
    'metro.ftm': `log months from "m.csv" { time = month; distance = km; failures = failures }
    const metro = growth(months)
    component Metro {}
    study s of Metro { measure now = mdbf(metro, at: 4000 km) }`,
    'm.csv': 'month,km,failures\n2020-01,1000,20\n2020-02,3000,20\n2020-03,5000,20\n',
  });
  const chart = chartOf(page, 'Growth of metro');
  assert.deepEqual(await chart.axes(),
    ['total distance (km, log scale)', 'failure intensity (1/km, log scale)']);
  // The data is exactly 20 * sqrt(x / 1000).
  const [seen, cumulative, instantaneous] = await chart.series();
  for (const { x, y } of [...seen.data, ...cumulative.data]) near(y, 20 / Math.sqrt(1000 * x));
  for (const { x, y } of instantaneous.data) near(y, 10 / Math.sqrt(1000 * x));
  assert.match(await page.textContent('#record'), /95% confidence interval/);
});

test('a wide tree is split into its top and its parts', async (t) => {
  const { page } = await reportOf(browser, t, {
    'plant.ftm': `${pump}component Line { part pump[4]: Pump; fails when all(pump) }
    component Plant { part line[4]: Line; fails when any(line) }`,
  }, ['--measure', 'mttf()']);
  const headings = await page.locator('#trees h3').allTextContents();
  assert.deepEqual(headings, ['Plant', 'Line, as in line[1]']);
  const [top, part] = await page.locator('#trees figure svg').allTextContents();
  assert.ok(!top.includes('seal') && part.includes('seal'));
  assert.match(await page.textContent('#trees details svg'), /line\[4\].pump\[4\].seal/);
});

test('names stay text, in the page and in its charts', async (t) => {
  const odd = '</script></title><!-- <u>x</u> \'"&amp;\\ {} é门';
  const [name, other] = [`\`${odd}\``, `\`${odd}2\``];
  const { page } = await reportOf(browser, t, {
    '<u>\'.ftm': `param ${other} = 1 h
    component ${name} {
      /// ${odd}
      fault ${name} ~ exponential(mean: ${other})
      fault plain ~ exponential(mean: 9 h)
      fails when ${name} or plain
    }
    policy ${name} for ${name} { task mend when failed { restore all } }
    policy idle for ${name} { }
    /// ${odd}
    study ${name} of ${name} under ${name}, idle {
      vary ${other} in [1 h, 2 h, 3 h]
      /// ${odd}
      measure ${name} = times(mend, within: 1 h)
      measure why = causes(within: 1 h)
      require ${name} < 9
    }`,
  });
  assert.equal(await page.locator('u').count(), 0);
  assert.equal(await page.locator('script').count(), 1);
  assert.equal(await page.title(), '<u>\'.ftm: report');
  for (const part of ['#verdicts code', '#study-1 h2', '#study-1 > p', '#trees h3', '#record']) {
    assert.ok((await page.locator(part).first().textContent()).includes(odd), part);
  }
  const chart = chartOf(page, `${odd} by policy, ${odd}2`);
  assert.deepEqual(await chart.axes(), [`${odd}2 (h)`, odd]);
  assert.equal((await chart.hover(0, 0))[1], `policy = ${odd}: 1.11111`);
});

test('the page holds what repeats it, byte for byte', async (t) => {
  const files = { 'my pump.ftm': 'import "lib.ftm"\r\n', 'lib.ftm': pump };
  const flags = ['--of', 'Pump', '--measure', 'reliability(at: 1 year)', '--runs=500', '--seed=7'];
  const { page, folder, json } = await reportOf(browser, t, files, flags);
  const rows = await rowsOf(page, '#record');
  const facts = Object.fromEntries(rows);
  assert.equal(facts.Version, ftm(folder, ['--version']).stdout.trim());
  assert.equal(facts.Seed, '7');
  for (const [name, text] of Object.entries(files)) {
    assert.equal(facts[name], createHash('sha256').update(text).digest('hex'));
  }
  const [{ engine, value, interval }] = json.results;
  assert.deepEqual(rows.at(-1).slice(2, 4), [engine, '500 runs']);
  near(Number(rows.at(-1)[4]), Math.max(value - interval[0], interval[1] - value), 0.05);

  const first = readFileSync(join(folder, 'out.html'), 'utf8');
  assert.match(first, /Chart\.js Contributors[^]*MIT License/);
  rmSync(join(folder, 'out.html'));
  const PATH = `${dirname(program)}:${process.env.PATH}`;
  execSync(facts.Command, { cwd: folder, env: { PATH } });
  assert.ok(readFileSync(join(folder, 'out.html'), 'utf8') === first);
});

test('a report replaces no input, and no earlier report after an error', (t) => {
  const files = { 'a.ftm': 'import "lib.ftm"', 'lib.ftm': pump, 'old.html': 'old' };
  const folder = folderOf(t, files);
  symlinkSync('lib.ftm', join(folder, 'link.html'));
  const run = (...flags) =>
    ftm(folder, ['run', 'a.ftm', '--of=Pump', '--measure=mttf()', ...flags]);
  for (const [flags, status, message] of [
    [['--report=lib.ftm'], 2, /--report writes HTML/],
    [['--report=link.html'], 2, /--report would replace the input `lib.ftm`/],
    [['--report=old.html', '--output=./old.html'], 2, /same file/],
    [['--report=old.html', '--trace'], 2, /--trace/],
    [['--report=none/r.html'], 1, /cannot write `none\/r.html`/],
    [['--report=old.html', '--measure=nonsense'], 1, /nonsense/],
  ]) {
    const done = run(...flags);
    assert.deepEqual([done.status, done.stdout], [status, ''], flags.join(' '));
    assert.match(done.stderr, message);
  }
  for (const [name, text] of Object.entries(files)) {
    assert.equal(readFileSync(join(folder, name), 'utf8'), text);
  }
});

test('without Graphviz the report says so, and has all else', (t) => {
  const folder = folderOf(t, ofPump('measure mean = mttf()'));
  const done = ftm(folder, ['run', 'pump.ftm', '--report=r.html'], { PATH: folder });
  assert.equal(done.status, 0);
  assert.match(done.stderr, /warning: .*Graphviz/);
  assert.match(readFileSync(join(folder, 'r.html'), 'utf8'), /13140 h[^]*not drawn: .*Graphviz/);
});
