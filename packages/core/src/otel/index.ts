export { type Metrics, reportMetrics } from './report-metrics.js';
