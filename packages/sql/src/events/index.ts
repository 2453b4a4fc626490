export { eventTables, type EventTablesOptions } from './event-tables.js';
