// The report's page holds Chart.js as a plain script. Its npm package is here only for its types.
declare const Chart: typeof import('chart.js').Chart;
