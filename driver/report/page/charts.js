// Draws the charts that driver/report/chart.cpp describes in `data-chart` attributes.
'use strict';

/**
 * @typedef {[number | null, number | null]} Bounds Null is infinite.
 * @typedef {{x: number, y: number, xBounds?: Bounds, yBounds?: Bounds}} Place
 * @typedef {Place & {at: string, text: string}} Point
 * @typedef {'line' | 'dashed' | 'steps' | 'joined' | 'dots' | 'crosses' | 'ring' | 'bars'} Style
 * @typedef {{name: string, style: Style, colour: number, points: Point[]}} Series
 * @typedef {{label: string, log: boolean}} Axis
 * @typedef {{x: Axis, y: Axis, series: Series[]}} Figure
 * @typedef {import('chart.js').Chart} Drawn
 * @typedef {import('chart.js').Scale} Scale
 */

// Okabe and Ito's colours. Dashes and markers tell series apart in grey too.
const colours = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#56b4e9', '#e69f00', '#444444'];
const dashes = [[], [9, 3], [2, 2], [9, 3, 2, 3], [5, 5], [14, 3], [2, 5]];
/** @type {import('chart.js').PointStyle[]} */
const markers = ['circle', 'rect', 'triangle', 'rectRot', 'rectRounded', 'crossRot', 'cross'];
const ink = '#1d2733';

/** @param {Series} series */
const isBanded = (series) => ['line', 'dashed', 'steps'].includes(series.style);
/** @param {Series} series */
const dashOf = ({ style, colour }) =>
  dashes[style === 'line' ? colour : Number(style === 'dashed')];
/** @param {Figure} figure */
const hasBars = (figure) => figure.series[0].style === 'bars';
/** @param {Figure} figure */
const isScatter = (figure) =>
  figure.series.some(({ style }) => ['dots', 'crosses', 'ring'].includes(style));

/**
 * @param {string} text
 * @param {number} most
 */
function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join('')}…` : text;
}

/** As ftm writes numbers, whatever the reader's locale. @param {number} value */
function tickText(value) {
  const rounded = Number(value.toPrecision(12));
  const size = Math.abs(rounded);
  const isPlain = size === 0 || (size >= 1e-4 && size < 1e6);
  return isPlain ? String(rounded) : rounded.toExponential().replace('+', '');
}

/**
 * The pixels of a point's bounds. Those off the scale end just beyond it.
 * @param {Scale} scale
 * @param {number} value
 * @param {Bounds | undefined} bounds
 */
function pixelsOf(scale, value, bounds) {
  const [low, high] = bounds ?? [value, value];
  const [below, above] = [scale.getPixelForDecimal(-0.1), scale.getPixelForDecimal(1.1)];
  return [
    low === null || low < scale.min ? below : scale.getPixelForValue(low),
    high === null || high > scale.max ? above : scale.getPixelForValue(high),
  ];
}

/**
 * @param {Drawn} chart
 * @param {Series} series
 */
function drawBand({ ctx, scales }, series) {
  const edges = series.points.flatMap((point, index) => {
    const [low, high] = pixelsOf(scales.y, point.y, point.yBounds);
    const next = series.style === 'steps' ? series.points[index + 1] : undefined;
    const places = next ? [point.x, next.x] : [point.x];
    return places.map((x) => ({ x: scales.x.getPixelForValue(x), low, high }));
  });
  ctx.beginPath();
  for (const { x, high } of edges) ctx.lineTo(x, high);
  for (const { x, low } of edges.reverse()) ctx.lineTo(x, low);
  ctx.fillStyle = `${colours[series.colour]}30`;
  ctx.fill();
}

/**
 * @param {Drawn} chart
 * @param {Series} series
 */
function drawWhiskers({ ctx, scales }, series) {
  const bars = series.style === 'bars';
  // One that is shorter than its marker would only blur it.
  const shortest = bars ? 1 : 6;
  ctx.beginPath();
  for (const [index, point] of series.points.entries()) {
    const x = scales.x.getPixelForValue(bars ? point.y : point.x);
    const y = scales.y.getPixelForValue(bars ? index : point.y);
    const across = bars ? point.yBounds : point.xBounds;
    const [left, right] = across ? pixelsOf(scales.x, 0, across) : [x, x];
    const [bottom, top] = point.yBounds && !bars ? pixelsOf(scales.y, 0, point.yBounds) : [y, y];
    if (right - left >= shortest) {
      ctx.rect(left, y, right - left, 0.01);
      for (const end of [left, right]) ctx.rect(end, y - 3, 0.01, 6);
    }
    if (bottom - top >= shortest) {
      ctx.rect(x, top, 0.01, bottom - top);
      for (const end of [bottom, top]) ctx.rect(x - 3, end, 6, 0.01);
    }
  }
  ctx.strokeStyle = bars ? ink : colours[series.colour];
  ctx.lineWidth = 1;
  ctx.stroke();
}

/**
 * Chart.js has no error bars of its own.
 * @param {Figure} figure
 * @returns {import('chart.js').Plugin}
 */
function boundsPlugin(figure) {
  /** @param {boolean} banded */
  const drawing = (banded) => (/** @type {Drawn} */ chart) => {
    const { ctx, chartArea: area } = chart;
    ctx.save();
    ctx.beginPath();
    ctx.rect(area.left - 4, area.top, area.width + 8, area.height);
    ctx.clip();
    for (const [index, series] of figure.series.entries()) {
      if (isBanded(series) !== banded || !chart.isDatasetVisible(index)) continue;
      (banded ? drawBand : drawWhiskers)(chart, series);
    }
    ctx.restore();
  };
  return { id: 'bounds', beforeDatasetsDraw: drawing(true), afterDatasetsDraw: drawing(false) };
}

/**
 * @param {Figure} figure
 * @param {'x' | 'y'} key
 */
function valueScale(figure, key) {
  const { label, log } = figure[key];
  const values = figure.series
    .flatMap(({ points }) => points)
    .flatMap((point) => [point[key], ...(point[`${key}Bounds`] ?? [])])
    .flatMap((value) => (value === null || (log && value <= 0) ? [] : [value]));
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  const isWhole = key === 'x' && most - least >= 2 && values.every(Number.isInteger);
  /** @param {number | string} value */
  const callback = (value) => {
    const first = Number(value).toExponential(3).slice(0, 5);
    const shown = most > 300 * least ? ['1.000'] : ['1.000', '2.000', '5.000'];
    return log && most > 6 * least && !shown.includes(first) ? null : tickText(Number(value));
  };
  return {
    type: log ? /** @type {const} */ ('logarithmic') : /** @type {const} */ ('linear'),
    title: { display: true, text: shortened(label, 60), color: ink },
    bounds: /** @type {const} */ ('ticks'),
    suggestedMin: least,
    suggestedMax: most,
    grid: { color: '#e9ecf0' },
    ticks: { callback, maxRotation: 0, autoSkipPadding: 12, precision: isWhole ? 0 : undefined },
  };
}

/**
 * @param {Figure} figure
 * @param {number} width
 */
function nameScale(figure, width) {
  const names = figure.series[0].points.map(({ at }) => at);
  return {
    type: /** @type {const} */ ('category'),
    labels: names.map((_, index) => String(index)),
    title: { display: true, text: shortened(figure.x.label, 30), color: ink },
    grid: { display: false },
    ticks: {
      autoSkip: false,
      color: ink,
      callback: (/** @type {number | string} */ index) =>
        shortened(names[Number(index)], Math.floor(width / 16)),
    },
  };
}

/**
 * @param {Series} series
 * @returns {import('chart.js').PointStyle}
 */
function markerOf(series) {
  if (isBanded(series)) return 'line';
  if (series.style === 'crosses') return 'crossRot';
  return markers[series.style === 'joined' ? series.colour : 0];
}

/**
 * @param {Series} series
 * @returns {import('chart.js').ChartDataset}
 */
function datasetOf(series) {
  const { style, colour, points } = series;
  const common = { label: shortened(series.name, 60), borderColor: colours[colour] };
  if (style === 'bars') {
    const data = points.map(({ y }) => y);
    return { ...common, type: 'bar', data, backgroundColor: '#5ba3d0', maxBarThickness: 20 };
  }
  const radius = isBanded(series) && points.length > 1 ? 0 : 3.5;
  return {
    ...common,
    type: 'line',
    data: points.map(({ x, y }) => ({ x, y })),
    showLine: isBanded(series) || style === 'joined',
    stepped: style === 'steps',
    borderWidth: 1.8,
    borderDash: dashOf(series),
    backgroundColor: style === 'ring' ? '#ffffff00' : colours[colour],
    pointStyle: markerOf(series),
    pointRadius: style === 'ring' ? 9 : radius,
    pointHoverRadius: style === 'ring' ? 10 : 6,
    pointBorderWidth: style === 'ring' ? 2.5 : 1.5,
    clip: 12,
  };
}

/**
 * @param {Figure} figure
 * @returns {import('chart.js').ChartOptions['plugins']}
 */
function legendAndTooltip(figure) {
  /** @param {{datasetIndex: number, dataIndex: number}} item */
  const pointOf = (item) => figure.series[item.datasetIndex].points[item.dataIndex];
  return {
    legend: {
      display: figure.series.some(({ name }) => name !== ''),
      align: 'start',
      labels: {
        usePointStyle: true,
        ...(figure.series.every(isBanded) ? { pointStyleWidth: 30 } : { boxHeight: 7 }),
        // Chart.js leaves the dashes out of such a legend.
        generateLabels: (chart) => Chart.defaults.plugins.legend.labels.generateLabels(chart).map(
          (item) => ({ ...item, lineDash: dashOf(figure.series[item.datasetIndex ?? 0]) }),
        ),
      },
    },
    tooltip: {
      backgroundColor: ink,
      callbacks: {
        title: (items) => pointOf(items[0]).at,
        label: (item) => [item.dataset.label, pointOf(item).text].filter(Boolean).join(': '),
      },
    },
  };
}

/** @param {HTMLCanvasElement} canvas */
function draw(canvas) {
  const figure = /** @type {Figure} */ (JSON.parse(canvas.dataset.chart ?? ''));
  const frame = /** @type {HTMLElement} */ (canvas.parentElement);
  const bars = hasBars(figure);
  const plotHeight = frame.clientWidth < 500 ? 250 : 330;
  frame.style.height = `${bars ? 76 + 24 * figure.series[0].points.length : plotHeight}px`;
  new Chart(canvas, {
    type: bars ? 'bar' : 'line',
    data: { datasets: figure.series.map(datasetOf) },
    plugins: [boundsPlugin(figure)],
    options: {
      animation: false,
      maintainAspectRatio: false,
      // Sharp on paper too.
      devicePixelRatio: Math.max(2, window.devicePixelRatio),
      indexAxis: bars ? 'y' : 'x',
      interaction: {
        mode: 'nearest',
        axis: bars ? 'y' : isScatter(figure) ? 'xy' : 'x',
        intersect: false,
      },
      scales: bars
        ? { x: valueScale(figure, 'y'), y: nameScale(figure, frame.clientWidth) }
        : { x: valueScale(figure, 'x'), y: valueScale(figure, 'y') },
      plugins: legendAndTooltip(figure),
    },
  });
}

Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.color = '#5b6775';
document.querySelectorAll('canvas').forEach(draw);
