export { forecastReport } from './forecast-report.js';
export { graphReport } from './graph-report.js';
