// The HTML reports. `collect` gathers the data, `sections` writes the HTML, and `page` holds the script and the style
// that are bundled into it. uPlot draws the charts, and dagre lays out the graphs.
export { answerReport } from './answer-report.js';
export { forecastReport } from './forecast-report.js';
export { graphReport } from './graph-report.js';
